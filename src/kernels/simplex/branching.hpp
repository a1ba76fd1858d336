// Branch-and-bound on one scenario: dives, each from the open node with the least bound.
#pragma once

#include <optional>
#include <queue>

#include "simplex/domain.hpp"
#include "simplex/proof.hpp"

class ScenarioBranching {
public:
    double best = infinity;  // the cost of `solution`, if one below the cutoff was found
    std::vector<double> solution;
    i64 nodes = 0;

    // `offset` is added to every cost.
    ScenarioBranching(const ScenarioBlock& block, ScenarioSimplex& lp, const Workers& workers, double offset = 0)
        : block_(block), lp_(lp), workers_(workers), domain_(block, lp), offset_(offset) {}

    // The optimum is a multiple of `step`, if that is not 0.
    // Returns a bound on min(optimum, cutoff). Unless the nodes run out, it is within `gap` of min(best, cutoff).
    double run(double cutoff, double gap, double step, i64 node_limit) {
        cutoff_ = cutoff, gap_ = gap, step_ = step;
        set_goal();
        std::optional<Node> next = Node{}, sibling;
        while (next || !queue_.empty()) {
            const bool diving = next.has_value();
            const Node node = diving ? *next : queue_.top();
            if (!diving) queue_.pop();
            std::optional<Node> child;
            if (node.bound < goal_) {
                if (nodes >= node_limit || domain_.changes() > most_changes) leave_open(node.bound);
                else if (diving && nodes == 1 && shrinks(node)) return run_on_remainder(node.bound, node_limit);
                else child = explore(node);
            }
            if (sibling && (!child || child->bound - node.bound > setback * std::abs(node.bound))) {
                if (child) queue_.push(*child), queue_.push(child->other());
                next = std::exchange(sibling, {});
                continue;
            }
            if (sibling) queue_.push(*sibling);
            next = child, sibling = child ? std::optional(child->other()) : std::nullopt;
        }
        return std::min(rounded(open_), step_ > 0 ? rounded(std::min(best, cutoff_)) : goal_);
    }

private:
    static constexpr double integrality = 1e-9, step_noise = 1e-6;
    // A dive whose bound rises by this share in one step has run into a penalty, and tries the other side.
    static constexpr double setback = 0.02;
    static constexpr size_t most_changes = 2'000'000;  // 80 MB
    static constexpr int worth_shrinking = 16;         // fixed columns; fewer do not repay the copy

    // The bounds of change `from`, with `column` then moved up or down from `value`.
    struct Node {
        double bound = -infinity, value = 0;
        int from = -1, column = -1;
        bool up = false;

        Node other() const { return {bound, value, from, column, !up}; }
        bool operator<(const Node& other) const { return bound > other.bound; }
    };
    struct Gain {
        double sum = 0, count = 0;
    };

    const ScenarioBlock& block_;
    ScenarioSimplex& lp_;
    const Workers& workers_;
    ScenarioDomain domain_;
    DualProof proof_;
    std::priority_queue<Node> queue_;
    std::vector<Gain> gains_;  // pseudo-costs: for each column, down and up
    Gain all_gains_[2];
    std::vector<double> trial_;
    double offset_, cutoff_ = infinity, gap_ = 0, step_ = 0;
    double goal_ = infinity;  // a node with this bound holds nothing of interest
    double open_ = infinity;  // the least bound of a node that was left below the goal

    double rounded(double bound) const { return step_ > 0 ? step_ * std::ceil(bound / step_ - step_noise) : bound; }
    void leave_open(double bound) { open_ = std::min(open_, bound); }

    void set_goal() {
        const double level = std::min(best, cutoff_);
        goal_ = step_ > 0 ? rounded(level) - step_ * (1 - 2 * step_noise) : std::min(best - gap_, cutoff_);
    }

    // After the root: whether a quarter of the columns are fixed. A row that cannot hold stays for the search.
    bool shrinks(const Node& child) {
        if (block_.columns < worth_shrinking) return false;
        domain_.move_to(child.from);  // the other child may have been entered, and refuted without a node
        for (int row = 0; row < block_.rows; ++row) domain_.propagate_row(row);
        int fixed = 0;
        for (int j = 0; j < block_.columns; ++j) fixed += lp_.lower[j] == lp_.upper[j];
        if (fixed >= worth_shrinking && 4 * fixed >= block_.columns) return true;
        domain_.move_to(child.from);
        return false;
    }

