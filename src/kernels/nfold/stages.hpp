// An integer brick as a dynamic programme. Each stage takes or leaves one piece of a column, and a state is
// the partial sum of each row that has pieces both before and after the stage.
#pragma once

#include <numeric>

#include "nfold/brick.hpp"
#include "union_find.hpp"

struct Stages {
    // One row's share of a stage's states. Sums below `low` are all as good as `low`, and share its place.
    struct Axis {
        i64 value, size, low, stride;                 // before the stage; `value` is the piece's coefficient
        i64 next_floor, next_low, next_high, next_stride;  // after it; sums outside [floor, high] are dead
    };
    struct Stage {
        i32 column;
        double amount;
        size_t first_axis, axes, offset;  // `offset` is where the stage's states start in the table
    };

    std::vector<Stage> stages;
    std::vector<Axis> axes;  // within a stage, the axis of stride 1 comes last
    size_t states = 0;       // in all stages, without the single state after the last
    bool infeasible = false;

    // Returns false if the brick is not bounded and integer with decimal rows, or has over `most_states` states.
    bool plan(const Brick& brick, double most_states) {
        stages.clear(), axes.clear(), states = 0, infeasible = false;
        for (i32 column = 0; column < brick.columns; ++column) {
            if (!brick.integer(column) || !(brick.upper[column] - brick.lower[column] < largest)) return false;
            infeasible |= brick.lower[column] > brick.upper[column];
        }
        if (infeasible) return true;
        if (!scale_rows(brick)) return false;
        if (infeasible) return true;
        for (i32 column : nested_order(brick))
            // Pieces of 1, 2, 4, ... and a remainder add up to every value of the range.
            for (double left = brick.upper[column] - brick.lower[column], piece = 1; left > 0; left -= piece, piece *= 2) {
                piece = std::min(piece, left);
                if (!add_stage(brick, column, piece, most_states)) return false;
                if (infeasible) return true;
            }
        return true;
    }

    // The state that follows `state`, or -1 if it is dead.
    i64 next(const Stage& stage, i64 state, bool take) const {
        i64 following = 0;
        for (size_t k = stage.first_axis; k < stage.first_axis + stage.axes; ++k) {
            const Axis& axis = axes[k];
            const i64 sum = axis.low + state / axis.stride + (take ? axis.value : 0);
            if (sum < axis.next_floor || sum > axis.next_high) return -1;
            following += std::max<i64>(sum - axis.next_low, 0) * axis.next_stride;
            state %= axis.stride;
        }
        return following;
    }

private:
    static constexpr double largest = 1e15;
    static constexpr i64 no_floor = std::numeric_limits<i64>::min() / 4;

    // In whole numbers, counted from the columns' lower bounds, and turned so that `upper` is finite.
    struct Row {
        double factor = 1;
        std::vector<std::pair<i32, double>> entries;
        i64 lower, upper, least_left, most_left, least_done, most_done, low, high, stride, span;
        bool binding;
    };
    std::vector<Row> rows_;
    std::vector<i32> open_;
    std::vector<i64> value_;

    static bool whole(const Row& row, double scale) {
        return std::all_of(row.entries.begin(), row.entries.end(), [&](auto entry) {
            const double scaled = std::abs(entry.second * scale);
            return scaled < 1e11 && std::abs(scaled - std::round(scaled)) <= 1e-15 * scaled;
        });
    }

