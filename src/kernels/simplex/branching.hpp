// Branch-and-bound on one small program: dives, which go back to the open node with the least bound.
#pragma once

#include <array>
#include <optional>
#include <queue>

#include "simplex/domain.hpp"
#include "simplex/proof.hpp"

class BranchAndBound {
public:
    double best = infinity;  // the cost of `solution`, if one below the cutoff was found
    std::vector<double> solution;
    std::vector<u8> root_status;
    bool unbounded = false;  // the relaxation is, along the simplex method's ray
    i64 nodes = 0;

    // `offset` is added to every cost.
    BranchAndBound(Simplex& lp, const u8* integer, const Workers& workers, double offset = 0)
        : matrix_(*lp.matrix),
          lp_(lp),
          integer_(integer),
          workers_(workers),
          domain_(lp, integer),
          offset_(offset) {}

    // The optimum is a multiple of `step`, if that is not 0. Returns a bound on min(optimum, cutoff). Unless
    // the nodes run out, it is within `gap` of min(best, cutoff).
    double run(double cutoff, double gap, double step, i64 node_limit) {
        cutoff_ = cutoff, gap_ = gap, step_ = step;
        set_goal();
        stack_.push_back({});
        while (!stack_.empty() || !queue_.empty()) {
            const Node node = next();
            if (node.bound >= goal_ || nodes >= node_limit || domain_.changes() > most_changes) {
                leave(node.bound);
            } else if (nodes == 1 && stack_.size() == 1 && queue_.empty() && shrinks(node)) {
                return run_on_remainder(node.bound, node_limit);
            } else if (const std::optional<Node> child = explore(node)) {
                // A first dive whose bound jumps has run into a penalty, and tries the other side.
                const bool setback = best == infinity &&
                                     child->bound - node.bound > setback_share * std::abs(node.bound) &&
                                     !stack_.empty() && stack_.back().from == node.from;
                if (setback)
                    queue_.push(*child), queue_.push(child->other());
                else
                    stack_.push_back(child->other()), stack_.push_back(*child), diving_ = true;
                diving_ |= setback;
            }
        }
        return std::min({rounded(left_), best, cutoff_});
    }

    // Takes a solution that is known to be feasible, if it is the best.
    void offer(const double* x) {
        double value = offset_;
        for (int j = 0; j < matrix_.columns; ++j) value += lp_.cost[j] * x[j];
        if (value < best) best = value, solution.assign(x, x + matrix_.columns);
    }

private:
    static constexpr double step_noise = 1e-6, setback_share = 0.02;
    // A dive backtracks while its bound is within this share of the gap from the least.
    static constexpr double backtrack_share = 0.7;
    static constexpr size_t most_changes = 4'000'000;  // 160 MB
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

    const SparseMatrix& matrix_;
    Simplex& lp_;
    const u8* integer_;
    const Workers& workers_;
    Domain domain_;
    DualProof proof_;
    std::vector<Node> stack_;
    std::priority_queue<Node> queue_;
    std::vector<Gain> gains_;  // pseudocosts: for each column, down and up
    std::array<Gain, 2> all_gains_;
    std::vector<double> trial_;
    bool diving_ = true;
    double offset_, cutoff_ = infinity, gap_ = 0, step_ = 0;
    double goal_ = infinity;  // a node with this bound holds nothing of interest
    double left_ = infinity;  // the least bound of a node that got no more work

    double rounded(double bound) const {
        return step_ > 0 ? step_ * std::ceil(bound / step_ - step_noise) : bound;
    }
    void leave(double bound) { left_ = std::min(left_, bound); }

    void set_goal() {
        goal_ = std::min(best - gap_, cutoff_);
        if (step_ > 0 && goal_ < infinity)
            goal_ = std::min(goal_, rounded(goal_) - step_ * (1 - 2 * step_noise));
    }

    Node next() {
        if (!std::exchange(diving_, false) && !stack_.empty() && stack_.back().bound < goal_) {
            const double least = std::min(stack_[0].bound, queue_.empty() ? infinity : queue_.top().bound);
            // With nothing to beat, only going deep finds a solution.
            if (goal_ < infinity && stack_.back().bound - least > backtrack_share * (goal_ - least))
                for (; !stack_.empty(); stack_.pop_back()) queue_.push(stack_.back());
        }
        const Node node = stack_.empty() ? queue_.top() : stack_.back();
        stack_.empty() ? queue_.pop() : stack_.pop_back();
        return node;
    }

