// A dense table over a box of tenders, and the integer points of one node that fill it.
#pragma once

#include <array>

#include "stochastic/tenders.hpp"
#include "workers.hpp"

struct TenderGrid {
    // A table with more axes would be too large unless nearly all of them were binary.
    static constexpr size_t most_axes = 16;
    using Corner = std::array<i64, most_axes>;

    int axes = 0;
    Corner least{}, size{}, stride{};
    double cells = 1;  // the strides mean nothing when this is huge

    TenderGrid(const Tenders& tenders, i32 shape, const double* lower, const double* upper) {
        const auto& sums = tenders.shapes[shape];
        for (int axis = (axes = sums.size()) - 1; axis >= 0; --axis) {
            double low = 0, high = 0;
            for (auto [column, weight] : tenders.sums[sums[axis]]) {
                low += weight * (weight > 0 ? lower : upper)[column];
                high += weight * (weight > 0 ? upper : lower)[column];
            }
            if (!(cells < 1e12 && std::abs(low) < 1e12 && std::abs(high) < 1e12)) {
                cells = infinity;
                return;
            }
            least[axis] = low, size[axis] = high - low + 1, stride[axis] = cells;
            cells *= size[axis];
        }
    }

    // Calls visit(begin, end) for each run of consecutive cells between two corners, which are both inside.
    template <class Visit>
    void runs(const Corner& from, const Corner& to, Visit&& visit, int axis = 0, i64 cell = 0) const {
        if (axes == 0) return visit(0, 1);
        for (; axis < axes - 1 && from[axis] == to[axis]; ++axis) cell += from[axis] * stride[axis];
        if (axis == axes - 1) return visit(cell + from[axis], cell + to[axis] + 1);
        for (i64 k = from[axis]; k <= to[axis]; ++k) runs(from, to, visit, axis + 1, cell + k * stride[axis]);
    }

    // Lets each cell take the least value of those before it (or after it) on an axis.
    void sweep(double* table, int axis, bool rising) const {
        const i64 width = stride[axis], slab = width * size[axis], ahead = rising ? width : -width;
        for (i64 base = 0; base < i64(cells); base += slab) {
            double* line = table + base + (rising ? 0 : slab - width);
            for (i64 k = 1; k < size[axis]; ++k, line += ahead) {
                const double* __restrict before = line;
                double* __restrict next = line + ahead;
                for (i64 j = 0; j < width; ++j) next[j] = before[j] < next[j] ? before[j] : next[j];
            }
        }
    }
};

// Lists a node's integer points, each with the box of tenders under which it satisfies the node's rows.
class NodePoints {
public:
    std::vector<double> point;
    TenderGrid::Corner from{}, to{};
    // Whether some point can be ruled out by a tender that is too low, or too high, on each axis.
    std::array<bool, TenderGrid::most_axes> floored{}, capped{};

    void load(const TenderProgram& program, const Tenders& tenders, const TenderGrid& grid, i64 node,
              const double* lower, const double* upper) {
        const i64 first = program.columns(node);
        const auto& sums = tenders.shapes[tenders.shape[node]];
        n_ = program.columns(node + 1) - first, m_ = program.rows(node + 1) - program.rows(node);
        cost_ = program.cost.data() + first, lower_ = lower + first, upper_ = upper + first, grid_ = &grid;
        point.resize(n_), rows_.resize(m_), floored = capped = {};
        for (auto* each : {&entries_, &activity_, &most_, &least_}) each->assign((n_ + 1) * m_, 0);
        for (i64 i = 0, row = program.rows(node); i < m_; ++i, ++row) {
            const auto [sum, factor] = tenders.of_row[row];
            const int axis = sum < 0 ? -1 : std::ranges::find(sums, sum) - sums.begin();
            const double start = sum < 0 ? 0 : factor * grid.least[axis];
            const double span = sum < 0 ? 0 : factor * (grid.size[axis] - 1);
            double size = std::abs(start) + std::abs(span);
            for (i32 k = program.starts(row); k < program.starts(row + 1); ++k) {
                const i64 j = program.indices(k) - first;
                if (j < 0) continue;
                entries_[j * m_ + i] = program.entries(k);
                size += std::abs(program.entries(k)) * std::max(-lower_[j], upper_[j]);
            }
            const double slack = scenario_row_slack + scenario_rounding * size;
            const double low = program.row_lower(row) - slack - start, high = program.row_upper(row) + slack - start;
            rows_[i] = {axis, 1 / factor, factor > 0 ? low : high, factor > 0 ? high : low};
            if (sum >= 0) floored[axis] |= std::isfinite(rows_[i].first), capped[axis] |= std::isfinite(rows_[i].last);
            least_[n_ * m_ + i] = low - std::max(span, 0.0), most_[n_ * m_ + i] = high - std::min(span, 0.0);
            for (i64 j = n_ - 1; j >= 0; --j) {
                const double a = entries_[j * m_ + i] * lower_[j], b = entries_[j * m_ + i] * upper_[j];
                least_[j * m_ + i] = least_[(j + 1) * m_ + i] - std::max(a, b);
                most_[j * m_ + i] = most_[(j + 1) * m_ + i] - std::min(a, b);
            }
        }
    }

    // Calls visit(cost) with `point`, `from` and `to` set.
    template <class Visit>
    void each(const Workers& workers, Visit&& visit, i64 depth = 0, double cost = 0) {
        const double* activity = activity_.data() + depth * m_;
        for (i64 i = 0; i < m_; ++i)
            if (activity[i] < least_[depth * m_ + i] || activity[i] > most_[depth * m_ + i]) return;
        if (depth == n_) return find_box(activity) ? visit(cost) : void();
        for (double value = lower_[depth]; value <= upper_[depth]; ++value) {
            workers.check();
            for (i64 i = 0; i < m_; ++i) activity_[(depth + 1) * m_ + i] = activity[i] + value * entries_[depth * m_ + i];
            point[depth] = value;
            each(workers, visit, depth + 1, cost + value * cost_[depth]);
        }
    }

private:
    // The row holds from cell (first - activity) * inverse to cell (last - activity) * inverse of its axis.
    struct Row {
        int axis;
        double inverse, first, last;
    };

    i64 n_ = 0, m_ = 0;
    const double *cost_ = nullptr, *lower_ = nullptr, *upper_ = nullptr;
    const TenderGrid* grid_ = nullptr;
    std::vector<Row> rows_;
    // By depth and row: the activity so far, and the limits beyond which later columns cannot repair it.
    std::vector<double> entries_, activity_, least_, most_;

    bool find_box(const double* activity) {
        for (int axis = 0; axis < grid_->axes; ++axis) from[axis] = 0, to[axis] = grid_->size[axis] - 1;
        for (i64 i = 0; i < m_; ++i) {
            const auto& [axis, inverse, first, last] = rows_[i];
            if (axis < 0) continue;
            const double low = (first - activity[i]) * inverse, high = (last - activity[i]) * inverse;
            if (low > to[axis] || high < from[axis]) return false;
            if (low > from[axis]) from[axis] = i64(low) + (i64(low) < low);
            if (high < to[axis]) to[axis] = i64(high);
            if (from[axis] > to[axis]) return false;
        }
        return true;
    }
};
