// Collects bricks' points as the arrays of a `brickwork.nfold.pricing.points.PointTable`.
#pragma once

#include <numeric>
#include <stdexcept>

#include "memory.hpp"
#include "nfold/undominated.hpp"
#include "workers.hpp"

struct TableArrays {
    std::vector<i32> owner, sizes, pattern, point_sizes, point_columns, usage_sizes, usage_rows;
    std::vector<double> steps, cost, point_values, usage_values;

    void add_kind(i32 brick, i32 points, double most_steps) { owner.push_back(brick), sizes.push_back(points), steps.push_back(most_steps); }

    // The caller adds the point's columns and values. `usage[k]` belongs to the linking row `row_of(k)`.
    template <class RowOf>
    void add_point(double its_cost, i32 its_pattern, i32 nonzeros, const double* usage, size_t width, RowOf&& row_of) {
        cost.push_back(its_cost), pattern.push_back(its_pattern), point_sizes.push_back(nonzeros);
        const size_t before = usage_rows.size();
        for (size_t k = 0; k < width; ++k)
            if (usage[k] != 0) usage_rows.push_back(row_of(k)), usage_values.push_back(usage[k]);
        usage_sizes.push_back(i32(usage_rows.size() - before));
    }
};

// Whether one use of a linking row can always stand in for another. See `LinkingRows.favoured`.
inline bool no_worse(double usage, double other, double favoured) { return (usage == other) | ((usage - other) * favoured > 0); }

// Joins the chunks' arrays into the tuple that `PointTable.from_kernel` takes.
inline nb::typed<nb::tuple, nb::any, nb::ellipsis> joined(std::vector<TableArrays>& chunks, const Workers& workers) {
    auto join = [&]<class T>(std::vector<T> TableArrays::* part) {
        std::vector<size_t> starts{0};
        for (auto& chunk : chunks) starts.push_back(starts.back() + (chunk.*part).size());
        if (starts.back() >= size_t(std::numeric_limits<i32>::max())) throw std::bad_alloc();
        Large<T> all(starts.back());
        // A thread takes about a huge page at a time.
        const i64 at_once = 1 + i64((1 << 21) / sizeof(T) * chunks.size() / (all.size() + 1));
        without_gil([&] {
            workers.for_chunks(chunks.size(), at_once, [&](i64, i64 begin, i64 end) {
                for (i64 k = begin; k < end; ++k) std::ranges::copy(std::exchange(chunks[k].*part, {}), all.begin() + starts[k]);
            });
        });
        return to_numpy(std::move(all));
    };
    using T = TableArrays;
    return nb::make_tuple(join(&T::owner), join(&T::steps), join(&T::sizes), join(&T::cost), join(&T::pattern),
                          join(&T::point_values), join(&T::point_columns), join(&T::point_sizes),
                          join(&T::usage_values), join(&T::usage_rows), join(&T::usage_sizes));
}

// The points of one brick. Those with the same pattern may be mixed in any proportion.
class BrickPoints {
public:
    explicit BrickPoints(const Brick& brick) : brick_(brick), place_(brick.blocks.favoured.size(), -1) {}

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
        out.add_kind(brick_.number, i32(points_.size()), steps);
        for (const Point& point : points_) {
            for (i32 k = point.begin; k < point.end; ++k) {
                out.point_columns.push_back(entries_[k].first);
                out.point_values.push_back(entries_[k].second);
            }
            out.add_point(point.cost, point.pattern, point.end - point.begin, usage_.data() + point.usage, rows_.size(),
                          [&](size_t k) { return rows_[k]; });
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
        for (size_t k = 0; k < rows_.size(); ++k)
            covered &= no_worse(usage_[a.usage + k], usage_[b.usage + k], brick_.blocks.favoured[rows_[k]]);
        return covered;
    }

    const Brick& brick_;
    Undominated front_;
    std::vector<i32> place_, rows_;  // the linking rows that the brick touches, and each row's place among them
    std::vector<Point> points_;
    std::vector<double> usage_;
    std::vector<std::pair<i32, double>> entries_;
};