    double run_on_remainder(double bound, i64 node_limit) {
        std::vector<i32> kept;
        const ScenarioBlock rest = domain_.remainder(kept);
        double offset = offset_;
        for (int j = 0; j < block_.columns; ++j)
            if (lp_.lower[j] == lp_.upper[j]) offset += lp_.cost[j] * lp_.lower[j];
        ScenarioSimplex lp;
        lp.load(rest), lp.start({});
        ScenarioBranching inner(rest, lp, workers_, offset);
        const double proved = inner.run(cutoff_, gap_, step_, node_limit - 1);
        nodes += inner.nodes, lp_.pivots += lp.pivots;
        if (inner.best < best) {
            best = inner.best, solution.assign(lp_.lower.begin(), lp_.lower.begin() + block_.columns);
            for (size_t k = 0; k < kept.size(); ++k) solution[kept[k]] = inner.solution[k];
        }
        return std::max(proved, rounded(bound));
    }

    bool enter(const Node& node) {
        if (node.column < 0) return true;
        domain_.move_to(node.from);
        double lower = lp_.lower[node.column], upper = lp_.upper[node.column];
        if (node.up) lower = std::max(lower, std::floor(node.value) + 1);
        else upper = std::min(upper, std::floor(node.value));
        if (lower > upper) return false;
        domain_.restrict(node.column, lower, upper);
        return domain_.propagate_column(node.column);
    }

    // Returns the more promising of the node's two children, if it has any.
    std::optional<Node> explore(const Node& node) {
        if (!enter(node)) return {};
        ++nodes;
        const auto ending = lp_.solve(workers_);
        if (ending == lp_.infeasible && proof_.bound(block_, lp_, lp_.ray.data(), false) > 0) return {};
        const double own = offset_ + proof_.bound(block_, lp_, lp_.duals(), true), bound = std::max(own, node.bound);
        if (node.column >= 0) learn(node, std::min(bound, goal_));
        if (bound >= goal_) return {};
        if (ending != lp_.optimal || std::isinf(own)) return leave_open(bound), std::nullopt;
        int column = choose(integrality);
        if (column < 0 && (accept() || (column = choose(0)) < 0)) {
            if (bound < goal_) leave_open(bound);
            return {};
        }
        const double value = lp_.x[column];
        domain_.fix_by_reduced_cost(proof_.reduced, goal_ - own);
        const bool up = value - std::floor(value) >= 0.3;  // setting a column decides more than clearing it
        return Node{bound, value, domain_.last, column, up};
    }

    void learn(const Node& node, double bound) {
        const double distance = std::max(std::abs(std::floor(node.value) + node.up - node.value), 1e-3);
        for (Gain* each : {&gains_[2 * node.column + node.up], &all_gains_[node.up]})
            each->sum += (bound - node.bound) / distance, ++each->count;
    }

    int choose(double tolerance) {
        auto expected = [&](int column, bool up) {
            const Gain &all = all_gains_[up], &own = gains_[2 * column + up];
            return (own.sum + (all.sum > 0 ? all.sum / all.count : 1)) / (own.count + 1);
        };
        int chosen = -1;
        double most = -1;
        for (i32 j : lp_.basis()) {
            if (j >= block_.columns || !block_.integer[j]) continue;
            const double value = std::clamp(lp_.x[j], lp_.lower[j], lp_.upper[j]), part = value - std::floor(value);
            if (std::min(part, 1 - part) <= tolerance) continue;
            gains_.resize(2 * block_.columns);
            const double score = part * expected(j, false) * (1 - part) * expected(j, true);
            if (score > most) chosen = j, most = score;
        }
        return chosen;
    }

    // Rounds the relaxation's solution, and tells whether it then holds.
    bool accept() {
        trial_.resize(block_.columns);
        double value = offset_;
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
            if (!(miss <= domain_.row_tolerance + scenario_rounding * size / 2)) return false;
        }
        if (value < std::min(best, cutoff_)) best = value, solution = trial_, set_goal();
        return true;
    }
};
