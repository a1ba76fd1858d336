// A dual simplex method with an explicit inverse, for one scenario's few rows.
// Nothing is believed on its word: bounds come from `DualProof`, and solutions are checked.
#pragma once

#include "hashing.hpp"
#include "simplex/block.hpp"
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
        touched_.resize(n_ + m_ + 1), choice_.resize(n_ + m_ + 1), touched_count_ = 0;
    }

    // Keeps the last block's basis, which suits a block with the same matrix. Otherwise as `start`.
    void follow(bool same_matrix) { same_matrix && age_ <= refactor_after ? price() : start(std::vector(head_)); }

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

    struct Choice {
        double ratio, loose_ratio;
        i32 variable;
    };

    const ScenarioBlock* block_ = nullptr;
    int m_ = 0, n_ = 0, age_ = 0, touched_count_ = 0, choices_ = 0;
    bool far_off_ = false;  // values have been so large that they need computing afresh
    std::vector<i32> head_, touched_;
    std::vector<Choice> choice_;
    std::vector<u8> basic_, replaceable_;
    std::vector<double> inverse_, reduced_, row_, column_, weight_;

    double* line(int row) { return inverse_.data() + size_t(row) * m_; }

    // Four sums, which the processor can work on at once.
    double dot(const double* a, const double* b) const {
        double sums[4] = {};
        int k = 0;
        for (; k + 4 <= m_; k += 4)
            for (int lane = 0; lane < 4; ++lane) sums[lane] += a[k + lane] * b[k + lane];
        for (; k < m_; ++k) sums[0] += a[k] * b[k];
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }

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
        double* __restrict const pivot_line = line(position);
        const double factor = 1 / column_[position];
        for (int k = 0; k < m_; ++k) pivot_line[k] *= factor;
        for (int i = 0; i < m_; ++i) {
            if (i == position || std::abs(column_[i]) < 1e-14) continue;
            double* __restrict const other = line(i);
            const double multiple = column_[i];
            for (int k = 0; k < m_; ++k) other[k] -= multiple * pivot_line[k];
            weight_[i] = 0;
        }
        weight_[position] = 0;
        basic_[head_[position]] = false, basic_[entering] = true, head_[position] = entering;
    }

    // The steepest-edge weight, computed only for rows that are candidates to leave.
    double weight(int position) {
        if (weight_[position] == 0) weight_[position] = dot(line(position), line(position));
        return weight_[position];
    }

    // A column that would make the basis singular stays out.
    void factorize(const std::vector<i32>& basis) {
        inverse_.assign(size_t(m_) * m_, 0), basic_.assign(n_ + m_, false), head_.resize(m_), age_ = 0;
        for (int i = 0; i < m_; ++i) line(i)[i] = -1, head_[i] = n_ + i, basic_[n_ + i] = true, weight_[i] = 1;
        replaceable_.assign(m_, true);
        for (i32 variable : basis)
            if (variable >= n_) replaceable_[variable - n_] = false;
        for (i32 variable : basis) {
            if (variable >= n_) continue;
            solve_column(variable);
            int best = -1;
            double largest = smallest_pivot;
            for (int i = 0; i < m_; ++i)
                if (replaceable_[i] && std::abs(column_[i]) > largest) best = i, largest = std::abs(column_[i]);
            if (best >= 0) exchange(best, variable), replaceable_[best] = false;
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
        for (int i = 0; i < m_; ++i) x[head_[i]] = dot(line(i), column_.data());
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

    // Sets `row_` at the variables of `touched_`, and lists those that can enter.
    void solve_row(int position, double sign) {
        double* __restrict row = row_.data();
        i32* __restrict touched = touched_.data();
        for (int k = 0; k < touched_count_; ++k) row[touched[k]] = 0;
        int count = 0;
        const ScenarioLines& rows = block_->by_row;
        for (int i = 0; i < m_; ++i) {
            const double multiple = sign * line(position)[i];
            if (std::abs(multiple) < 1e-14) continue;
            row[touched[count++] = n_ + i] = -multiple;
            for (i32 k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
                const i32 j = rows.index[k];
                const double sum = row[j] + multiple * rows.value[k];
                touched[count] = j, count += row[j] == 0;
                row[j] = sum + 1e-100;  // never 0 again, so that it is listed once
            }
        }
        touched_count_ = count, choices_ = 0;
        for (int k = 0; k < count; ++k) {
            const i32 j = touched[k];
            const bool moves = ((row[j] > smallest_pivot) & (x[j] < upper[j])) |
                               ((row[j] < -smallest_pivot) & (x[j] > lower[j]));
            choice_[choices_].variable = j, choices_ += moves & !basic_[j];
        }
        for (Choice& each : std::span(choice_.data(), choices_)) {
            const double inverse = 1 / row[each.variable];
            each.ratio = std::max(reduced_[each.variable] * inverse, 0.0);
            each.loose_ratio = each.ratio + dual_tolerance * std::abs(inverse);
        }
    }

    // Harris's test: the largest pivot among the ratios that are least within the tolerance.
    int take_choice() {
        double limit = infinity, largest = 0;
        for (int k = 0; k < choices_; ++k) limit = std::min(limit, choice_[k].loose_ratio);
        int best = 0;
        for (int k = 0; k < choices_; ++k)
            if (choice_[k].ratio <= limit && std::abs(row_[choice_[k].variable]) > largest)
                best = k, largest = std::abs(row_[choice_[k].variable]);
        return std::exchange(choice_[best], choice_[--choices_]).variable;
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
                if (choices_ == 0) {
                    for (int i = 0; i < m_; ++i) ray[i] = sign * line(position)[i];
                    return infeasible;
                }
                entering = take_choice();
                solve_column(entering);
                const double end = row_[entering] > 0 ? upper[entering] : lower[entering];
                if ((end - x[entering]) * row_[entering] >= sign * (x[left] - goal) - primal_tolerance) break;
                move(entering, end - x[entering]), x[entering] = end;
            }
            const double ratio = std::max(reduced_[entering] / row_[entering], 0.0);
            if (ratio > 0)
                for (i32 j : std::span(touched_.data(), touched_count_)) reduced_[j] -= ratio * row_[j];
            move(entering, (x[left] - goal) / column_[position]), x[left] = goal;
            exchange(position, entering);
            for (i32 variable : head_) reduced_[variable] = 0;
            ++pivots, ++age_;
        }
        return failed;
    }
};
