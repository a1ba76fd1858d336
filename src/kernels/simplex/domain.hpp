// The bounds of one scenario's columns during branch-and-bound, and what follows from them.
#pragma once

#include "simplex/simplex.hpp"

class ScenarioDomain {
public:
    // A tenth of what the checker allows, and ten times the simplex method's tolerance.
    static constexpr double row_tolerance = 1e-7;

    int last = -1;  // the newest change that is in force, which names the present bounds

    ScenarioDomain(const ScenarioBlock& block, ScenarioSimplex& lp) : block_(block), lp_(lp) {}

    size_t changes() const { return changes_.size(); }

    void restrict(int column, double lower, double upper) {
        changes_.push_back({last, column, lp_.lower[column], lp_.upper[column], lower, upper});
        last = changes_.size() - 1, lp_.lower[column] = lower, lp_.upper[column] = upper;
    }

    // Undoes changes back to the common ancestor, and redoes those that lead to `goal`.
    void move_to(int goal) {
        path_.clear();
        for (int ahead = goal; ahead != last;) {
            if (ahead > last) {
                path_.push_back(ahead), ahead = changes_[ahead].before;
                continue;
            }
            const Change& change = changes_[last];
            lp_.lower[change.column] = change.old_lower, lp_.upper[change.column] = change.old_upper;
            last = change.before;
        }
        for (; !path_.empty(); path_.pop_back()) {
            const Change& change = changes_[last = path_.back()];
            lp_.lower[change.column] = change.lower, lp_.upper[change.column] = change.upper;
        }
    }

    // A column cannot move further from its bound than `room` pays for.
    void fix_by_reduced_cost(const std::vector<double>& reduced, double room) {
        for (int j = 0; j < block_.columns; ++j) {
            const double slope = reduced[j], lower = lp_.lower[j], upper = lp_.upper[j];
            if (!(std::abs(slope) * (upper - lower) > room)) continue;
            double reach = room / std::abs(slope) * (1 + 1e-9);
            if (block_.integer[j]) reach = std::floor(reach);
            else if (reach > (upper - lower) / 4 || upper - lower < 1e-3) continue;
            if (reach > largest_reach || reach >= upper - lower) continue;
            if (slope > 0) restrict(j, lower, lower + reach);
            else restrict(j, upper - reach, upper);
        }
    }

    // These tighten the integers of some rows, and return false if a row cannot hold.
    bool propagate_row(int row) {
        return tighten(row, 1, lp_.upper[block_.columns + row]) && tighten(row, -1, -lp_.lower[block_.columns + row]);
    }
    bool propagate_column(int column) {
        bool possible = true;
        block_.by_column.each(column, [&](i32 row, double) { possible = possible && propagate_row(row); });
        return possible;
    }

    // The block without its fixed columns and the rows that they fill. `kept` names each column that is left.
    ScenarioBlock remainder(std::vector<i32>& kept) const {
        ScenarioBlock rest;
        std::vector<i32> place(block_.columns, -1);
        for (int j = 0; j < block_.columns; ++j) {
            if (lp_.lower[j] == lp_.upper[j]) continue;
            place[j] = rest.columns++, kept.push_back(j);
            rest.cost.push_back(lp_.cost[j]), rest.integer.push_back(block_.integer[j]);
            rest.lower.push_back(lp_.lower[j]), rest.upper.push_back(lp_.upper[j]);
        }
        ScenarioLines& lines = rest.by_row;
        for (int i = 0; i < block_.rows; ++i) {
            double fixed = 0;
            block_.by_row.each(i, [&](i32 j, double entry) {
                if (place[j] < 0) fixed += entry * lp_.lower[j];
                else lines.index.push_back(place[j]), lines.value.push_back(entry);
            });
            const double lower = lp_.lower[block_.columns + i] - fixed, upper = lp_.upper[block_.columns + i] - fixed;
            if (i32(lines.index.size()) == lines.start.back() && lower <= row_tolerance && upper >= -row_tolerance) continue;
            lines.start.push_back(lines.index.size()), ++rest.rows;
            rest.lower.push_back(lower), rest.upper.push_back(upper);
        }
        rest.by_column = lines.transposed(rest.columns);
        return rest;
    }

private:
    // A bound this far away helps nothing, and costs the simplex method its digits.
    static constexpr double largest_reach = 1e6;

    struct Change {
        int before, column;
        double old_lower, old_upper, lower, upper;
    };

    const ScenarioBlock& block_;
    ScenarioSimplex& lp_;
    std::vector<Change> changes_;
    std::vector<int> path_;

    bool tighten(int row, double sign, double limit) {
        if (std::isinf(limit)) return true;
        double room = limit, size = std::abs(limit);
        block_.by_row.each(row, [&](i32 j, double entry) {
            const double least = sign * entry * (sign * entry > 0 ? lp_.lower[j] : lp_.upper[j]);
            room -= least, size += std::abs(least);
        });
        if (std::isinf(size)) return true;
        room += row_tolerance + scenario_rounding * size;
        if (room < 0) return false;
        block_.by_row.each(row, [&](i32 j, double entry) {
            const double lower = lp_.lower[j], upper = lp_.upper[j];
            if (!block_.integer[j] || std::abs(entry) * (upper - lower) <= room) return;
            const double reach = std::floor(room / std::abs(entry));
            if (reach > largest_reach) return;
            if (sign * entry > 0) restrict(j, lower, lower + reach);
            else restrict(j, upper - reach, upper);
        });
        return true;
    }
};
