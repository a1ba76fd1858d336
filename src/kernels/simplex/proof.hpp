// The bound that any row multipliers give for a scenario, whatever found them.
#pragma once

#include "simplex/simplex.hpp"

struct DualProof {
    std::vector<double> reduced;

    // The least cost under the simplex's bounds, without the terms of the columns before `first`.
    // Without `with_cost` the objective is 0, so that a positive bound proves infeasibility.
    double bound(const ScenarioBlock& block, const ScenarioSimplex& lp, const double* multipliers, bool with_cost,
                 int first = 0) {
        const int n = block.columns;
        if (with_cost) reduced.assign(lp.cost.begin(), lp.cost.begin() + n);
        else reduced.assign(n, 0);
        double sum = 0, size = 0, largest = 0;
        for (int i = 0; i < block.rows; ++i) {
            const double multiplier = multipliers[i], side = multiplier > 0 ? lp.lower[n + i] : lp.upper[n + i];
            if (multiplier == 0 || std::isinf(side)) continue;
            largest = std::max(largest, std::abs(multiplier));
            sum += multiplier * side, size += std::abs(multiplier * side);
            block.by_row.each(i, [&](i32 column, double entry) { reduced[column] -= multiplier * entry; });
        }
        for (int j = first; j < n; ++j) {
            const double side = reduced[j] > 0 ? lp.lower[j] : lp.upper[j];
            if (side == 0) continue;
            if (std::isfinite(side)) {
                sum += reduced[j] * side;
                size += (std::abs(reduced[j]) + with_cost * std::abs(lp.cost[j])) * std::abs(side);
                continue;
            }
            // Towards a missing bound, only a reduced cost that is lost in rounding counts as 0.
            double terms = with_cost * std::abs(lp.cost[j]);
            block.by_column.each(j, [&](i32, double entry) { terms += largest * std::abs(entry); });
            if (std::abs(reduced[j]) > lost * terms + with_cost * lost) return -infinity;
            reduced[j] = 0;
        }
        return sum - scenario_rounding * size;
    }

private:
    static constexpr double lost = 1e-11;
};
