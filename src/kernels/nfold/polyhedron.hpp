// The vertices and rays of a brick's continuous columns, once its integer columns have values.
#pragma once

#include "nfold/brick.hpp"
#include "nfold/cone.hpp"

class Polyhedron {
public:
    explicit Polyhedron(const Brick& brick) : brick_(brick) {}

    // Applies the rows that hold no integer column. Returns false if the brick is too large.
    bool prepare() {
        axes_.clear(), limits_.clear();
        anchor_.assign(brick_.columns, 0);
        row_anchor_.assign(brick_.rows, 0), row_size_.assign(brick_.rows, 0);
        has_integer_.assign(brick_.rows, false), has_continuous_.assign(brick_.rows, false);
        for (i32 column = 0; column < brick_.columns; ++column) {
            brick_.each(column, [&](i32 row, double) { (brick_.integer(column) ? has_integer_ : has_continuous_)[row] = true; });
            const double lower = brick_.lower[column], upper = brick_.upper[column];
            if (brick_.integer(column)) {
                add_size(column, std::max(std::abs(lower), std::abs(upper)));
                continue;
            }
            // Measured from a far bound, the vertices near 0 would lose their digits.
            const bool from_lower = lower > -far, from_upper = !from_lower && upper < far;
            anchor_[column] = from_lower ? lower : from_upper ? upper : 0;
            if (!from_upper) axes_.push_back({column, 1});
            if (!from_lower) axes_.push_back({column, -1});
            if (!from_upper && upper < infinity) limits_.push_back({column, 1, upper - anchor_[column]});
            if (!from_lower && lower > -infinity) limits_.push_back({column, -1, anchor_[column] - lower});
            brick_.each(column, [&](i32 row, double a) { row_anchor_[row] += a * anchor_[column]; });
            add_size(column, std::abs(anchor_[column]));
        }
        dimension_ = int(axes_.size()) + 1;
        if (dimension_ >= Cone::most_faces) return false;
        coefficients_.assign(size_t(brick_.rows) * dimension_, 0);
        for (int k = 1; k < dimension_; ++k)
            brick_.each(axes_[k - 1].column, [&](i32 row, double a) { coefficients_[size_t(row) * dimension_ + k] = a * axes_[k - 1].sign; });
        shared_.start(dimension_);
        return cut_rows(shared_, nullptr);
    }

    // Applies the other rows, given what the integer columns add to them, and the other bounds.
    bool finish(const double* activity) {
        cone_.copy(shared_);
        if (!cut_rows(cone_, activity)) return false;
        for (const Limit& limit : limits_) {
            normal_.assign(dimension_, 0);
            normal_[0] = limit.length;
            for (int k = 1; k < dimension_; ++k)
                if (axes_[k - 1].column == limit.column) normal_[k] = -limit.sign * axes_[k - 1].sign;
            if (!cone_.cut(normal_.data(), false, most_rays)) return false;
        }
        return true;
    }

    // Writes each vertex, or each ray, into the continuous places of `x`, and calls `visit`.
    template <class Visit>
    void each(bool vertices, double* x, Visit&& visit) const {
        for (size_t index = 0; index < cone_.size(); ++index) {
            const double* y = cone_.ray(index);
            if ((y[0] > 0) != vertices) continue;
            for (const Axis& axis : axes_) x[axis.column] = vertices ? anchor_[axis.column] : 0;
            for (int k = 1; k < dimension_; ++k) x[axes_[k - 1].column] += axes_[k - 1].sign * y[k];
            visit();
        }
    }

private:
    // A cut costs about the cube of this.
    static constexpr size_t most_rays = 600;
    static constexpr double far = 1e4;

    struct Axis {
        i32 column;
        double sign;
    };
    // How far a column may go from its anchor.
    struct Limit {
        i32 column;
        double sign, length;
    };

    // Terms that cancel leave their rounding errors behind.
    void add_size(i32 column, double reach) {
        brick_.each(column, [&](i32 row, double a) { row_size_[row] += std::abs(a) * reach; });
    }

    bool cut_rows(Cone& cone, const double* activity) {
        for (bool equality : {true, false})
            for (i32 row = 0; row < brick_.rows; ++row) {
                if (!has_continuous_[row] || has_integer_[row] != (activity != nullptr)) continue;
                const double lower = brick_.row_lower[row], upper = brick_.row_upper[row];
                if ((lower == upper) != equality) continue;
                const double used = row_anchor_[row] + (activity ? activity[row] : 0);
                if (upper < infinity && !cut_row(cone, row, upper, used, 1, equality)) return false;
                if (lower > -infinity && !equality && !cut_row(cone, row, lower, used, -1, false)) return false;
            }
        return true;
    }

    bool cut_row(Cone& cone, i32 row, double limit, double used, double sign, bool equality) {
        normal_.resize(dimension_);
        const bool met = std::abs(limit - used) <= brick_.slack(row, std::abs(limit) + row_size_[row]);
        normal_[0] = met ? 0 : sign * (limit - used);
        for (int k = 1; k < dimension_; ++k) normal_[k] = -sign * coefficients_[size_t(row) * dimension_ + k];
        return cone.cut(normal_.data(), equality, most_rays);
    }

    const Brick& brick_;
    int dimension_ = 0;
    std::vector<Axis> axes_;  // a free column has two
    std::vector<Limit> limits_;
    std::vector<double> anchor_, row_anchor_, row_size_, coefficients_, normal_;
    std::vector<char> has_integer_, has_continuous_;
    Cone shared_, cone_;
};
