// Many small programs that may see some shared columns, whose values shift their rows.
// Programs with the same entries share one matrix, and a row with one column of its own is kept as a bound.
#pragma once

#include <deque>
#include <unordered_map>

#include "simplex/branching.hpp"
#include "simplex/unit.hpp"

// A program's entries in its own columns.
struct Recourse {
    SparseMatrix matrix;
    std::vector<i32> rows;  // the program's row for each of the matrix
    SparseLines bounds;     // for each row of the program, its entry if it has only one
};

// Holds each distinct value once.
template <class Value>
class Interned {
public:
    template <class Same, class Make>
    const Value* get(const SparseLines& lines, Same&& same, Make&& make) {
        if (last_ && same(*last_)) return last_;
        u64 hash = lines.start.size();
        for (size_t k = 0; k < lines.index.size(); ++k) hash = mix(hash + lines.index[k], lines.value[k]);
        const Value*& known = by_hash_[hash];
        if (!known || !same(*known)) known = &values_.emplace_back(make());
        return last_ = known;
    }

    i64 size() const { return i64(values_.size()); }

private:
    std::deque<Value> values_;
    std::unordered_map<u64, const Value*> by_hash_;
    const Value* last_ = nullptr;
};

struct BatchData {
    In<double> cost, lower, upper, row_lower, row_upper;
    In<bool> integer;
};

struct BatchProgram {
    const Recourse* own;
    const SparseLines* shared;
    i64 column, row;  // its first ones in `BatchData`

    int columns() const { return own->matrix.columns; }
    int variables() const { return own->matrix.columns + own->matrix.rows; }
};

// One thread's simplex method, loaded with one program after another.
class BatchSolver {
public:
    Simplex lp;
    DualProof proof;
    double scale = 1;  // the true costs are `scale` times the simplex method's

    BatchSolver(const BatchData& data, const Tolerances& tolerance) : data_(data) {
        lp.tolerance = tolerance;
    }

    const u8* integer() const { return reinterpret_cast<const u8*>(data_.integer.data()) + program_->column; }

    // Returns a column whose bounds cross, or -1. With `whole`, the bounds of integer columns are rounded.
    int load(const BatchProgram& program, const double* point, bool whole) {
        program_ = &program, point_ = point;
        const Recourse& own = *program.own;
        const int n = program.columns();
        lp.load(own.matrix);
        load_costs(data_.cost.data() + program.column, n);
        std::copy_n(data_.lower.data() + program.column, n, lp.lower.begin());
        std::copy_n(data_.upper.data() + program.column, n, lp.upper.begin());
        for (int i = 0; i < own.matrix.rows; ++i)
            std::tie(lp.lower[n + i], lp.upper[n + i]) = limits(own.rows[i]);
        source_.assign(own.bounds.index.empty() ? 0 : 2 * n, -1);
        for (int row = 0; !source_.empty() && row < own.bounds.lines(); ++row)
            own.bounds.each(row, [&](i32 j, double entry) {
                auto [low, high] = limits(row);
                if (entry < 0) std::swap(low, high);
                if (entry != 1) low /= entry, high /= entry;
                if (low > lp.lower[j]) lp.lower[j] = low, source_[2 * j] = row;
                if (high < lp.upper[j]) lp.upper[j] = high, source_[2 * j + 1] = row;
            });
        for (int j = 0; j < n; ++j) {
            if (whole && integer()[j]) {
                lp.lower[j] = std::ceil(lp.lower[j] - play(2 * j)),
                lp.upper[j] = std::floor(lp.upper[j] + play(2 * j + 1));
                if (lp.lower[j] > lp.upper[j]) return j;
            } else if (lp.lower[j] > lp.upper[j]) {
                if (lp.lower[j] - lp.upper[j] > std::max(play(2 * j), play(2 * j + 1))) return j;
                if (play(2 * j) > play(2 * j + 1))
                    lp.lower[j] = lp.upper[j];
                else
                    lp.upper[j] = lp.lower[j];
            }
        }
        return -1;
    }

    // Calls visit(row, multiplier) for the rows behind the last proof, those kept as bounds too.
    template <class Visit>
    void each_multiplier(const double* multipliers, Visit&& visit) const {
        const int n = program_->columns();
        for (int i = 0; i < lp.matrix->rows; ++i)
            if (multipliers[i] != 0 && std::isfinite(multipliers[i] > 0 ? lp.lower[n + i] : lp.upper[n + i]))
                visit(program_->own->rows[i], multipliers[i]);
        for (int j = 0; !source_.empty() && j < n; ++j)
            if (proof.reduced[j] != 0) bound_multiplier(j, proof.reduced[j], visit);
    }

    template <class Visit>
    void bound_multiplier(int j, double reduced, Visit&& visit) const {
        if (const i32 row = source_.empty() ? -1 : source_[2 * j + (reduced < 0)]; row >= 0)
            visit(row, reduced / entry(row));
    }

    // The optimum is a multiple of this, if it is not 0.
    double step() const {
        for (int j = 0; j < program_->columns(); ++j)
            if (lp.cost[j] != 0 && !integer()[j] && !(is_slack(j) && has_whole_row(j))) return 0;
        return common_unit({lp.cost.data(), size_t(program_->columns())});
    }

private:
    const BatchData& data_;
    const BatchProgram* program_ = nullptr;
    const double* point_ = nullptr;
    std::vector<i32> source_;  // for each column, the rows that give its lower and upper bound

    static bool whole(double value) { return value == std::rint(value); }
    double entry(i32 row) const { return program_->own->bounds.value[program_->own->bounds.start[row]]; }

    // How far a column may pass one of its bounds before the row behind it is missed.
    double play(int side) const {
        if (source_.empty() || source_[side] < 0) return 0;
        const double bound = side % 2 ? lp.upper[side / 2] : lp.lower[side / 2];
        return lp.tolerance.row / std::abs(entry(source_[side])) + lp.tolerance.rounding * std::abs(bound);
    }

    std::pair<double, double> limits(int row) const {
        const double tender = program_->shared->dot(row, point_);
        return {data_.row_lower(program_->row + row) - tender, data_.row_upper(program_->row + row) - tender};
    }

    void load_costs(const double* cost, int n) {
        double least = infinity, most = 0;
        for (int j = 0; j < n; ++j) {
            const double size = std::abs(cost[j]);
            least = std::min(least, size > 0 ? size : infinity), most = std::max(most, size);
        }
        // Between the least and the largest cost, unless the least is only what is left of a difference.
        scale =
            most > 0 ? std::ldexp(1.0, (std::ilogb(std::max(least, 1e-8 * most)) + std::ilogb(most)) / 2) : 1;
        const double inverse = 1 / scale;
        for (int j = 0; j < n; ++j) lp.cost[j] = cost[j] * inverse;
    }

    bool is_slack(int j) const {
        const SparseLines& columns = lp.matrix->by_column;
        return columns.size(j) == 1 && std::abs(columns.value[columns.start[j]]) == 1 && whole(lp.lower[j]) &&
               whole(lp.upper[j]);
    }

    // The slacks of a row that is whole otherwise are whole at some optimum.
    bool has_whole_row(int slack) const {
        const int row = lp.matrix->by_column.index[lp.matrix->by_column.start[slack]],
                  n = program_->columns();
        bool all = whole(lp.lower[n + row]) && whole(lp.upper[n + row]);
        lp.matrix->by_row.each(
            row, [&](i32 j, double entry) { all = all && (integer()[j] ? whole(entry) : is_slack(j)); });
        return all;
    }
};
