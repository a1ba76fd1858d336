// A graph with weighted vertices, as the packing kernels take and return it.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>

#include "workers.hpp"

// Lists of numbers, stored one after another.
struct PackedLists {
    std::vector<i64> starts{0};
    std::vector<i32> members;

    i32 size() const { return i32(starts.size() - 1); }
    void close() { starts.push_back(i64(members.size())); }
    std::span<const i32> operator[](i64 list) const {
        return {members.data() + starts[list], members.data() + starts[list + 1]};
    }
};

using PackedArrays = std::tuple<Out<i64>, Out<i32>>;
inline PackedArrays to_numpy(PackedLists&& lists) {
    return {to_numpy(std::move(lists.starts)), to_numpy(std::move(lists.members))};
}

// Lists that NumPy owns. For a graph, each vertex's neighbours in any order.
struct ListsView {
    i32 size;
    const i64* starts;
    const i32* members;

    ListsView(const In<i64>& starts, const In<i32>& members)
        : size(i32(starts.size() - 1)), starts(starts.data()), members(members.data()) {}
    std::span<const i32> operator[](i64 list) const {
        return {members + starts[list], members + starts[list + 1]};
    }
};

// A set of vertices that is emptied in constant time.
class VertexMarks {
    std::vector<std::uint32_t> stamps;
    std::uint32_t now = 1;

public:
    explicit VertexMarks(i64 size) : stamps(size) {}
    void grow(i64 size) { stamps.resize(size); }
    void clear() {
        if (++now == 0) std::fill(stamps.begin(), stamps.end(), 0), now = 1;
    }
    void add(i32 v) { stamps[v] = now; }
    bool has(i32 v) const { return stamps[v] == now; }
    template <class Range>
    void assign(const Range& vertices) {
        clear();
        for (i32 v : vertices) add(v);
    }
};

// SplitMix64: the same numbers on every platform, which <random>'s distributions do not give.
struct PackingRandom {
    u64 state;

    u64 next() {
        u64 z = state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }
    i32 below(u64 limit) { return i32(((next() >> 32) * limit) >> 32); }
};
