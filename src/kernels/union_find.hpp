// Disjoint sets of columns.
#pragma once

#include "arrays.hpp"
#include "memory.hpp"

class UnionFind {
public:
    explicit UnionFind(i64 size) : parent_(size, -1) {}

    i32 root(i32 member) {
        i32 top = member;
        while (parent_[top] >= 0) top = parent_[top];
        while (member != top) member = std::exchange(parent_[member], top);
        return top;
    }

    [[gnu::always_inline]] void expect(i32 member) const { prefetch(&parent_[member]); }
    i32 above(i32 member) const { return parent_[member] < 0 ? member : parent_[member]; }

    i32 size(i32 root) const { return -parent_[root]; }

    // Joins two different roots, and returns the root of the union.
    i32 join(i32 a, i32 b) {
        if (size(a) < size(b)) std::swap(a, b);
        parent_[a] += parent_[b];
        parent_[b] = a;
        return a;
    }

private:
    Large<i32> parent_;  // a root holds minus its size
};
