// The independent sets among the neighbours of one vertex.
#pragma once

#include <bit>

#include "arrays.hpp"

// The neighbours, heaviest first, with their conflicts as bit masks.
struct Neighbourhood {
    static constexpr int most = 64;
    int size;
    i32 vertex[most];
    i64 weight[most];
    u64 conflicts[most];
    int steps;  // what the running search may still spend

    u64 all() const { return size == most ? ~u64(0) : (u64(1) << size) - 1; }

    // Whether a greedy cover by cliques shows that no independent subset outweighs `limit`.
    bool covered(u64 among, i64 limit) const {
        while (among && limit >= 0) {
            limit -= weight[std::countr_zero(among)];
            for (u64 open = among; open;) {
                const int i = std::countr_zero(open);
                among &= ~(u64(1) << i), open &= conflicts[i];
            }
        }
        return limit >= 0;
    }

    // Calls found(set, excess) for the independent sets that outweigh `limit`, while it returns true.
    // Returns whether it went through them all.
    template <class Found>
    bool heavier_sets(u64 set, u64 among, i64 limit, Found&& found) {
        if (--steps < 0 || (limit < 0 && !found(set, -limit))) return false;
        while (among && !covered(among, limit)) {
            const int i = std::countr_zero(among);
            among &= among - 1;
            if (!heavier_sets(set | u64(1) << i, among & ~conflicts[i], limit - weight[i], found)) return false;
        }
        return true;
    }
};
