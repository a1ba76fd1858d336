// A dual simplex method with an explicit inverse, for one scenario's few rows.
// Nothing is believed on its word: bounds come from `DualProof`, and solutions are checked.
#pragma once

#include "hashing.hpp"
#include "scenario_block.hpp"
#include "workers.hpp"

class ScenarioSimplex {
public:
    enum Ending { optimal, infeasible, failed };
    // Ten times the tolerance of the master, so that a feasibility cut always moves its point.
    static constexpr double primal_tolerance = 1e-8;

    std::vector<double> cost, lower, upper, x;
    std::vector<double> ray;  // after `infeasible`: row multipliers that should prove it
    i64 pivots = 0;

    // Takes the block's data. The caller may change costs and bounds before `start`.
    void load(const ScenarioBlock& block) {
        block_ = &block, m_ = block.rows, n_ = block.columns;
        cost = block.cost, lower = block.lower, upper = block.upper;
        cost.resize(n_ + m_);
        for (auto* each : {&x, &reduced_, &row_}) each->assign(n_ + m_, 0);
        for (auto* each : {&ray, &column_, &weight_}) each->resize(m_);
    }

    void start(const std::vector<i32>& basis) { factorize(basis), price(); }
    const std::vector<i32>& basis() const { return head_; }
    const double* duals() const { return reduced_.data() + n_; }

    // Goes on from the present basis, under bounds that may have changed.
    Ending solve(const Workers& workers) {
        if (age_ > refactor_after) start(std::vector(head_));
        for (int round = 0; round < most_rounds; ++round) {
            const bool perturbed = round % 2;
            place();
            if (perturbed) perturb(round);
            const Ending ending = iterate((20 + 2 * m_) << (round + 2 * perturbed), workers);
            if (!perturbed && ending != failed && !far_off_) return ending;
            start(std::vector(head_));
            if (ending == infeasible && round > 1) return ending;
            if (ending != failed && !perturbed) return place(), iterate(100 + 10 * m_, workers);
        }
        return failed;
    }

private:
    static constexpr double dual_tolerance = 1e-11, smallest_pivot = 1e-9;
    // Stands in for a missing bound until the column enters the basis.
    static constexpr double far = 1e9;
    static constexpr int refactor_after = 200, most_rounds = 7;

    const ScenarioBlock* block_ = nullptr;
    int m_ = 0, n_ = 0, age_ = 0;
    bool far_off_ = false;  // values have been so large that they need computing afresh
    std::vector<i32> head_, candidates_;
    std::vector<u8> basic_;
    std::vector<double> inverse_, reduced_, row_, column_, weight_;

    double* line(int row) { return inverse_.data() + size_t(row) * m_; }

    void solve_column(int variable) {
        if (variable >= n_) {
            for (int i = 0; i < m_; ++i) column_[i] = -line(i)[variable - n_];
            return;
        }
        std::ranges::fill(column_, 0);
        block_->by_column.each(variable, [&](i32 row, double entry) {
            for (int i = 0; i < m_; ++i) column_[i] += entry * line(i)[row];
        });
    }

    void exchange(int position, int entering) {
        double* const pivot_line = line(position);
        const double factor = 1 / column_[position];
        for (int k = 0; k < m_; ++k) pivot_line[k] *= factor;
        for (int i = 0; i < m_; ++i) {
            if (i == position || std::abs(column_[i]) < 1e-14) continue;
            double* const other = line(i);
            const double multiple = column_[i];
            for (int k = 0; k < m_; ++k) other[k] -= multiple * pivot_line[k];
            weight_[i] = 0;
        }
        weight_[position] = 0;
        basic_[head_[position]] = false, basic_[entering] = true, head_[position] = entering;
    }

    // The steepest-edge weight, computed only for rows that are candidates to leave.
    double weight(int position) {
        if (weight_[position] == 0)
            for (int k = 0; k < m_; ++k) weight_[position] += line(position)[k] * line(position)[k];
        return weight_[position];
    }

    // A column that would make the basis singular stays out.
    void factorize(const std::vector<i32>& basis) {
        inverse_.assign(size_t(m_) * m_, 0), basic_.assign(n_ + m_, false), head_.resize(m_), age_ = 0;
        for (int i = 0; i < m_; ++i) line(i)[i] = -1, head_[i] = n_ + i, basic_[n_ + i] = true, weight_[i] = 1;
        candidates_.assign(m_, true);
        for (i32 variable : basis)
            if (variable >= n_) candidates_[variable - n_] = false;
        for (i32 variable : basis) {
            if (variable >= n_) continue;
            solve_column(variable);
            int best = -1;
            double largest = smallest_pivot;
            for (int i = 0; i < m_; ++i)
                if (candidates_[i] && std::abs(column_[i]) > largest) best = i, largest = std::abs(column_[i]);
            if (best >= 0) exchange(best, variable), candidates_[best] = false;
        }
    }

    void price() {
        std::ranges::copy(cost, reduced_.begin());
        double* const dual = reduced_.data() + n_;
        for (int i = 0; i < m_; ++i)
            if (const double own = cost[head_[i]]; own != 0)
                for (int k = 0; k < m_; ++k) dual[k] += own * line(i)[k];
        for (int i = 0; i < m_; ++i)
            block_->by_row.each(i, [&](i32 column, double entry) { reduced_[column] -= dual[i] * entry; });
        for (i32 variable : head_) reduced_[variable] = 0;
    }

