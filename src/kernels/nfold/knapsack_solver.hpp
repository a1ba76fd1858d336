// The cheapest point of a knapsack brick, under any costs and bounds.
#pragma once

#include "nfold/choice_knapsack.hpp"
#include "nfold/knapsack_search.hpp"

class KnapsackSolver {
public:
    double value = infinity;  // of the point that `solve` wrote
    ChoiceKnapsack lists;
    KnapsackSearch search;

    explicit KnapsackSolver(const Workers& workers) : workers_(workers) {}

    // Writes a point to `x`, and returns a bound that is within `gap` of its value unless `effort` runs out.
    double solve(const KnapsackForm& form, const double* cost, const double* lower, const double* upper,
                 double gap, i64 effort, double* x) {
        value = infinity;
        for (int j = 0; j < form.columns; ++j)
            if (lower[j] > upper[j]) return infinity;
        const double closed = can_close(form, lower) ? 0 : infinity;
        const bool can_open = form.opening < 0 || upper[form.opening] > 0;
        const double bound =
            can_open ? solve_open(form, cost, lower, upper, closed, gap, effort, x) : infinity;
        if (closed <= value && closed < infinity) std::fill_n(x, form.columns, 0), value = 0;
        return std::min(bound, value);
    }

    // The same among the points with the opening column at 1 that cost less than `cutoff`.
    double solve_open(const KnapsackForm& form, const double* cost, const double* lower, const double* upper,
                      double cutoff, double gap, i64 effort, double* x) {
        std::copy_n(lower, form.columns, x);
        if (form.opening >= 0) x[form.opening] = 1;
        value = infinity;
        if (form.capacities() == 1) return by_lists(form, cost, upper, cutoff, gap, effort, x);
        const double bound =
            search.run(form, cost, lower, upper, cutoff, gap, 1, false, 64 * effort, workers_);
        if (search.found.empty()) return bound;
        for (i32 j : search.found.top().items) ++x[j];
        return value = search.found.top().cost, bound;
    }

    static bool can_close(const KnapsackForm& form, const double* lower) {
        return form.opening >= 0 &&
               std::all_of(lower, lower + form.columns, [](double each) { return each == 0; });
    }

private:
    struct Piece {
        i32 column;
        double amount;
    };

    const Workers& workers_;
    std::vector<Piece> pieces_;

    i32 piece(i32 column, double amount) {
        return pieces_.push_back({column, amount}), i32(pieces_.size()) - 1;
    }

    double by_lists(const KnapsackForm& form, const double* cost, const double* upper, double cutoff,
                    double gap, i64 effort, double* x) {
        const double* weight = form.weight.data();
        double room = form.capacity[0], start = 0;
        for (int j = 0; j < form.columns; ++j) {
            // A column that frees room starts from its upper bound.
            if (weight[j] <= 0 && !form.in_choice[j] && (weight[j] < 0 || cost[j] < 0))
                turned_.push_back({j, upper[j] - x[j]}), x[j] = upper[j];
            room -= weight[j] * x[j], start += cost[j] * x[j];
        }
        lists.clear(), pieces_.clear();
        // Pieces of 1, 2, 4, ... and a remainder add up to every value of a range.
        auto add_range = [&](i32 j, double range, double sign) {
            for (int power = 0; range > 0; ++power) {
                const double size = std::min(std::ldexp(1.0, power), range);
                lists.add_item(sign * size * weight[j], sign * size * cost[j], piece(j, sign * size));
                range -= size;
            }
        };
        for (int j = 0; j < form.columns; ++j)
            if (cost[j] < 0 && weight[j] > 0 && !form.in_choice[j] && (weight[j] <= room || !form.plain))
                add_range(j, upper[j] - x[j], 1);
        for (const auto [j, range] : turned_)
            if (cost[j] > 0) add_range(j, range, -1);
        turned_.clear();
        for (int choice = 0; choice < form.choices.lines(); ++choice) {
            double taken = 0;
            form.choices.each(choice, [&](i32 j, double) { taken += x[j]; });
            if (taken == 1 || (taken == 0 && !form.required[choice])) lists.add(0, 0, -1);
            form.choices.each(choice, [&](i32 j, double) {
                if (taken == 0 && upper[j] > 0) lists.add(weight[j], cost[j], piece(j, 1));
            });
            lists.end_group();
        }
        const double bound = start + lists.solve(room, cutoff - start, gap, effort, workers_);
        if (lists.best == infinity) return bound;
        for (i32 tag : lists.tags)
            if (tag >= 0) x[pieces_[tag].column] += pieces_[tag].amount;
        return value = start + lists.best, bound;
    }

    std::vector<Piece> turned_;
};