    bool scale_rows(const Brick& brick) {
        rows_.resize(brick.rows), value_.assign(brick.rows, 0), open_.clear();
        for (Row& row : rows_) row.entries.clear();
        for (i32 column = 0; column < brick.columns; ++column)
            brick.each(column, [&](i32 row, double a) { rows_[row].entries.emplace_back(column, a); });
        for (i32 number = 0; number < brick.rows; ++number) {
            Row& row = rows_[number];
            double scale = 1;
            while (!whole(row, scale))
                if ((scale *= 10) > 1e6) return false;
            i64 divisor = 0;
            for (auto [column, a] : row.entries) divisor = std::gcd(divisor, std::llround(a * scale));
            double lower = brick.row_lower[number] - brick.slack(number, brick.row_lower[number]);
            double upper = brick.row_upper[number] + brick.slack(number, brick.row_upper[number]);
            double start = 0, least = 0, most = 0, size = 0;
            for (auto [column, a] : row.entries) {
                const double unit = double(std::llround(a * scale) / divisor), reach = unit * (brick.upper[column] - brick.lower[column]);
                start += unit * brick.lower[column];
                (unit < 0 ? least : most) += reach;
                size += std::abs(unit * brick.lower[column]) + std::abs(reach);
            }
            if (size > largest) return false;
            row.factor = scale / double(divisor);
            lower = std::max(std::ceil(lower * row.factor) - start, least);
            upper = std::min(std::floor(upper * row.factor) - start, most);
            if (lower > upper) return infeasible = true;
            row.binding = lower > least || upper < most;
            if (upper == most) {
                row.factor = -row.factor;
                std::tie(lower, upper, least, most) = std::tuple{-upper, -lower, -most, -least};
            }
            row.lower = lower > least ? i64(lower) : no_floor, row.upper = i64(upper);
            row.least_left = i64(least), row.most_left = i64(most);
            row.least_done = row.most_done = row.low = row.high = 0, row.stride = 1;
            row.span = std::min(i64(upper - least), lower > least ? i64(most - lower) : i64(most - upper));
        }
        return true;
    }

    // Adding rows from the shortest and chaining the groups they join keeps every sub-brick together,
    // so that only a column's ancestors in the elimination forest are open at its stage.
    std::vector<i32> nested_order(const Brick& brick) const {
        std::vector<i32> by_length(brick.rows), head(brick.columns), following(brick.columns, -1), order;
        std::iota(by_length.begin(), by_length.end(), 0);
        std::iota(head.begin(), head.end(), 0);
        std::vector<i32> tail = head;
        std::stable_sort(by_length.begin(), by_length.end(), [&](i32 a, i32 b) { return rows_[a].entries.size() < rows_[b].entries.size(); });
        UnionFind groups(brick.columns);
        for (i32 row : by_length)
            for (auto [column, a] : rows_[row].entries) {
                const i32 left = groups.root(rows_[row].entries[0].first), right = groups.root(column);
                if (left == right || !rows_[row].binding) continue;
                const i32 root = groups.join(left, right);
                following[tail[left]] = head[right];
                head[root] = head[left], tail[root] = tail[right];
            }
        for (i32 column = 0; column < brick.columns; ++column)
            if (groups.root(column) == column)
                for (i32 member = head[column]; member >= 0; member = following[member]) order.push_back(member);
        return order;
    }

    bool add_stage(const Brick& brick, i32 column, double amount, double most_states) {
        brick.each(column, [&](i32 row, double a) {
            if (!rows_[row].binding) return;
            value_[row] = std::llround(a * rows_[row].factor) * i64(amount);
            auto narrower = [&](i32 p, i32 q) { return std::pair(rows_[p].span, p) < std::pair(rows_[q].span, q); };
            const auto place = std::lower_bound(open_.begin(), open_.end(), row, narrower);
            if (place == open_.end() || *place != row) open_.insert(place, row);
        });
        stages.push_back({column, amount, axes.size(), open_.size(), states});
        axes.resize(axes.size() + open_.size());
        double size = 1, next_size = 1;
        for (size_t k = open_.size(); k-- > 0;) {
            Row& row = rows_[open_[k]];
            Axis& axis = axes[stages.back().first_axis + k];
            const i64 value = std::exchange(value_[open_[k]], 0);
            axis = {value, row.high - row.low + 1, row.low, i64(size), 0, 0, 0, i64(next_size)};
            (value < 0 ? row.least_left : row.most_left) -= value;
            (value < 0 ? row.least_done : row.most_done) += value;
            row.high = std::min(row.most_done, row.upper - row.least_left);
            const i64 floor = row.lower == no_floor ? no_floor : std::max(row.least_done, row.lower - row.most_left);
            row.low = floor != no_floor ? floor : std::min(row.high, std::max(row.least_done, row.upper - row.most_left));
            if (floor > row.high) return infeasible = true;
            const bool closed = row.least_left == 0 && row.most_left == 0;
            if (closed) row.low = row.high;
            axis.next_floor = floor, axis.next_low = row.low, axis.next_high = row.high;
            size *= double(axis.size), next_size *= double(row.high - row.low + 1);
            if (double(states) + size + next_size > most_states) return false;
            if (closed) open_.erase(open_.begin() + k);
        }
        states += size_t(size);
        return true;
    }
};
