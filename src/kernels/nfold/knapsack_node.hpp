// A node of a program whose bricks are 0-1 knapsacks: its Lagrangian relaxation, and the columns that it
// fixes.
#pragma once

#include "nfold/binary_knapsack.hpp"
#include "nfold/brick.hpp"

// A view of `brickwork.nfold.branching.knapsacks.Knapsacks`.
struct Knapsacks {
    Field<i32> starts, opening, exclusive_row;
    Field<double> cost, weight, capacity, opening_weight, row_lower, row_upper;
    Compressed linking;  // by column
    double opening_capacity, rounding;
    bool whole;

    explicit Knapsacks(nb::handle k)
        : starts(k, "starts"),
          opening(k, "opening"),
          exclusive_row(k, "exclusive_row"),
          cost(k, "cost"),
          weight(k, "weight"),
          capacity(k, "capacity"),
          opening_weight(k, "opening_weight"),
          row_lower(k, "row_lower"),
          row_upper(k, "row_upper"),
          linking(k.attr("linking")),
          opening_capacity(nb::cast<double>(k.attr("opening_capacity"))),
          rounding(nb::cast<double>(k.attr("rounding"))),
          whole(nb::cast<bool>(k.attr("whole"))) {}

    i32 bricks() const { return i32(capacity.size()); }
};

class KnapsackNode {
public:
    static constexpr u8 undecided = 2;

    u8* const state;               // of each column: 0, 1 or undecided
    std::vector<i32> columns;      // the undecided ones, brick by brick, without opening columns
    std::vector<i32> rows;         // those that hold undecided columns
    std::vector<double> activity;  // of the columns at 1
    double fixed_cost = 0;
    std::vector<i32> taken;                     // the undecided columns that the last relaxation set to 1
    std::vector<std::array<double, 2>> bounds;  // after `probe`: with each undecided column at 0 and at 1

    KnapsackNode(const Knapsacks& model, u8* state, const Workers& workers)
        : state(state),
          activity(model.row_lower.size()),
          model_(model),
          knapsack_(workers),
          bricks_(model.bricks()) {
        for (i32 b = 0; b < model.bricks(); ++b) {
            bricks_[b] = {i32(columns.size()), 0, model.capacity[b]};
            for (i32 j = model.starts[b]; j < model.starts[b + 1]; ++j)
                if (state[j] != 0 && j != model.opening[b]) columns.push_back(j);
            bricks_[b].end = i32(columns.size());
        }
    }

    i64 work() const { return work_ + knapsack_.work; }

    template <class Visit>
    void each_undecided(Visit&& visit) const {
        for (i32 j : columns) visit(j);
        for (i32 b = 0; b < model_.bricks(); ++b)
            if (optional(b)) visit(model_.opening[b]);
    }

    // Fixes what the rows imply. Returns false if they cannot be met.
    bool propagate() {
        for (bool moved = true; moved;) {
            moved = false;
            if (!collect()) return false;
            least_ = most_ = activity;
            each_undecided([&](i32 j) {
                model_.linking.each(
                    j, [&](i32 row, double entry) { (entry < 0 ? least_ : most_)[row] += entry; });
            });
            rows.clear(), work_ += 10 * i64(columns.size() + activity.size());
            for (i32 row = 0; row < i32(activity.size()); ++row) {
                if (least_[row] > model_.row_upper[row] || most_[row] < model_.row_lower[row]) return false;
                if (least_[row] < model_.row_lower[row] || most_[row] > model_.row_upper[row])
                    rows.push_back(row);
            }
            each_undecided([&](i32 j) {
                model_.linking.each(j, [&](i32 row, double entry) {
                    if (least_[row] + std::abs(entry) > model_.row_upper[row])
                        state[j] = entry < 0, moved = true;
                    else if (most_[row] - std::abs(entry) < model_.row_lower[row])
                        state[j] = entry > 0, moved = true;
                });
            });
        }
        return true;
    }

    // The Lagrangian bound. Only `rows` may have prices.
    double relax(const double* prices) {
        double total = fixed_cost, size = std::abs(fixed_cost);
        for (i32 row : rows) {
            if (prices[row] == 0) continue;
            const double term =
                prices[row] * ((prices[row] > 0 ? model_.row_lower : model_.row_upper)[row] - activity[row]);
            total += term, size += std::abs(term);
        }
        picked_.clear(), work_ += 3 * i64(columns.size());
        for (i32 b = 0; b < model_.bricks(); ++b) {
            Part& brick = bricks_[b];
            load(brick, prices, false);
            brick.value = knapsack_.solve(brick.room, model_.whole), brick.first_picked = i32(picked_.size());
            for (const auto& item : knapsack_.items)
                if (item.taken) picked_.push_back(columns[item.tag]);
            if (optional(b)) picked_.push_back(model_.opening[b]);
            brick.last_picked = i32(picked_.size()),
            brick.opening_cost = optional(b) ? priced(model_.opening[b], prices) : 0;
            size += std::abs(brick.value) + std::abs(brick.opening_cost);
        }
        const double room = load_openings(false);
        if (room < 0) return infinity;
        opened_ = knapsack_.solve(room, model_.whole);
        for (const auto& item : knapsack_.items) bricks_[item.tag].open ^= item.taken;
        taken.clear();
        for (const Part& brick : bricks_)
            if (brick.open)
                taken.insert(taken.end(), picked_.begin() + brick.first_picked,
                             picked_.begin() + brick.last_picked);
        return total + lightest_ + opened_ - 16 * model_.rounding * size;
    }

