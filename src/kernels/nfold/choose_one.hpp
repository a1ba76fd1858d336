// Lists a brick that takes at most one of its columns. It is the commonest kind, and its points are its columns.
#pragma once

#include <span>

#include "nfold/points.hpp"

class ChooseOne {
public:
    // Dominance is tested pair by pair, which is quick only up to these sizes.
    static constexpr i32 most_width = 8, most_columns = 32;

    explicit ChooseOne(const Bricks& blocks) : blocks_(blocks), width_(blocks.favoured.size()) {}

    // Returns false, and writes nothing, for any other brick.
    bool list(i32 brick, TableArrays& out) {
        const i32 first = blocks_.starts[brick], columns = blocks_.starts[brick + 1] - first, row = blocks_.row_starts[brick];
        if (width_ > most_width || columns < 2 || columns > most_columns || blocks_.row_starts[brick + 1] != row + 1) return false;
        const bool optional = blocks_.row_lower[row] <= 0;
        if (blocks_.row_upper[row] != 1 || !(optional || blocks_.row_lower[row] == 1)) return false;
        const Compressed& local = blocks_.local;
        if (local.starts[first + columns] - local.starts[first] != columns) return false;
        bool plain = true;
        for (i32 column = first, k = local.starts[first]; column < first + columns; ++column, ++k)
            plain &= blocks_.integer[column] & (blocks_.lower[column] == 0) & (blocks_.upper[column] >= 1) & (local.value[k] == 1);
        if (!plain) return false;
        write(brick, first, columns, keep_undominated(first, columns, columns + optional), out);
        return true;
    }

private:
    // Point `columns` takes nothing. Leaves the points in `kept_`, cheapest first, and returns their number.
    i32 keep_undominated(i32 first, i32 columns, i32 points) {
        for (i32 k = 0; k < points; ++k) {
            cost_[k] = k < columns ? blocks_.cost[first + k] : 0;
            for (i32 row = 0; row < width_; ++row) usage_[k][row] = 0;
            if (k < columns) blocks_.linking.each(first + k, [&](i32 row, double a) { usage_[k][row] = a; });
        }
        // Counting ranks needs no branch that depends on the costs.
        i32 ranked[most_columns + 1], count = 0;
        for (i32 k = 0; k < points; ++k) {
            i32 rank = 0;
            for (i32 other = 0; other < points; ++other) rank += (cost_[other] < cost_[k]) | ((cost_[other] == cost_[k]) & (other > k));
            ranked[rank] = k;
        }
        for (i32 rank = 0; rank < points; ++rank) {
            bool dominated = false;
            for (i32 other = 0; other < rank; ++other) dominated |= covers(ranked[other], ranked[rank]);
            for (i32 other = rank + 1; other < points && cost_[ranked[other]] == cost_[ranked[rank]]; ++other)
                dominated |= covers(ranked[other], ranked[rank]) & !covers(ranked[rank], ranked[other]);
            kept_[count] = ranked[rank], count += !dominated;
        }
        return count;
    }

    bool covers(i32 a, i32 b) const {
        bool covered = true;
        for (i32 row = 0; row < width_; ++row) covered &= no_worse(usage_[a][row], usage_[b][row], blocks_.favoured[row]);
        return covered;
    }

    void write(i32 brick, i32 first, i32 columns, i32 count, TableArrays& out) const {
        out.add_kind(brick, count, 0);
        for (i32 k : std::span(kept_, count)) {
            if (k < columns) out.point_columns.push_back(first + k), out.point_values.push_back(1);
            out.add_point(cost_[k], k + 1, k < columns, usage_[k], width_, [](size_t row) { return i32(row); });
        }
    }

    const Bricks& blocks_;
    const i64 width_;
    double cost_[most_columns + 1], usage_[most_columns + 1][most_width];
    i32 kept_[most_columns + 1];
};
