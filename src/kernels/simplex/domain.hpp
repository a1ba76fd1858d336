// The bounds of a program's columns during branch-and-bound, and what follows from them.
#pragma once

#include "simplex/simplex.hpp"

class Domain {
public:
    int last = -1;  // the newest change that is in force, which names the present bounds

    Domain(Simplex& lp, const u8* integer) : matrix_(*lp.matrix), lp_(lp), integer_(integer) {}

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
        for (int j = 0; j < matrix_.columns; ++j) {
            const double slope = reduced[j], lower = lp_.lower[j], upper = lp_.upper[j];
            if (!(std::abs(slope) * (upper - lower) > room)) continue;
            double reach = room / std::abs(slope) * (1 + 1e-9);
            if (integer_[j])
                reach = std::floor(reach);
            else if (reach > (upper - lower) / 4 || upper - lower < 1e-3)
                continue;
            if (reach > largest_reach || reach >= upper - lower) continue;
            if (slope > 0)
                restrict(j, lower, lower + reach);
            else
                restrict(j, upper - reach, upper);
        }
    }

    // These tighten the integers of some rows, and return false if a row cannot hold.
    bool propagate_row(int row) {
        return tighten(row, 1, lp_.upper[matrix_.columns + row]) &&
               tighten(row, -1, -lp_.lower[matrix_.columns + row]);
    }
    bool propagate_column(int column) {
        bool possible = true;
        matrix_.by_column.each(column, [&](i32 row, double) { possible = possible && propagate_row(row); });
        return possible;
    }

    // The program without its fixed columns and the rows that cannot bind.
    struct Remainder {
        SparseMatrix matrix;
        std::vector<i32> kept;
        std::vector<double> cost, lower, upper;
        std::vector<u8> integer, status;
        double offset = 0;
    };

    Remainder remainder() const {
        Remainder rest;
        const int n = matrix_.columns;
        std::vector<i32> place(n, -1);
        auto keep = [&](int j, double fixed) {
            rest.cost.push_back(lp_.cost[j]), rest.status.push_back(lp_.status[j]);
            rest.lower.push_back(lp_.lower[j] - fixed), rest.upper.push_back(lp_.upper[j] - fixed);
        };
        for (int j = 0; j < n; ++j) {
            if (lp_.lower[j] == lp_.upper[j])
                rest.offset += lp_.cost[j] * lp_.lower[j];
            else
                place[j] = i32(rest.kept.size()), rest.kept.push_back(j), rest.integer.push_back(integer_[j]),
                keep(j, 0);
        }
        SparseLines lines;
        for (int i = 0; i < matrix_.rows; ++i) {
            double fixed = 0, least = 0, most = 0;
            matrix_.by_row.each(i, [&](i32 j, double entry) {
                least += entry * (entry > 0 ? lp_.lower : lp_.upper)[j];
                most += entry * (entry > 0 ? lp_.upper : lp_.lower)[j];
                if (place[j] < 0) fixed += entry * lp_.lower[j];
            });
            if (least >= lp_.lower[n + i] - lp_.tolerance.primal &&
                most <= lp_.upper[n + i] + lp_.tolerance.primal)
                continue;
            matrix_.by_row.each(i, [&](i32 j, double entry) {
                if (place[j] >= 0) lines.add(place[j], entry);
            });
            lines.end_line(), keep(n + i, fixed);
        }
        rest.matrix = SparseMatrix(std::move(lines), int(rest.kept.size()));
        return rest;
    }

private:
    // A bound this far away helps nothing, and costs the simplex method its digits.
    static constexpr double largest_reach = 1e6;

    struct Change {
        int before, column;
        double old_lower, old_upper, lower, upper;
    };

    const SparseMatrix& matrix_;
    Simplex& lp_;
    const u8* integer_;
    std::vector<Change> changes_;
    std::vector<int> path_;

    bool tighten(int row, double sign, double limit) {
        if (std::isinf(limit)) return true;
        double room = limit, size = std::abs(limit);
        matrix_.by_row.each(row, [&](i32 j, double entry) {
            const double least = sign * entry * (sign * entry > 0 ? lp_.lower[j] : lp_.upper[j]);
            room -= least, size += std::abs(least);
        });
        if (std::isinf(size)) return true;
        room += lp_.tolerance.row + lp_.tolerance.rounding * size;
        if (room < 0) return false;
        matrix_.by_row.each(row, [&](i32 j, double entry) {
            const double lower = lp_.lower[j], upper = lp_.upper[j];
            if (!integer_[j] || std::abs(entry) * (upper - lower) <= room) return;
            const double reach = std::floor(room / std::abs(entry));
            if (reach > largest_reach) return;
            if (sign * entry > 0)
                restrict(j, lower, lower + reach);
            else
                restrict(j, upper - reach, upper);
        });
        return true;
    }
};