    // After `relax` has returned `bound` at these prices. Fills `bounds`, and returns a bound that may be
    // higher.
    double probe(const double* prices, double bound) {
        bounds.resize(model_.cost.size());
        for (i32 b = 0; b < model_.bricks(); ++b) bricks_[b].rise = {optional(b) ? 0 : infinity, 0};
        std::vector<u8> coupled(model_.bricks());
        const double room = load_openings(true);
        for (i32 b = 0; b < model_.bricks(); ++b)
            if ((coupled[b] = optional(b))) bricks_[b].rise[model_.opening_weight[b] >= 0] = infinity;
        knapsack_.probe(room, model_.whole, [&](i32 b, double without, double with) {
            const bool turned = model_.opening_weight[b] < 0;
            bricks_[b].rise[turned] = std::max(without - opened_, 0.0),
            bricks_[b].rise[!turned] = std::max(with - opened_, 0.0);
        });
        // Where a row takes at most one column, setting one also clears those of all other bricks.
        std::vector<double> clearing(activity.size()), least(activity.size(), infinity);
        for (i32 b = 0; b < model_.bricks(); ++b) {
            const Part& brick = bricks_[b];
            if (coupled[b]) bounds[model_.opening[b]] = {bound + brick.rise[0], bound + brick.rise[1]};
            load(brick, prices, true);
            knapsack_.probe(brick.room, model_.whole, [&](i32 place, double without, double with) {
                const i32 j = columns[place], row = model_.exclusive_row[j];
                const double cleared =
                    std::min(brick.rise[0], brick.rise[1] + std::max(without - brick.value, 0.0));
                bounds[j] = {bound + cleared, bound + brick.rise[1] + std::max(with - brick.value, 0.0)};
                if (row >= 0 && !coupled[b]) clearing[row] += cleared, bounds[j][1] -= cleared;
            });
        }
        for (i32 j : columns)
            if (const i32 row = model_.exclusive_row[j]; row >= 0)
                least[row] = std::min(least[row], bounds[j][1] += clearing[row]);
        for (i32 row : rows)
            if (least[row] < infinity && activity[row] < model_.row_lower[row])
                bound = std::max(bound, least[row]);
        return bound;
    }

private:
    struct Part {
        i32 begin, end;  // in `columns`
        double room, value = 0, opening_cost = 0;
        i32 first_picked = 0, last_picked = 0;
        bool open = false, counted = false;  // the latter once its opening column is in `activity`
        std::array<double, 2> rise{};        // of the bound, if it is closed and if it is open
    };

    const Knapsacks& model_;
    BinaryKnapsack knapsack_;
    std::vector<Part> bricks_;
    std::vector<i32> picked_;
    std::vector<double> least_, most_;
    double lightest_ = 0, opened_ = 0;
    i64 work_ = 0;

    bool optional(i32 b) const { return model_.opening[b] >= 0 && state[model_.opening[b]] == undecided; }

    double priced(i32 j, const double* prices) const {
        double cost = model_.cost[j];
        model_.linking.each(j, [&](i32 row, double entry) { cost -= prices[row] * entry; });
        return cost;
    }

    void count(i32 j) {
        fixed_cost += model_.cost[j];
        model_.linking.each(j, [&](i32 row, double entry) { activity[row] += entry; });
    }

    // Takes the columns that were fixed out of `columns`, and fixes what their bricks then imply.
    bool collect() {
        i32 kept = 0;
        for (i32 b = 0; b < model_.bricks(); ++b) {
            Part& brick = bricks_[b];
            const i32 opening = model_.opening[b], begin = std::exchange(brick.begin, kept);
            for (i32 k = begin; k < brick.end; ++k) {
                if (state[columns[k]] != 1) continue;
                if (opening >= 0 && std::exchange(state[opening], 1) == 0) return false;
                count(columns[k]), brick.room -= model_.weight[columns[k]];
            }
            const bool closed = opening >= 0 && state[opening] == 0;
            if (brick.room < 0) return false;
            if (opening >= 0 && state[opening] == 1 && !std::exchange(brick.counted, true)) count(opening);
            for (i32 k = begin; k < brick.end; ++k) {
                const i32 j = columns[k];
                if (state[j] == undecided && (closed || model_.weight[j] > brick.room)) state[j] = 0;
                if (state[j] == undecided) columns[kept++] = j;
            }
            brick.end = kept;
        }
        return columns.resize(kept), true;
    }

    void load(const Part& brick, const double* prices, bool all) {
        knapsack_.items.clear();
        for (i32 k = brick.begin; k < brick.end; ++k)
            if (const double cost = priced(columns[k], prices); all || cost < 0)
                knapsack_.items.push_back({cost, model_.weight[columns[k]], k});
    }

    // The knapsack over the opening columns. An item turns a brick from its lighter state to the other.
    double load_openings(bool all) {
        double room = model_.opening_capacity;
        knapsack_.items.clear(), lightest_ = 0;
        for (i32 b = 0; b < model_.bricks(); ++b) {
            Part& brick = bricks_[b];
            brick.open = optional(b) ? model_.opening_weight[b] < 0
                                     : model_.opening[b] < 0 || state[model_.opening[b]] == 1;
            if (brick.open) room -= model_.opening_weight[b], lightest_ += brick.value + brick.opening_cost;
        }
        for (i32 b = 0; b < model_.bricks(); ++b) {
            const double cost = (bricks_[b].open ? -1 : 1) * (bricks_[b].value + bricks_[b].opening_cost),
                         weight = std::abs(model_.opening_weight[b]);
            if (optional(b) && weight <= room && (all || cost < 0))
                knapsack_.items.push_back({cost, weight, b});
        }
        return room;
    }
};
