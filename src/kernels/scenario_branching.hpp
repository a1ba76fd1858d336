// Depth-first branch-and-bound on one scenario.
#pragma once

#include "scenario_proof.hpp"

class ScenarioBranching {
public:
    double best = infinity;  // the cost of `solution`, if one below the cutoff was found
    std::vector<double> solution;
    i64 nodes = 0;

    ScenarioBranching(const ScenarioBlock& block, ScenarioSimplex& lp, const Workers& workers)
        : block_(block), lp_(lp), workers_(workers), gains_(2 * block.columns) {}

    // Returns a bound on min(optimum, cutoff). Unless the nodes run out, it is within `gap` of min(best, cutoff).
    double run(double cutoff, double gap, double step, i64 node_limit) {
        cutoff_ = cutoff, gap_ = gap, step_ = step, node_limit_ = node_limit;
        set_goal();
        explore(-infinity, 0, nullptr, 0);
        return std::min(rounded(open_), step_ > 0 ? rounded(std::min(best, cutoff_)) : goal_);
    }

private:
    static constexpr double integrality = 1e-9, row_tolerance = 1e-7, step_noise = 1e-6;
    static constexpr int deepest = 1000;  // the stack's limit, which only unbounded integers reach

    struct Gain {
        double sum = 0, count = 0;
    };
    struct Saved {
        int column;
        double lower, upper;
    };

    const ScenarioBlock& block_;
    ScenarioSimplex& lp_;
    const Workers& workers_;
    DualProof proof_;
    std::vector<Gain> gains_;  // pseudo-costs: for each column, down and up
    Gain all_gains_;
    std::vector<Saved> trail_;
    std::vector<double> trial_;
    double cutoff_ = infinity, gap_ = 0, step_ = 0;
    double goal_ = infinity;  // a node with this bound holds nothing of interest
    double open_ = infinity;  // the least bound of a node that was left below the goal
    i64 node_limit_ = 0;

    double rounded(double bound) const { return step_ > 0 ? step_ * std::ceil(bound / step_ - step_noise) : bound; }

    void set_goal() {
        const double level = std::min(best, cutoff_);
        goal_ = step_ > 0 ? rounded(level) - step_ * (1 - 2 * step_noise) : std::min(best - gap_, cutoff_);
    }

    void restrict(int column, double lower, double upper) {
        trail_.push_back({column, lp_.lower[column], lp_.upper[column]});
        lp_.lower[column] = lower, lp_.upper[column] = upper;
    }

    void undo(size_t mark) {
        for (; trail_.size() > mark; trail_.pop_back()) {
            const Saved& saved = trail_.back();
            lp_.lower[saved.column] = saved.lower, lp_.upper[saved.column] = saved.upper;
        }
    }

    void leave_open(double bound) { open_ = std::min(open_, bound); }

    void explore(double inherited, int depth, Gain* gain, double distance) {
        if (inherited >= goal_) return;
        if (nodes >= node_limit_ || depth > deepest) return leave_open(inherited);
        ++nodes;
        const auto ending = lp_.solve(workers_);
        if (ending == lp_.infeasible && proof_.bound(block_, lp_, lp_.ray.data(), false) > 0) return;
        const double own = proof_.bound(block_, lp_, lp_.duals(), true), bound = std::max(own, inherited);
        if (gain && std::isfinite(inherited))
            for (Gain* each : {gain, &all_gains_}) each->sum += (std::min(bound, goal_) - inherited) / distance, ++each->count;
        if (bound >= goal_) return;
        if (ending != lp_.optimal || std::isinf(own)) return leave_open(bound);
        int column = choose(integrality);
        if (column < 0 && (accept() || (column = choose(0)) < 0)) return bound < goal_ ? leave_open(bound) : void();
        const double value = lp_.x[column], down = std::floor(value);
        const size_t mark = trail_.size();
        fix_by_reduced_cost(own);
        const bool up_first = value - down >= 0.3;  // setting a column decides more than clearing it
        for (const bool up : {up_first, !up_first}) {
            const double lower = up ? std::max(down + 1, lp_.lower[column]) : lp_.lower[column];
            const double upper = up ? lp_.upper[column] : std::min(down, lp_.upper[column]);
            if (lower > upper) continue;
            const size_t before = trail_.size();
            restrict(column, lower, upper);
            if (propagate(column))
                explore(bound, depth + 1, &gains_[2 * column + up], std::max(std::abs(down + up - value), 1e-3));
            undo(before);
        }
        undo(mark);
    }

