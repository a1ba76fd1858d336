// Lists the undominated points of small bricks.
#include "nfold/choose_one.hpp"
#include "hashing.hpp"
#include "module.hpp"
#include "nfold/points.hpp"
#include "nfold/polyhedron.hpp"
#include "workers.hpp"

namespace {

class Lister {
public:
    Lister(const Bricks& blocks, i64 most_points, const Workers& workers)
        : brick_(blocks), points_(brick_), polyhedron_(brick_), most_points_(most_points), workers_(workers) {}

    // Returns false, and writes nothing, if the brick is too large. An infeasible brick is a kind with no points.
    bool list(i32 number, TableArrays& out) {
        brick_.load(number);
        points_.begin();
        x_.assign(brick_.columns, 0);
        for (i32 column = 0; column < brick_.columns; ++column)
            if (brick_.lower[column] > brick_.upper[column]) return points_.write(out), true;
        if (brick_.columns == 1 && (!brick_.integer(0) || brick_.upper[0] - brick_.lower[0] > 1)) return list_range(out), true;
        if (!prepare()) return false;
        patterns_ = 0, mixed_ = false, rays_.clear();
        nodes_left_ = most_points_ * (nodes_per_point + i64(order_.size()));
        estimate_at_ = nodes_left_ - nodes_before_estimate - 8 * i64(order_.size());
        if (!enumerate()) return false;
        points_.drop_dominated(mixed_);
        points_.write(out);
        for (size_t start = 0; start < rays_.size(); start += x_.size()) write_direction(&rays_[start], infinity, true, out);
        return true;
    }

private:
    static constexpr i64 nodes_per_point = 16;
    static constexpr i64 nodes_before_estimate = 2048;
    static constexpr i32 few_columns = 12, most_sorted_rows = 256;
    static constexpr size_t deepest = 4000;  // a brick with more integer columns is not worth trying

    // What the columns up to this one must add to a row, for the later ones to be able to complete it.
    struct Entry {
        i32 row;
        double value, least, most, before;
    };

    // A lone column is a starting value and unit steps up and down from it, however wide its range.
    void list_range(TableArrays& out) {
        const double lower = brick_.lower[0], upper = brick_.upper[0], start = std::clamp(0.0, lower, upper);
        if (start != 0 || lower == upper) points_.add(&start, 0), points_.write(out);
        for (auto [step, room] : {std::pair{1.0, upper - start}, std::pair{-1.0, start - lower}})
            if (room > 0) write_direction(&step, room, !brick_.integer(0), out);
    }

    void write_direction(const double* direction, double steps, bool divisible, TableArrays& out) {
        std::fill(x_.begin(), x_.end(), 0);
        points_.add(x_.data(), 0);
        points_.add(direction, divisible ? 0 : 1);
        points_.write(out, steps);
    }

    // Row by row, each time the row with the fewest columns left, so that wrong choices show early.
    const std::vector<i32>& sequence() {
        sequence_.resize(brick_.columns), std::iota(sequence_.begin(), sequence_.end(), 0);
        if (brick_.columns <= few_columns || brick_.rows < 2 || brick_.rows > most_sorted_rows) return sequence_;
        std::vector<std::vector<i32>> members(brick_.rows);
        for (i32 column : sequence_) brick_.each(column, [&](i32 row, double) { members[row].push_back(column); });
        std::vector<size_t> left, place(brick_.columns, brick_.columns);
        for (const auto& columns : members) left.push_back(columns.size());
        // A row that was begun goes first among equals.
        auto key = [&](size_t row) { return left[row] ? 2 * left[row] + (left[row] == members[row].size()) : SIZE_MAX; };
        for (size_t placed = 0;;) {
            size_t next = 0;
            for (size_t row = 1; row < left.size(); ++row) next = key(row) < key(next) ? row : next;
            if (!left[next]) break;
            for (i32 column : members[next])
                if (place[column] == place.size()) place[column] = placed++, brick_.each(column, [&](i32 row, double) { --left[row]; });
        }
        std::ranges::stable_sort(sequence_, {}, [&](i32 column) { return place[column]; });
        return sequence_;
    }

    bool prepare() {
        order_.clear();
        least_.resize(brick_.rows), most_.resize(brick_.rows), activity_.assign(brick_.rows, 0);
        for (i32 row = 0; row < brick_.rows; ++row) {
            least_[row] = brick_.row_lower[row] - brick_.slack(row, brick_.row_lower[row]);
            most_[row] = brick_.row_upper[row] + brick_.slack(row, brick_.row_upper[row]);
        }
        entry_starts_.assign(1, 0);
        for (i32 column : sequence()) {
            if (!brick_.integer(column)) {
                leave_room(column);
                continue;
            }
            if (!(brick_.upper[column] - brick_.lower[column] < double(nodes_per_point * most_points_))) return false;
            order_.push_back(column);
            // Large terms that cancel leave their rounding errors behind.
            const double reach = std::max(std::abs(brick_.lower[column]), std::abs(brick_.upper[column]));
            brick_.each(column, [&](i32 row, double a) {
                const double noise = brick_.blocks.rounding / 4 * std::abs(a) * reach;
                least_[row] -= noise, most_[row] += noise;
            });
            const auto& starts = brick_.blocks.local.starts;
            entry_starts_.push_back(entry_starts_.back() + starts[brick_.first + column + 1] - starts[brick_.first + column]);
        }
        entries_.resize(entry_starts_.back());
        for (size_t depth = order_.size(); depth-- > 0;) {
            Entry* entry = entries_.data() + entry_starts_[depth];
            brick_.each(order_[depth], [&](i32 row, double a) { *entry++ = {row, a, least_[row], most_[row], 0}; });
            leave_room(order_[depth]);
        }
        continuous_ = i32(order_.size()) < brick_.columns;
        return order_.size() <= deepest && (!continuous_ || polyhedron_.prepare());
    }

