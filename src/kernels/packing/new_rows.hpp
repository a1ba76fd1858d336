// The rows that one search for cuts has found.
#pragma once

#include <unordered_set>

#include "packing/graph.hpp"

// Rows without repeats. A row lists a vertex as often as its coefficient says, in rising order.
struct NewRows {
    PackedLists rows;
    std::vector<i32> limits;
    std::unordered_set<u64> known;

    bool remember(std::span<const i32> row) {
        u64 hash = 0;
        for (i32 v : row) hash += PackingRandom{u64(v)}.next();
        return known.insert(hash).second;
    }
    bool add(std::vector<i32>& row, i32 limit) {
        if (!remember(row)) return false;
        std::ranges::sort(row);
        rows.members.insert(rows.members.end(), row.begin(), row.end());
        rows.close(), limits.push_back(limit);
        return true;
    }
    std::tuple<PackedArrays, Out<i32>> hand_over() { return {to_numpy(std::move(rows)), to_numpy(std::move(limits))}; }
};