    int choose(double tolerance) const {
        const double usual = all_gains_.sum > 0 ? all_gains_.sum / all_gains_.count : 1;
        auto expected = [&](int side) { return (gains_[side].sum + usual) / (gains_[side].count + 1); };
        int chosen = -1;
        double most = -1;
        for (i32 j : lp_.basis()) {
            if (j >= block_.columns || !block_.integer[j]) continue;
            const double value = std::clamp(lp_.x[j], lp_.lower[j], lp_.upper[j]), part = value - std::floor(value);
            if (std::min(part, 1 - part) <= tolerance) continue;
            const double score = part * expected(2 * j) * (1 - part) * expected(2 * j + 1);
            if (score > most) chosen = j, most = score;
        }
        return chosen;
    }

    // A column cannot move further from its bound than the gap pays for.
    void fix_by_reduced_cost(double bound) {
        const double room = goal_ - bound;
        for (int j = 0; j < block_.columns; ++j) {
            const double slope = proof_.reduced[j], lower = lp_.lower[j], upper = lp_.upper[j];
            if (!(std::abs(slope) * (upper - lower) > room)) continue;
            double reach = room / std::abs(slope) * (1 + 1e-9);
            if (block_.integer[j]) reach = std::floor(reach);
            else if (reach > (upper - lower) / 4 || upper - lower < 1e-3) continue;
            if (slope > 0) restrict(j, lower, lower + reach);
            else restrict(j, upper - reach, upper);
        }
    }

    // Tightens the integers that share a row with `changed`. Returns false if a row cannot hold.
    bool propagate(int changed) {
        bool possible = true;
        block_.by_column.each(changed, [&](i32 row, double) {
            possible = possible && tighten(row, 1, lp_.upper[block_.columns + row]) &&
                       tighten(row, -1, -lp_.lower[block_.columns + row]);
        });
        return possible;
    }

    bool tighten(int row, double sign, double limit) {
        if (std::isinf(limit)) return true;
        double room = limit, size = std::abs(limit);
        block_.by_row.each(row, [&](i32 j, double entry) {
            const double least = sign * entry * (sign * entry > 0 ? lp_.lower[j] : lp_.upper[j]);
            room -= least, size += std::abs(least);
        });
        room += row_tolerance + scenario_rounding * size;
        if (room < 0 || std::isinf(room)) return room > 0;
        block_.by_row.each(row, [&](i32 j, double entry) {
            const double lower = lp_.lower[j], upper = lp_.upper[j];
            if (!block_.integer[j] || std::abs(entry) * (upper - lower) <= room) return;
            const double reach = std::floor(room / std::abs(entry));
            if (sign * entry > 0) restrict(j, lower, lower + reach);
            else restrict(j, upper - reach, upper);
        });
        return true;
    }

    // Rounds the relaxation's solution, and tells whether it then holds.
    bool accept() {
        trial_.resize(block_.columns);
        double value = 0;
        for (int j = 0; j < block_.columns; ++j) {
            trial_[j] = std::clamp(block_.integer[j] ? std::rint(lp_.x[j]) : lp_.x[j], lp_.lower[j], lp_.upper[j]);
            value += lp_.cost[j] * trial_[j];
        }
        for (int i = 0, j = block_.columns; i < block_.rows; ++i, ++j) {
            double activity = 0, size = 0;
            block_.by_row.each(i, [&](i32 k, double entry) {
                activity += entry * trial_[k], size += std::abs(entry * trial_[k]);
            });
            const double miss = std::max(lp_.lower[j] - activity, activity - lp_.upper[j]);
            if (!(miss <= row_tolerance + scenario_rounding * size / 2)) return false;
        }
        if (value < std::min(best, cutoff_)) best = value, solution = trial_, set_goal();
        return true;
    }
};
