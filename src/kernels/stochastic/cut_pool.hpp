// The cuts of a Benders master, of which only some are rows of its linear program at a time.
#pragma once

#include <algorithm>
#include <memory>

#include "simplex/sparse.hpp"

// `constant + slope @ x` is at most the cost of a group of scenarios, or without a group at most 0.
struct Cut {
    i32 group;
    double constant;
    std::vector<i32> index;
    std::vector<double> slope;
    i64 used;  // the last solve that leaned on it
    bool loaded = false;

    double at(const double* x) const {
        double sum = constant;
        for (size_t k = 0; k < index.size(); ++k) sum += slope[k] * x[index[k]];
        return sum;
    }
};

using Cuts = std::vector<std::shared_ptr<Cut>>;

class CutPool {
public:
    void add(std::shared_ptr<Cut> cut) { entries_ += size_of(*cut), cuts_.push_back(std::move(cut)); }

    // Beyond `most_entries`, forgets the optimality cuts that have been idle longest.
    void trim(i64 most_entries) {
        if (entries_ <= most_entries) return;
        auto stays = [](const Cut& cut) { return cut.loaded || cut.group < 0; };
        std::ranges::stable_sort(cuts_, {},
                                 [&](const auto& cut) { return std::pair(!stays(*cut), -cut->used); });
        while (4 * entries_ > 3 * most_entries && !stays(*cuts_.back()))
            entries_ -= size_of(*cuts_.back()), cuts_.pop_back();
    }

    // Each group's highest cut above its limit at `x`, and as many of the feasibility cuts above `slack`.
    Cuts violated(const double* x, std::vector<double> limit, double slack) const {
        Cuts found(limit.size());
        std::vector<std::pair<double, size_t>> hard;
        for (size_t k = 0; k < cuts_.size(); ++k) {
            const Cut& cut = *cuts_[k];
            if (cut.loaded) continue;
            const double value = cut.at(x);
            if (cut.group < 0 && value > slack) hard.emplace_back(-value, k);
            if (cut.group >= 0 && value > limit[cut.group])
                limit[cut.group] = value, found[cut.group] = cuts_[k];
        }
        std::erase(found, nullptr);
        std::ranges::sort(hard);
        for (size_t k = 0; k < std::min(hard.size(), limit.size()); ++k)
            found.push_back(cuts_[hard[k].second]);
        return found;
    }

private:
    Cuts cuts_;
    i64 entries_ = 0;

    // Reaching a cut takes about as long as this many entries.
    static i64 size_of(const Cut& cut) { return i64(cut.index.size()) + 8; }
};