    void leave_room(i32 column) {
        brick_.each(column, [&](i32 row, double a) {
            const double most = a * (a > 0 ? brick_.upper : brick_.lower)[column];
            const double least = a * (a > 0 ? brick_.lower : brick_.upper)[column];
            least_[row] -= most + brick_.blocks.rounding * std::abs(most);
            most_[row] -= least - brick_.blocks.rounding * std::abs(least);
        });
    }

    // Gives the column a value, and returns whether its rows can still be completed.
    bool place(size_t depth, double value, double* activity) {
        bool fits = true;
        for (i32 k = entry_starts_[depth]; k < entry_starts_[depth + 1]; ++k) {
            const Entry& entry = entries_[k];
            const double sum = activity[entry.row] = entry.before + entry.value * value;
            fits &= (sum >= entry.least) & (sum <= entry.most);
        }
        return fits;
    }

    void remember(size_t depth, const double* activity) {
        for (i32 k = entry_starts_[depth]; k < entry_starts_[depth + 1]; ++k) entries_[k].before = activity[entries_[k].row];
    }

    // Depth first, without recursion: a wide brick would overflow a thread's stack.
    bool enumerate() {
        size_t depth = 0;
        for (bool entering = true;; entering ? ++depth : --depth) {
            if (depth == order_.size()) {
                if (!add_pattern()) return false;
                entering = false;
            } else {
                const i32 column = order_[depth];
                const bool fitted = !entering;
                if (entering) remember(depth, activity_.data());
                double value = entering ? brick_.lower[column] : x_[column] + 1;
                for (entering = false; value <= brick_.upper[column]; ++value) {
                    if (--nodes_left_ < 0 || (nodes_left_ == estimate_at_ && hopeless())) return false;
                    entering = place(depth, value, activity_.data());
                    if (entering || fitted) break;  // the values that fit form an interval
                }
                if (entering) x_[column] = value;
                else place(depth, 0, activity_.data());
            }
            if (!entering && depth == 0) return true;
        }
    }

    bool add_pattern() {
        ++patterns_;
        if (!continuous_) {
            points_.add_whole(x_.data(), patterns_);
            return points_.size() <= most_points_;
        }
        workers_.check();
        const i64 loose = brick_.columns - i64(order_.size());
        nodes_left_ -= nodes_per_point * loose * loose;
        if (!polyhedron_.finish(activity_.data())) return false;
        const i64 before = points_.size();
        polyhedron_.each(true, x_.data(), [&] { points_.add(x_.data(), patterns_); });
        mixed_ |= points_.size() > before + 1;
        if (before == 0 && points_.size() > 0) {  // every pattern has the same rays
            std::vector<double> ray(x_.size(), 0);
            polyhedron_.each(false, ray.data(), [&] { rays_.insert(rays_.end(), ray.begin(), ray.end()); });
        }
        return points_.size() <= most_points_ && patterns_ <= most_points_;
    }

    // Knuth's estimate of the tree's size from random dives, so that a huge brick is given up early.
    bool hopeless() {
        const std::vector<Entry> saved = entries_;
        std::vector<double> activity, fitting;
        double smallest = infinity;
        for (u64 dive = 0; dive < 3; ++dive) {
            activity.assign(brick_.rows, 0);
            double estimate = 1;
            for (size_t depth = 0; depth < order_.size(); ++depth) {
                remember(depth, activity.data());
                fitting.clear();
                for (double value = brick_.lower[order_[depth]]; value <= brick_.upper[order_[depth]]; ++value)
                    if (place(depth, value, activity.data())) fitting.push_back(value);
                if (fitting.empty()) break;
                place(depth, fitting[mix(dive, double(depth)) % fitting.size()], activity.data());
                estimate *= double(fitting.size());
            }
            smallest = std::min(smallest, estimate);
        }
        std::copy(saved.begin(), saved.end(), entries_.begin());
        return smallest > 2.0 * double(most_points_);
    }

    Brick brick_;
    BrickPoints points_;
    Polyhedron polyhedron_;
    const i64 most_points_;
    const Workers& workers_;
    std::vector<i32> sequence_, order_, entry_starts_;
    std::vector<Entry> entries_;
    std::vector<double> x_, activity_, least_, most_, rays_;
    i64 nodes_left_ = 0, estimate_at_ = 0;
    i32 patterns_ = 0;
    bool continuous_ = false, mixed_ = false;
};

auto list_points(nb::handle source, In<i64> bricks, i64 most_points, const Workers& workers) {
    const Bricks blocks(source);
    const i64 chunk_size = std::clamp<i64>(bricks.size() / 64, 8, 4096);
    std::vector<TableArrays> chunks(Workers::chunks(bricks.size(), chunk_size));
    std::vector<u8> listed(bricks.size());
    without_gil([&] {
        workers.for_chunks(bricks.size(), chunk_size, [&](i64 chunk, i64 begin, i64 end) {
            Lister lister(blocks, most_points, workers);
            ChooseOne choose_one(blocks);
            TableArrays out;
            for (i64 k = begin; k < end; ++k) {
                workers.check();
                listed[k] = (most_points > ChooseOne::most_columns && choose_one.list(i32(bricks(k)), out)) || lister.list(i32(bricks(k)), out);
            }
            chunks[chunk] = out;  // the copy holds no spare capacity
        });
    });
    return std::tuple{joined(chunks, workers), to_numpy(std::move(listed))};
}

}  // namespace

KERNEL(module) {
    module.def("list_points", list_points, "blocks"_a, "bricks"_a, "most_points"_a, "workers"_a,
               "The arrays of a table of the bricks that have at most `most_points` points, and which those are.");
}