    // After the root: whether a quarter of the columns are fixed. A row that cannot hold stays for the
    // search.
    bool shrinks(const Node& child) {
        if (matrix_.columns < worth_shrinking) return false;
        for (int row = 0; row < matrix_.rows; ++row) domain_.propagate_row(row);
        int fixed = 0;
        for (int j = 0; j < matrix_.columns; ++j) fixed += lp_.lower[j] == lp_.upper[j];
        if (fixed >= worth_shrinking && 4 * fixed >= matrix_.columns) return true;
        domain_.move_to(child.from);
        return false;
    }

    double run_on_remainder(double bound, i64 node_limit) {
        const Domain::Remainder rest = domain_.remainder();
        Simplex lp;
        lp.tolerance = lp_.tolerance;
        lp.load(rest.matrix);
        lp.cost = rest.cost, lp.lower = rest.lower, lp.upper = rest.upper;
        lp.start(rest.status);
        BranchAndBound inner(lp, rest.integer.data(), workers_, offset_ + rest.offset);
        inner.best = best;
        const double proved = inner.run(cutoff_, gap_, step_, node_limit - 1);
        nodes += inner.nodes, lp_.pivots += lp.pivots, lp_.work += lp.work;
        if (inner.best < best) {
            best = inner.best, solution.assign(lp_.lower.begin(), lp_.lower.begin() + matrix_.columns);
            for (size_t k = 0; k < rest.kept.size(); ++k) solution[rest.kept[k]] = inner.solution[k];
        }
        return std::min({std::max(proved, rounded(bound)), rounded(left_), best, cutoff_});
    }

    bool enter(const Node& node) {
        if (node.column < 0) return true;
        domain_.move_to(node.from);
        double lower = lp_.lower[node.column], upper = lp_.upper[node.column];
        if (node.up)
            lower = std::max(lower, std::floor(node.value) + 1);
        else
            upper = std::min(upper, std::floor(node.value));
        if (lower > upper) return false;
        domain_.restrict(node.column, lower, upper);
        return domain_.propagate_column(node.column);
    }

    // Returns the more promising of the node's two children, if it has any.
    std::optional<Node> explore(const Node& node) {
        if (!enter(node)) return {};
        ++nodes;
        Simplex::Ending ending{};
        const double own = offset_ + proof_.solve(lp_, ending, workers_, goal_ - offset_);
        if (own == infinity) return {};
        if (node.column < 0) root_status = lp_.status, unbounded = ending == Simplex::unbounded;
        const double bound = std::max(own, node.bound);
        if (node.column >= 0) learn(node, std::min(bound, goal_));
        if (bound >= goal_ || ending != Simplex::optimal || std::isinf(own))
            return leave(bound), std::nullopt;
        int column = choose(lp_.tolerance.integrality);
        if (column < 0 && !accept()) column = choose(0);
        if (column < 0) return leave(bound), std::nullopt;
        const double value = lp_.x[column];
        const size_t changes = domain_.changes();
        domain_.fix_by_reduced_cost(proof_.reduced, goal_ - own);
        if (domain_.changes() > changes) leave(goal_);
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
        for (i32 j : lp_.head()) {
            if (j >= matrix_.columns || !integer_[j]) continue;
            const double value = std::clamp(lp_.x[j], lp_.lower[j], lp_.upper[j]),
                         part = value - std::floor(value);
            if (std::min(part, 1 - part) <= tolerance) continue;
            gains_.resize(2 * matrix_.columns);
            const double score = part * expected(j, false) * (1 - part) * expected(j, true);
            if (score > most) chosen = j, most = score;
        }
        return chosen;
    }

    // Rounds the relaxation's solution, and tells whether it then holds.
    bool accept() {
        trial_.resize(matrix_.columns);
        for (int j = 0; j < matrix_.columns; ++j)
            trial_[j] = std::clamp(integer_[j] ? std::rint(lp_.x[j]) : lp_.x[j], lp_.lower[j], lp_.upper[j]);
        if (!meets_rows(lp_, trial_.data())) return false;
        double value = offset_;
        for (int j = 0; j < matrix_.columns; ++j) value += lp_.cost[j] * trial_[j];
        if (value < std::min(best, cutoff_)) best = value, solution = trial_, set_goal();
        return true;
    }
};
