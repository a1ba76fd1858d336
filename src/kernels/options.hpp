// Collects bricks' points as the arrays of a `brickwork.nfold.table.Table`.
#pragma once

#include <numeric>
#include <stdexcept>

#include "undominated.hpp"

struct TableArrays {
    std::vector<i32> owner, sizes, pattern, point_sizes, point_columns, usage_sizes, usage_rows;
    std::vector<double> steps, cost, point_values, usage_values;
};

// Joins the chunks' arrays into the tuple that `Table.from_kernel` takes.
inline nb::typed<nb::tuple, nb::any, nb::ellipsis> joined(std::vector<TableArrays>& chunks) {
    auto join = [&]<class T>(std::vector<T> TableArrays::* part) {
        std::vector<T> all;
        without_gil([&] {
            size_t size = 0;
            for (auto& chunk : chunks) size += (chunk.*part).size();
            if (size >= size_t(std::numeric_limits<i32>::max())) throw std::bad_alloc();
            all.reserve(size);
            for (auto& chunk : chunks) {
                const std::vector<T> piece = std::move(chunk.*part);
                all.insert(all.end(), piece.begin(), piece.end());
            }
        });
        return to_numpy(std::move(all));
    };
    using T = TableArrays;
    return nb::make_tuple(join(&T::owner), join(&T::steps), join(&T::sizes), join(&T::cost), join(&T::pattern),
                          join(&T::point_values), join(&T::point_columns), join(&T::point_sizes),
                          join(&T::usage_values), join(&T::usage_rows), join(&T::usage_sizes));
}

// The points of one brick. Those with the same pattern may be mixed in any proportion.
class Options {
public:
    explicit Options(const Brick& brick) : brick_(brick), place_(brick.blocks.favoured.size(), -1) {}

    // Call after each `Brick::load`.
    void begin() {
        for (i32 row : rows_) place_[row] = -1;
        rows_.clear();
        const Compressed& linking = brick_.blocks.linking;
        for (i32 k = linking.starts[brick_.first]; k < linking.starts[brick_.first + brick_.columns]; ++k)
            if (std::exchange(place_[linking.index[k]], 0) < 0) rows_.push_back(linking.index[k]);
        std::sort(rows_.begin(), rows_.end());
        for (size_t k = 0; k < rows_.size(); ++k) place_[rows_[k]] = i32(k);
        front_.begin(brick_, rows_, place_);
        clear();
    }

    void clear() { points_.clear(), usage_.clear(), entries_.clear(); }
    i64 size() const { return i64(points_.size()); }

    // For a point that blends with no other. Most dominated ones are never stored.
    void add_whole(const double* x, i32 pattern) {
        if (front_.admit(x, i32(points_.size()), [&](i32 other) { points_[other].cost = infinity; })) add(x, pattern);
    }

    void add(const double* x, i32 pattern) {
        Point point{0, pattern, i32(entries_.size()), 0, i32(usage_.size())};
        usage_.resize(usage_.size() + rows_.size());
        double* usage = usage_.data() + point.usage;
        for (i32 k = 0; k < brick_.columns; ++k) {
            if (x[k] == 0) continue;
            const i32 column = brick_.first + k;
            entries_.emplace_back(column, x[k]);
            point.cost += brick_.blocks.cost[column] * x[k];
            brick_.blocks.linking.each(column, [&](i32 row, double a) { usage[place_[row]] += a * x[k]; });
        }
        point.end = i32(entries_.size());
        points_.push_back(point);
    }

    // Drops points that are no cheaper than another and no better in any linking row. With `mixed`, only a
    // point of the same pattern counts, because only it can stand in for the other in a mixture.
    void drop_dominated(bool mixed) {
        std::erase_if(points_, [](const Point& point) { return point.cost == infinity; });
        std::sort(points_.begin(), points_.end(), [&](const Point& a, const Point& b) {
            if (mixed && a.pattern != b.pattern) return a.pattern < b.pattern;
            return a.cost != b.cost ? a.cost < b.cost : a.usage < b.usage;
        });
        size_t kept = 0, rivals = 0;
        for (const Point& point : points_) {
            if (mixed && kept && points_[kept - 1].pattern != point.pattern) rivals = kept;
            bool dominated = false;
            for (size_t k = kept; k > rivals && kept - k < most_rivals && !dominated;) dominated = covers(points_[--k], point);
            if (!dominated) points_[kept++] = point;
        }
        points_.resize(kept);
    }

    // Writes the points as one kind. `steps` is 0 for the brick itself, or how often a direction may be taken.
    void write(TableArrays& out, double steps = 0) {
        out.owner.push_back(brick_.number);
        out.steps.push_back(steps);
        out.sizes.push_back(i32(points_.size()));
        for (const Point& point : points_) {
            out.cost.push_back(point.cost);
            out.pattern.push_back(point.pattern);
            out.point_sizes.push_back(point.end - point.begin);
            for (i32 k = point.begin; k < point.end; ++k) {
                out.point_columns.push_back(entries_[k].first);
                out.point_values.push_back(entries_[k].second);
            }
            const size_t before = out.usage_rows.size();
            for (size_t k = 0; k < rows_.size(); ++k) {
                if (usage_[point.usage + k] == 0) continue;
                out.usage_rows.push_back(rows_[k]);
                out.usage_values.push_back(usage_[point.usage + k]);
            }
            out.usage_sizes.push_back(i32(out.usage_rows.size() - before));
        }
        clear();
    }

private:
    // Keeping a dominated point is harmless, so the search for its better stays short.
    static constexpr size_t most_rivals = 24;

    struct Point {
        double cost;
        i32 pattern, begin, end, usage;
    };

    bool covers(const Point& a, const Point& b) const {
        bool covered = true;
        for (size_t k = 0; k < rows_.size(); ++k) {
            const double more = usage_[a.usage + k] - usage_[b.usage + k];
            covered &= (more == 0) | (more * brick_.blocks.favoured[rows_[k]] > 0);
        }
        return covered;
    }

    const Brick& brick_;
    Undominated front_;
    std::vector<i32> place_, rows_;  // the linking rows that the brick touches, and each row's place among them
    std::vector<Point> points_;
    std::vector<double> usage_;
    std::vector<std::pair<i32, double>> entries_;
};
