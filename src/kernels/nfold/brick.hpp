// A view of `brickwork.nfold.formulation.bricks.Bricks`, and one brick of it with tightened bounds.
#pragma once

#include <algorithm>
#include <cmath>

#include "arrays.hpp"

// An array attribute of a Python object. Create and destroy it with the GIL held.
template <class T>
struct Field {
    In<T> array;
    const T* data;
    Field(nb::handle owner, const char* name) : array(nb::cast<In<T>>(owner.attr(name))), data(array.data()) {}
    const T& operator[](i64 index) const { return data[index]; }
    i64 size() const { return i64(array.size()); }
};

// A SciPy CSR matrix.
struct Compressed {
    Field<i32> starts, index;
    Field<double> value;
    explicit Compressed(nb::handle matrix) : starts(matrix, "indptr"), index(matrix, "indices"), value(matrix, "data") {}

    template <class Visit>
    void each(i64 line, Visit&& visit) const {
        for (i32 k = starts[line]; k < starts[line + 1]; ++k) visit(index[k], value[k]);
    }
};

struct Bricks {
    Field<i32> starts, row_starts;
    Field<double> cost, lower, upper, row_lower, row_upper, favoured;
    Field<bool> integer;
    Compressed local, linking;  // by column
    double slack, rounding;

    explicit Bricks(nb::handle b)
        : starts(b, "starts"), row_starts(b, "row_starts"), cost(b, "cost"), lower(b, "lower"), upper(b, "upper"),
          row_lower(b, "row_lower"), row_upper(b, "row_upper"), favoured(b, "favoured"), integer(b, "integer"),
          local(b.attr("local")), linking(b.attr("linking")), slack(nb::cast<double>(b.attr("slack"))),
          rounding(nb::cast<double>(b.attr("rounding"))) {}
};

// Columns and rows are numbered from 0 within the brick.
struct Brick {
    const Bricks& blocks;
    i32 number = 0, first = 0, columns = 0, first_row = 0, rows = 0;
    std::vector<double> lower, upper, row_lower, row_upper;

    explicit Brick(const Bricks& blocks) : blocks(blocks) {}

    bool integer(i32 column) const { return blocks.integer[first + column]; }
    double slack(i32 row, double size) const { return blocks.slack * scale_[row] + blocks.rounding * std::abs(size); }

    template <class Visit>
    void each(i32 column, Visit&& visit) const {
        blocks.local.each(first + column, [&](i32 row, double value) { visit(row - first_row, value); });
    }

    void load(i32 brick) {
        number = brick;
        first = blocks.starts[brick];
        columns = blocks.starts[brick + 1] - first;
        first_row = blocks.row_starts[brick];
        rows = blocks.row_starts[brick + 1] - first_row;
        lower.assign(&blocks.lower[first], &blocks.lower[first] + columns);
        upper.assign(&blocks.upper[first], &blocks.upper[first] + columns);
        row_lower.assign(blocks.row_lower.data + first_row, blocks.row_lower.data + first_row + rows);
        row_upper.assign(blocks.row_upper.data + first_row, blocks.row_upper.data + first_row + rows);
        scale_.assign(rows, 0);
        bool wide = columns == 1;
        for (i32 column = 0; column < columns; ++column) {
            wide |= integer(column) && upper[column] - lower[column] > narrow_range;
            each(column, [&](i32 row, double a) { scale_[row] = std::clamp(std::abs(a), scale_[row], 1.0); });
        }
        for (int pass = 0; wide && pass < tightening_passes; ++pass) wide = tighten();
    }

private:
    static constexpr double narrow_range = 8;
    static constexpr int tightening_passes = 8;

    // A sum from which one term can be taken out again, even an infinite one.
    struct Sum {
        double finite = 0, size = 0;
        int infinite = 0;
        void add(double term) {
            if (std::isinf(term)) ++infinite;
            else finite += term, size += std::abs(term);
        }
        double without(double term, double endless) const {
            return infinite > int(std::isinf(term)) ? endless : finite - (std::isinf(term) ? 0 : term);
        }
    };
    std::vector<Sum> least_, most_;
    std::vector<double> scale_;  // each row's largest entry, up to 1

    // Narrows the integer columns (and a lone continuous one) by what the rows imply. Returns whether any moved.
    bool tighten() {
        least_.assign(rows, {});
        most_.assign(rows, {});
        for (i32 column = 0; column < columns; ++column)
            each(column, [&](i32 row, double a) {
                least_[row].add(a * (a > 0 ? lower : upper)[column]);
                most_[row].add(a * (a > 0 ? upper : lower)[column]);
            });
        bool moved = false;
        for (i32 column = 0; column < columns; ++column) {
            if (!integer(column) && columns > 1) continue;
            double low = lower[column], high = upper[column];
            double enough_above = -infinity, enough_below = infinity;  // values at which no row asks for more
            each(column, [&](i32 row, double a) {
                const double least = least_[row].without(a * (a > 0 ? lower : upper)[column], -infinity);
                const double most = most_[row].without(a * (a > 0 ? upper : lower)[column], infinity);
                const double noise = integer(column) ? slack(row, least_[row].size + most_[row].size) : 0;
                const double top = (row_upper[row] - least + noise) / a, bottom = (row_lower[row] - most - noise) / a;
                high = std::min(high, a > 0 ? top : bottom);
                low = std::max(low, a > 0 ? bottom : top);
                auto needs = [&](double value, bool above) {
                    if (above) enough_above = std::max(enough_above, std::ceil(value));
                    else enough_below = std::min(enough_below, std::floor(value));
                };
                if (row_lower[row] > -infinity) needs((row_lower[row] - least + noise) / a, a > 0);
                if (row_upper[row] < infinity) needs((row_upper[row] - most - noise) / a, a < 0);
            });
            if (integer(column)) {
                low = std::ceil(low), high = std::floor(high);
                // Past the value that satisfies every row by itself, a column that only costs is of no use.
                if (low <= high && never_helps(column, 1) && std::isfinite(std::max(low, enough_above)))
                    high = std::min(high, std::max(low, enough_above));
                if (low <= high && never_helps(column, -1) && std::isfinite(std::min(high, enough_below)))
                    low = std::max(low, std::min(high, enough_below));
            } else if (low > high && low - high <= blocks.slack + blocks.rounding * std::abs(low)) {
                low = high = std::clamp(low, std::min(lower[column], upper[column]), upper[column]);
            }
            moved |= low != lower[column] || high != upper[column];
            lower[column] = low, upper[column] = high;
            if (low > high) return false;
        }
        return moved;
    }

    bool never_helps(i32 column, double direction) const {
        bool never = direction * blocks.cost[first + column] >= 0;
        blocks.linking.each(first + column, [&](i32 row, double a) { never &= direction * a * blocks.favoured[row] < 0; });
        return never;
    }
};
