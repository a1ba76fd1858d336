// Recognises a brick as a knapsack: bounded integers under capacities, perhaps with choices of one among
// several, and perhaps with an opening column without which all others are 0.
#pragma once

#include <optional>

#include "nfold/brick.hpp"
#include "simplex/sparse.hpp"

struct KnapsackForm {
    static constexpr int most_capacities = 8;

    int columns = 0, opening = -1;
    std::vector<double> lower, upper;  // of the columns, as far as the rows allow; none is below 0
    std::vector<double> capacity;      // when open, with the row's tolerance
    std::vector<double> weight;        // for each column, in each capacity
    SparseLines choices;
    std::vector<u8> required;  // whether each choice must take one
    std::vector<u8> in_choice;
    bool plain = true;  // no choices, and no negative weights
    bool whole = true;  // all weights are whole numbers

    int capacities() const { return int(capacity.size()); }

    static std::optional<KnapsackForm> of(const Brick& brick) {
        KnapsackForm form;
        form.columns = brick.columns, form.lower = brick.lower, form.upper = brick.upper,
        form.in_choice.assign(brick.columns, 0);
        SparseLines by_column;
        for (i32 j = 0; j < brick.columns; by_column.end_line(), ++j) {
            if (!brick.integer(j) || brick.lower[j] < 0 || !(brick.upper[j] < 1e9) ||
                brick.lower[j] > brick.upper[j])
                return {};
            brick.each(j, [&](i32 row, double entry) {
                by_column.add(row, std::isinf(brick.row_upper[row]) ? -entry : entry);
            });
        }
        const SparseLines rows = by_column.transposed(brick.rows);
        form.opening = opening_column(brick, rows);
        std::vector<i32> weighing;
        for (i32 row = 0; row < brick.rows; ++row) {
            if (form.add_choice(brick, rows, row)) continue;
            double least = 0, most = 0;
            rows.each(row, [&](i32 j, double entry) {
                const double low = j == form.opening ? 1 : brick.lower[j], high = brick.upper[j];
                least += entry * (entry > 0 ? low : high), most += entry * (entry > 0 ? high : low);
            });
            if (std::isfinite(brick.row_upper[row]) && least < brick.row_lower[row]) return {};
            if (most > limit(brick, row)) weighing.push_back(row);
        }
        if (weighing.size() > most_capacities) return {};
        form.add_capacities(brick, rows, weighing);
        form.plain &= form.required.empty();
        return form.plain || form.capacities() == 1 ? std::optional(std::move(form)) : std::nullopt;
    }

private:
    // Rows with only a lower limit are turned round.
    static double limit(const Brick& brick, i32 row) {
        return std::isinf(brick.row_upper[row]) ? -brick.row_lower[row] : brick.row_upper[row];
    }

    static int opening_column(const Brick& brick, const SparseLines& rows) {
        int opening = -1;
        std::vector<u8> closed(brick.columns);
        for (i32 row = 0; row < brick.rows; ++row) {
            int negatives = 0, column = -1;
            rows.each(row, [&](i32 j, double entry) {
                if (entry < 0) ++negatives, column = j;
            });
            if (std::isfinite(brick.row_upper[row]) && brick.row_lower[row] > 0) return -1;
            if (limit(brick, row) < 0) return -1;
            if (negatives != 1 || limit(brick, row) != 0 || brick.upper[column] != 1 ||
                (opening >= 0 && opening != column))
                continue;
            opening = column;
            rows.each(row,
                      [&](i32 j, double entry) { closed[j] |= std::abs(entry) > 2 * brick.slack(row, 0); });
        }
        for (i32 j = 0; j < brick.columns; ++j)
            if (!closed[j] && brick.upper[j] > 0) return -1;
        return opening;
    }

    bool add_choice(const Brick& brick, const SparseLines& rows, i32 row) {
        bool fits = brick.rows > 1 && brick.row_upper[row] == 1 &&
                    (brick.row_lower[row] <= 0 || brick.row_lower[row] == 1);
        rows.each(row,
                  [&](i32 j, double entry) { fits = fits && entry == 1 && !in_choice[j] && j != opening; });
        if (!fits) return false;
        rows.each(row, [&](i32 j, double) { choices.add(j, 1), in_choice[j] = 1; });
        choices.end_line(), required.push_back(brick.row_lower[row] == 1);
        return true;
    }

    void add_capacities(const Brick& brick, const SparseLines& rows, const std::vector<i32>& weighing) {
        const size_t count = std::max<size_t>(weighing.size(), 1);
        capacity.assign(count, 0), weight.assign(count * columns, 0);
        for (size_t k = 0; k < weighing.size(); ++k) {
            const i32 row = weighing[k];
            double size = std::abs(capacity[k] = limit(brick, row));
            rows.each(row, [&](i32 j, double entry) {
                size += std::abs(entry);
                if (j == opening) return void(capacity[k] -= entry);
                weight[j * count + k] = entry, plain &= entry > 0, whole &= entry == std::rint(entry);
            });
            capacity[k] += brick.slack(row, size / 4);
        }
        if (whole)
            for (double& each : capacity) each = std::floor(each);
    }
};