    // Puts each nonbasic variable on the bound that its reduced cost asks for; the basic ones follow.
    void place() {
        far_off_ = false;
        std::ranges::fill(column_, 0);
        for (int j = 0; j < n_ + m_; ++j) {
            if (basic_[j]) continue;
            const double slope = reduced_[j];
            double value = slope > 0 ? lower[j] : upper[j];
            if (std::abs(slope) <= dual_tolerance) value = x[j] >= upper[j] ? upper[j] : lower[j];
            if (std::isinf(value)) {
                if (std::abs(slope) > 100 * dual_tolerance) value = std::copysign(far, value), far_off_ = true;
                else value = std::isfinite(lower[j]) ? lower[j] : std::isfinite(upper[j]) ? upper[j] : 0;
            }
            x[j] = value;
            if (j >= n_) column_[j - n_] += value;
            else if (value != 0) block_->by_column.each(j, [&](i32 i, double entry) { column_[i] -= entry * value; });
        }
        for (int i = 0; i < m_; ++i) {
            double sum = 0;
            for (int k = 0; k < m_; ++k) sum += line(i)[k] * column_[k];
            x[head_[i]] = sum;
        }
    }

    // Breaks the ties on which the method has been circling.
    void perturb(int round) {
        for (int j = 0; j < n_ + m_; ++j) {
            if (basic_[j] || (x[j] != lower[j] && x[j] != upper[j])) continue;
            const double shift = (1 + std::abs(cost[j])) * 1e-10 * double(1024 + scramble(j * 8 + round) % 1024);
            reduced_[j] += x[j] == lower[j] ? shift : -shift;
        }
    }

    int leaving() {
        int best = -1;
        double most = 0;
        for (int i = 0; i < m_; ++i) {
            const int j = head_[i];
            const double miss = std::max(lower[j] - x[j], x[j] - upper[j]);
            if (miss <= primal_tolerance + scenario_rounding * std::abs(x[j])) continue;
            if (const double score = miss * miss / weight(i); score > most) best = i, most = score;
        }
        return best;
    }

    void solve_row(int position, double sign) {
        std::ranges::fill(row_, 0);
        for (int i = 0; i < m_; ++i) {
            const double multiple = sign * line(position)[i];
            if (std::abs(multiple) < 1e-14) continue;
            row_[n_ + i] = -multiple;
            block_->by_row.each(i, [&](i32 column, double entry) { row_[column] += multiple * entry; });
        }
        candidates_.clear();
        for (int j = 0; j < n_ + m_; ++j) {
            const bool moves = ((row_[j] > smallest_pivot) & (x[j] < upper[j])) |
                               ((row_[j] < -smallest_pivot) & (x[j] > lower[j]));
            if (moves & !basic_[j]) candidates_.push_back(j);
        }
    }

    // Harris's test: the largest pivot among the ratios that are least within the tolerance.
    int take_candidate() {
        double limit = infinity, largest = 0;
        for (i32 j : candidates_)
            limit = std::min(limit, std::max(reduced_[j] / row_[j], 0.0) + dual_tolerance / std::abs(row_[j]));
        size_t best = 0;
        for (size_t k = 0; k < candidates_.size(); ++k) {
            const i32 j = candidates_[k];
            if (std::abs(row_[j]) > largest && reduced_[j] / row_[j] <= limit) best = k, largest = std::abs(row_[j]);
        }
        const int chosen = candidates_[best];
        candidates_[best] = candidates_.back(), candidates_.pop_back();
        return chosen;
    }

    void move(int variable, double distance) {
        for (int i = 0; i < m_; ++i) x[head_[i]] -= distance * column_[i];
        x[variable] += distance;
    }

    Ending iterate(int limit, const Workers& workers) {
        for (int count = 0; count < limit; ++count) {
            const int position = leaving();
            if (position < 0) return optimal;
            workers.check();
            const int left = head_[position];
            const double sign = x[left] > upper[left] ? 1 : -1, goal = sign > 0 ? upper[left] : lower[left];
            solve_row(position, sign);
            int entering;
            while (true) {  // a column whose whole range is not enough flips to its other bound
                if (candidates_.empty()) {
                    for (int i = 0; i < m_; ++i) ray[i] = sign * line(position)[i];
                    return infeasible;
                }
                entering = take_candidate();
                solve_column(entering);
                const double end = row_[entering] > 0 ? upper[entering] : lower[entering];
                if ((end - x[entering]) * row_[entering] >= sign * (x[left] - goal) - primal_tolerance) break;
                move(entering, end - x[entering]), x[entering] = end;
            }
            const double ratio = std::max(reduced_[entering] / row_[entering], 0.0);
            if (ratio > 0)
                for (int j = 0; j < n_ + m_; ++j) reduced_[j] -= ratio * row_[j];
            move(entering, (x[left] - goal) / column_[position]), x[left] = goal;
            exchange(position, entering);
            for (i32 variable : head_) reduced_[variable] = 0;
            ++pivots, ++age_;
        }
        return failed;
    }
};
