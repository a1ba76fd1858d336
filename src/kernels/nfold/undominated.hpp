// A few of a brick's undominated points, against which a new point is tested before it is stored.
#pragma once

#include "nfold/brick.hpp"

class Undominated {
public:
    // Call for each brick. `place` numbers the linking rows that it touches, which are `rows`.
    void begin(const Brick& brick, const std::vector<i32>& rows, const std::vector<i32>& place) {
        size_ = 0, width_ = rows.size() + 1, columns_ = brick.columns;
        // Under an equation, or with many rows, few points dominate.
        useful_ = width_ <= most_width && columns_ <= most_columns;
        for (i32 row : rows) useful_ &= brick.blocks.favoured[row] != 0;
        if (!useful_) return;
        for (i32 k = 0; k < columns_; ++k) {
            std::fill_n(harm_[k], most_width, 0);
            harm_[k][0] = brick.blocks.cost[brick.first + k];
            brick.blocks.linking.each(brick.first + k, [&](i32 row, double a) { harm_[k][1 + place[row]] = -a * brick.blocks.favoured[row]; });
        }
    }

    // Whether no remembered point is as good as `x`. If so, `x` is remembered as `number`, and
    // beaten(number) is called for the points that it is as good as.
    template <class Beaten>
    bool admit(const double* x, i32 number, Beaten&& beaten) {
        if (!useful_) return true;
        double own[most_width] = {};
        for (i32 k = 0; k < columns_; ++k)
            for (size_t side = 0; side < most_width; ++side) own[side] += harm_[k][side] * x[k];
        // The most by which each remembered point is worse, and better, in any respect.
        double worse[most_points], better[most_points];
        for (size_t k = 0; k < size_; ++k) worse[k] = values_[0][k] - own[0], better[k] = -worse[k];
        for (size_t side = 1; side < width_; ++side)
            for (size_t k = 0; k < size_; ++k) {
                const double more = values_[side][k] - own[side];
                worse[k] = more > worse[k] ? more : worse[k], better[k] = -more > better[k] ? -more : better[k];
            }
        bool dominated = false;
        for (size_t k = 0; k < size_; ++k) dominated |= worse[k] <= 0;
        if (dominated) return false;
        for (size_t k = size_; k-- > 0;) {
            if (better[k] > 0) continue;
            beaten(numbers_[k]);
            numbers_[k] = numbers_[--size_];
            for (size_t side = 0; side < width_; ++side) values_[side][k] = values_[side][size_];
        }
        const size_t slot = size_ < most_points ? size_++ : size_t(number) % most_points;
        numbers_[slot] = number;
        for (size_t side = 0; side < width_; ++side) values_[side][slot] = own[side];
        return true;
    }

private:
    static constexpr size_t most_width = 4, most_points = 64;
    static constexpr i32 most_columns = 32;

    double harm_[most_columns][most_width];  // a column's cost and usage, signed so that less is better
    double values_[most_width][most_points];
    i32 numbers_[most_points];
    size_t size_ = 0, width_ = 0;
    i32 columns_ = 0;
    bool useful_ = false;
};
