// A basis of a linear program, its values and reduced costs, and the steps that both simplex methods take.
// Variables are the columns, then one for each row's activity, whose reduced cost is the row's dual value.
#pragma once

#include <span>

#include "simplex/factors.hpp"

// They come from `brickwork.model.tolerances`.
struct Tolerances {
    double primal, dual, row, integrality, rounding;
};

class Basis {
public:
    enum Status : u8 { at_lower, at_upper, basic };

    const SparseMatrix* matrix = nullptr;
    Tolerances tolerance{};
    std::vector<double> cost, lower, upper, x;
    std::vector<u8> status;
    i64 pivots = 0, work = 0;

    // The caller fills costs and bounds, and then calls `start`, or `follow` if the matrix is the last one.
    void load(const SparseMatrix& program) {
        if (std::exchange(matrix, &program) == &program) return;
        m_ = program.rows, n_ = program.columns;
        for (auto* each : {&cost, &lower, &upper, &x, &reduced_, &row_, &weight_}) each->assign(n_ + m_, 0);
        for (auto* each : {&column_, &inverse_row_, &spare_}) each->resize(m_);
        touched_.resize(n_ + m_ + 1), places_.resize(m_ + 1), touched_count_ = 0;
    }

    // Statuses without a basic variable stand for the basis of slacks.
    void start(std::span<const u8> statuses) {
        if (statuses.empty())
            status.assign(n_ + m_, at_lower);
        else
            status.assign(statuses.begin(), statuses.end());
        std::ranges::fill(weight_, 1);
        factorize(), price();
    }

    void follow() { price(); }
    const std::vector<i32>& head() const { return head_; }
    const double* duals() const { return reduced_.data() + n_; }
    const double* reduced() const { return reduced_.data(); }

protected:
    static constexpr double smallest_pivot = 1e-9, negligible = 1e-13;
    static constexpr int most_updates = 100;

    int m_ = 0, n_ = 0, touched_count_ = 0, place_count_ = 0;
    i64 wasted_ = 0;        // work on updates that fresh factors would have saved
    bool shifted_ = false;  // whether the reduced costs are those of other costs
    Factors factors_;
    std::vector<i32> head_, touched_, places_, structural_;
    std::vector<double> reduced_, weight_;
    std::vector<double> row_, inverse_row_;  // the pivot row at `touched_`, and its row of the inverse
    std::vector<double> column_, spare_;     // the pivot column at `places_`

    bool stale() const {
        const i64 refresh = 8 * (factors_.factor_entries() + 2 * m_) + matrix->entries() + n_;
        return factors_.updates() >= most_updates || wasted_ > refresh;
    }

    void factorize() {
        head_.assign(m_, -1), structural_.clear(), wasted_ = 0;
        for (int j = 0; j < n_; ++j)
            if (status[j] == basic) structural_.push_back(j), status[j] = at_lower;
        for (int i = 0; i < m_; ++i)
            if (status[n_ + i] == basic) head_[i] = n_ + i;
        factors_.factorize(*matrix, structural_, head_);
        for (i32 j : head_) status[j] = basic;
        work += 8 * (factors_.factor_entries() + m_) + n_;
    }

    void price() {
        for (int i = 0; i < m_; ++i) spare_[i] = cost[head_[i]];
        factors_.solve_transposed(spare_.data());
        std::ranges::copy(cost, reduced_.begin());
        for (int i = 0; i < m_; ++i)
            if (spare_[i] != 0)
                matrix->by_row.add_to(i, spare_[i], reduced_.data()), reduced_[n_ + i] = -spare_[i];
        for (i32 j : head_) reduced_[j] = 0;
        shifted_ = false, work += matrix->entries() + n_;
    }

    // Adds `factor` times a variable's column of [-A I].
    void add_column(int j, double factor, double* dense) const {
        if (j >= n_)
            dense[j - n_] += factor;
        else
            matrix->by_column.add_to(j, -factor, dense);
    }

