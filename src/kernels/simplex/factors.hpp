// The LU factors of a basis of [-A I], with updates in product form.
// Each basic variable has the position of its pivot row, so that no vector needs permuting.
#pragma once

#include <algorithm>
#include <cmath>

#include "simplex/sparse.hpp"

class Factors {
public:
    // Fills `head` from the basic `columns` and the rows whose `head` is already their own slack. A column
    // that would make the basis singular stays out, and a slack comes in.
    void factorize(const SparseMatrix& matrix, const std::vector<i32>& columns, std::vector<i32>& head) {
        matrix_ = &matrix, head_ = head.data();
        lower_.clear(), upper_.clear(), updates_.clear();
        row_count_.assign(matrix.rows, 0), column_count_.assign(matrix.columns, 0);
        work_.assign(matrix.rows, 0), listed_.assign(matrix.rows, 0);
        for (i32 j : columns)
            matrix.by_column.each(j, [&](i32 i, double) {
                if (head_[i] < 0) ++row_count_[i], ++column_count_[j];
            });
        pivot_on_singletons(columns);
        pivot_on_nucleus(columns);
        for (int i = 0; i < matrix.rows; ++i)
            if (head_[i] < 0) head_[i] = matrix.columns + i;
    }

    void solve(double* x) const {
        for (int k = 0; k < lower_.count(); ++k) lower_.forward(k, x);
        for (int k = upper_.count() - 1; k >= 0; --k) upper_.forward(k, x);
        for (int k = 0; k < updates_.count(); ++k) updates_.forward(k, x);
    }

    void solve_transposed(double* y) const {
        for (int k = updates_.count() - 1; k >= 0; --k) updates_.backward(k, y);
        for (int k = 0; k < upper_.count(); ++k) upper_.backward(k, y);
        for (int k = lower_.count() - 1; k >= 0; --k) lower_.backward(k, y);
    }

    // `column` is the solution for the entering variable, with its nonzeros at `places`.
    void update(int position, const double* column, const i32* places, int count) {
        for (int k = 0; k < count; ++k)
            if (places[k] != position) updates_.lines.add(places[k], column[places[k]]);
        updates_.end(position, column[position]);
    }

    int updates() const { return updates_.count(); }
    i64 update_entries() const { return updates_.entries(); }
    i64 factor_entries() const { return lower_.entries() + upper_.entries(); }

private:
    static constexpr double smallest_pivot = 1e-11, threshold = 0.1, negligible = 1e-14;

    // Matrices that differ from the identity in one column.
    struct Etas {
        SparseLines lines;
        std::vector<i32> row;
        std::vector<double> inverse;

        int count() const { return int(row.size()); }
        i64 entries() const { return i64(lines.index.size() + row.size()); }
        void clear() { lines.clear(), row.clear(), inverse.clear(); }
        void end(int at, double pivot) { lines.end_line(), row.push_back(at), inverse.push_back(1 / pivot); }

        void forward(int k, double* x) const {
            if (x[row[k]] != 0) lines.add_to(k, -(x[row[k]] *= inverse[k]), x);
        }
        void backward(int k, double* y) const { y[row[k]] = (y[row[k]] - lines.dot(k, y)) * inverse[k]; }
    };

    const SparseMatrix* matrix_ = nullptr;
    i32* head_ = nullptr;
    Etas lower_, upper_, updates_;
    std::vector<i32> row_count_, column_count_, stack_, places_;  // counts are of what has no pivot yet
    std::vector<double> work_;
    std::vector<u8> listed_;

    // `entries` visits the column after elimination.
    template <class Entries>
    void pivot_on(i32 column, i32 row, double pivot, Entries&& entries) {
        const size_t before = lower_.lines.index.size();
        entries([&](i32 i, double entry) {
            if (head_[i] >= 0)
                upper_.lines.add(i, entry);
            else if (i != row)
                lower_.lines.add(i, entry / pivot);
        });
        upper_.end(row, pivot);
        if (lower_.lines.index.size() > before) lower_.end(row, 1);
        head_[row] = column, column_count_[column] = 0;
    }

    auto entries_of(i32 column) const {
        return [this, column](auto&& visit) {
            matrix_->by_column.each(column, [&](i32 i, double entry) { visit(i, -entry); });
        };
    }

    void pivot_on_singletons(const std::vector<i32>& columns) {
        stack_.clear();
        for (i32 j : columns)
            if (column_count_[j] == 1) stack_.push_back(j);
        while (!stack_.empty()) {
            const i32 j = stack_.back();
            stack_.pop_back();
            i32 row = -1;
            double pivot = 0;
            entries_of(j)([&](i32 i, double entry) {
                if (head_[i] < 0) row = i, pivot = entry;
            });
            if (column_count_[j] != 1 || std::abs(pivot) < smallest_pivot) continue;
            pivot_on(j, row, pivot, entries_of(j));
            if (row_count_[row] > 1)
                matrix_->by_row.each(row, [&](i32 other, double) {
                    if (column_count_[other] > 0 && --column_count_[other] == 1) stack_.push_back(other);
                });
        }
        for (int i = 0; i < matrix_->rows; ++i)
            if (head_[i] < 0 && row_count_[i] == 1) stack_.push_back(i);
        while (!stack_.empty()) {
            const i32 row = stack_.back();
            stack_.pop_back();
            i32 j = -1;
            double pivot = 0;
            matrix_->by_row.each(row, [&](i32 column, double entry) {
                if (column_count_[column] > 0) j = column, pivot = -entry;
            });
            if (std::abs(pivot) < smallest_pivot) continue;
            pivot_on(j, row, pivot, entries_of(j));
            matrix_->by_column.each(j, [&](i32 i, double) {
                if (head_[i] < 0 && --row_count_[i] == 1) stack_.push_back(i);
            });
        }
    }

    // Left-looking elimination, short columns first, each on the shortest row that is stable enough.
    void pivot_on_nucleus(const std::vector<i32>& columns) {
        for (i32 j : columns)
            if (column_count_[j] > 0) stack_.push_back(j);
        std::ranges::sort(stack_, {}, [&](i32 j) { return std::pair(column_count_[j], j); });
        const int first = lower_.count();
        auto add = [&](i32 i, double entry) {
            if (!std::exchange(listed_[i], 1)) places_.push_back(i);
            work_[i] += entry;
        };
        for (i32 j : stack_) {
            places_.clear();
            entries_of(j)([&](i32 i, double entry) { add(i, entry), --row_count_[i]; });
            for (int k = first; k < lower_.count(); ++k)
                if (const double value = work_[lower_.row[k]]; value != 0)
                    lower_.lines.each(k, [&](i32 i, double entry) { add(i, -value * entry); });
            double largest = 0;
            for (i32 i : places_)
                if (head_[i] < 0) largest = std::max(largest, std::abs(work_[i]));
            i32 row = -1;
            for (i32 i : places_)
                if (head_[i] < 0 && std::abs(work_[i]) >= threshold * largest &&
                    (row < 0 || row_count_[i] < row_count_[row]))
                    row = i;
            if (largest >= smallest_pivot)
                pivot_on(j, row, work_[row], [&](auto&& visit) {
                    for (i32 i : places_)
                        if (std::abs(work_[i]) > negligible) visit(i, work_[i]);
                });
            for (i32 i : places_) work_[i] = 0, listed_[i] = 0;
        }
    }
};
