// What the sweeps over closed boxes keep about the sweep line.
#pragma once

#include <bit>
#include <limits>
#include <utility>

#include "packing/graph.hpp"

// The boxes' lower and upper sides along one axis, in order. Side 2b opens box b and side 2b + 1 closes it.
// At equal coordinates boxes open first, so that those which only touch do meet.
inline std::vector<i32> ordered_sides(const InMatrix<i32>& ranks, int axis) {
    const i64 sides = 2 * i64(ranks.shape(0));
    auto key = [&](i64 side) { return 2 * i64(ranks.data()[2 * side + axis]) + side % 2; };
    i64 most = 0;
    for (i64 side = 0; side < sides; ++side) most = std::max(most, key(side));
    std::vector<i32> order(sides);
    if (most > 64 * sides) {  // a few boxes out of many, for which counting would not pay
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, key);
        return order;
    }
    std::vector<i32> next(most + 2);
    for (i64 side = 0; side < sides; ++side) ++next[key(side) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (i64 side = 0; side < sides; ++side) order[next[key(side)]++] = i32(side);
    return order;
}

// The boxes that the sweep line crosses. Every side has a height of its own.
class Front {
    static constexpr int fan = 8;
    std::vector<std::vector<i32>> tops;  // level 0: a box's top, at its bottom's height; above: maxima

    template <class Visit>
    void descend(int level, i32 node, i32 bottom, i32 top, Visit& visit) const {
        const i32 end = std::min(node * fan + fan - 1, top >> 3 * level);
        for (i32 child = node * fan; child <= end; ++child) {
            if (tops[level][child] < bottom) continue;
            if (level) descend(level - 1, child, bottom, top, visit);
            else visit(side_at[child] / 2);
        }
    }

public:
    std::vector<i32> events, side_at, height;

    explicit Front(const InMatrix<i32>& ranks)
        : events(ordered_sides(ranks, 0)), side_at(ordered_sides(ranks, 1)), height(side_at.size()) {
        for (size_t h = 0; h < side_at.size(); ++h) height[side_at[h]] = i32(h);
        size_t size = side_at.size();
        do tops.emplace_back(fan * (size = size / fan + 1), -1);
        while (size > 1);
    }
    i32 bottom(i32 box) const { return height[2 * box]; }
    i32 top(i32 box) const { return height[2 * box + 1]; }

    void set(i32 box, bool present) {
        i32 node = bottom(box), value = present ? top(box) : -1;
        for (auto& level : tops) {
            if (std::exchange(level[node], value) == value) break;
            node /= fan;
            value = *std::max_element(&level[node * fan], &level[node * fan] + fan);
        }
    }
    template <class Visit>
    void meeting(i32 bottom, i32 top, Visit visit) const {
        descend(int(tops.size()) - 1, 0, bottom, top, visit);
    }
};

// A set of heights that finds its next and previous member quickly.
class Heights {
    std::vector<std::vector<u64>> levels;

public:
    static constexpr i32 none = std::numeric_limits<i32>::max();

    explicit Heights(size_t size) {
        do levels.emplace_back((size = size / 64 + 1) + 1);
        while (size > 1);
    }
    void set(i32 h, bool present) {
        for (auto& level : levels) {
            u64 &word = level[h / 64], bit = u64(1) << h % 64;
            word = present ? word | bit : word & ~bit;
            present = word, h /= 64;
        }
    }
    i32 from(i32 h, size_t level = 0) const {
        if (level == levels.size()) return none;
        if (u64 word = levels[level][h / 64] >> h % 64) return h + std::countr_zero(word);
        const i32 word = from(h / 64 + 1, level + 1);
        return word == none ? none : 64 * word + std::countr_zero(levels[level][word]);
    }
    i32 before(i32 h, size_t level = 0) const {
        if (level == levels.size()) return none;
        if (u64 word = levels[level][h / 64] & ((u64(1) << h % 64) - 1))
            return h / 64 * 64 + 63 - std::countl_zero(word);
        const i32 word = before(h / 64, level + 1);
        return word == none ? none : 64 * word + 63 - std::countl_zero(levels[level][word]);
    }
};