    // Puts each nonbasic variable on its bound, and the basic ones follow.
    void place() {
        std::ranges::fill(spare_, 0);
        for (int j = 0; j < n_ + m_; ++j) {
            if (status[j] == basic) continue;
            double value = status[j] == at_upper ? upper[j] : lower[j];
            if (std::isinf(value)) {
                status[j] = std::isfinite(upper[j]) ? at_upper : at_lower;
                value = std::isfinite(upper[j]) ? upper[j] : std::isfinite(lower[j]) ? lower[j] : 0;
            }
            if ((x[j] = value) != 0) add_column(j, -value, spare_.data());
        }
        factors_.solve(spare_.data());
        for (int i = 0; i < m_; ++i) x[head_[i]] = spare_[i];
        work += 3 * n_ + factors_.factor_entries() + factors_.update_entries();
    }

    double miss(int j) const {
        const double beyond = std::max(lower[j] - x[j], x[j] - upper[j]);
        return beyond > tolerance.primal + tolerance.rounding * std::abs(x[j]) ? beyond : 0;
    }

    bool primal_feasible() const {
        return std::ranges::all_of(head_, [&](i32 j) { return miss(j) == 0; });
    }

    bool improves(int j) const {
        return (reduced_[j] < -tolerance.dual && x[j] < upper[j]) ||
               (reduced_[j] > tolerance.dual && x[j] > lower[j]);
    }

    // The basic variable at `position` falls by `row_[j]` for each unit that `j` rises, times `sign`.
    void solve_row(int position, double sign) {
        std::ranges::fill(inverse_row_, 0);
        inverse_row_[position] = sign;
        factors_.solve_transposed(inverse_row_.data());
        double* __restrict row = row_.data();
        i32* __restrict touched = touched_.data();
        for (int k = 0; k < touched_count_; ++k) row[touched[k]] = 0;
        int count = 0;
        for (int i = 0; i < m_; ++i) {
            const double multiple = inverse_row_[i];
            if (std::abs(multiple) < negligible) continue;
            row[touched[count++] = n_ + i] = multiple;
            work += matrix->by_row.size(i);
            matrix->by_row.each(i, [&](i32 j, double entry) {
                const double sum = row[j] - multiple * entry;
                touched[count] = j, count += row[j] == 0;
                row[j] = sum + 1e-100;  // never 0 again, so that it is listed once
            });
        }
        touched_count_ = count;
    }

    void solve_column(int j) {
        std::ranges::fill(column_, 0);
        add_column(j, 1, column_.data());
        factors_.solve(column_.data());
        place_count_ = 0;
        for (int i = 0; i < m_; ++i)
            places_[place_count_] = i, place_count_ += std::abs(column_[i]) > negligible;
    }

    std::span<const i32> touched() const { return {touched_.data(), size_t(touched_count_)}; }
    std::span<const i32> places() const { return {places_.data(), size_t(place_count_)}; }

    void move(int j, double distance) {
        for (i32 i : places()) x[head_[i]] -= distance * column_[i];
        x[j] += distance;
    }

    // Whether the pivot is the same from its row and from its column.
    bool agrees(int position, int entering, double sign) const {
        const double pivot = column_[position];
        return std::abs(sign * row_[entering] - pivot) <= 1e-7 * std::abs(pivot) &&
               std::abs(pivot) > negligible;
    }

    // The reduced costs fall by `ratio` times the pivot row.
    void exchange(int position, int entering, double ratio, Status side) {
        const int left = head_[position];
        if (ratio != 0)
            for (i32 j : touched())
                if (status[j] != basic || j == left) reduced_[j] -= ratio * row_[j];
        reduced_[entering] = 0, x[left] = side == at_upper ? upper[left] : lower[left];
        status[left] = side, status[entering] = basic, head_[position] = entering;
        factors_.update(position, column_.data(), places_.data(), place_count_);
        wasted_ += factors_.update_entries(), ++pivots;
        work += 4 * (m_ + touched_count_) + 2 * (factors_.factor_entries() + factors_.update_entries());
    }
};
