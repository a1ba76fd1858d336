// The bound that any row multipliers give for a linear program, whatever found them.
#pragma once

#include "simplex/simplex.hpp"

struct DualProof {
    std::vector<double> reduced;
    double refuted_by = 0;  // the bound of the last proof of infeasibility

    // Solves `lp`, and returns its bound, which is infinite only if infeasibility is proved.
    double solve(Simplex& lp, Simplex::Ending& ending, const Workers& workers, double cutoff = infinity) {
        for (bool again = false;; again = true, cutoff = infinity) {
            ending = lp.solve(workers, cutoff);
            if (ending == Simplex::infeasible && (refuted_by = bound(lp, lp.ray.data(), false)) > 0)
                return infinity;
            const double proved = bound(lp, lp.duals(), true);
            lp.work += 2 * lp.matrix->entries() + 4 * lp.matrix->columns;
            const bool believed = ending == Simplex::cut_off
                                      ? proved >= cutoff
                                      : ending == Simplex::optimal && proved > -infinity;
            if (again || believed || ending == Simplex::unbounded) return proved;
            lp.start(std::vector(lp.status));  // rounding errors may have piled up
        }
    }

    // The least cost under the program's bounds. Without `with_cost` the objective is 0, so that a positive
    // bound proves infeasibility. A multiplier whose row has no limit on its side counts as 0.
    double bound(const Basis& lp, const double* multipliers, bool with_cost) {
        const SparseMatrix& matrix = *lp.matrix;
        const int n = matrix.columns;
        if (with_cost)
            reduced.assign(lp.cost.begin(), lp.cost.begin() + n);
        else
            reduced.assign(n, 0);
        double sum = 0, size = 0, largest = 0;
        for (int i = 0; i < matrix.rows; ++i) {
            const double multiplier = multipliers[i],
                         side = multiplier > 0 ? lp.lower[n + i] : lp.upper[n + i];
            if (multiplier == 0 || std::isinf(side)) continue;
            largest = std::max(largest, std::abs(multiplier));
            sum += multiplier * side, size += std::abs(multiplier * side);
            matrix.by_row.add_to(i, -multiplier, reduced.data());
        }
        for (int j = 0; j < n; ++j) {
            const double side = reduced[j] > 0 ? lp.lower[j] : lp.upper[j];
            if (side == 0) continue;
            if (std::isfinite(side)) {
                sum += reduced[j] * side;
                size += (std::abs(reduced[j]) + with_cost * std::abs(lp.cost[j])) * std::abs(side);
                continue;
            }
            // Towards a missing bound, only a reduced cost within the simplex method's tolerance counts as 0.
            double terms = with_cost * (1 + std::abs(lp.cost[j]));
            matrix.by_column.each(j, [&](i32, double entry) { terms += largest * std::abs(entry); });
            if (std::abs(reduced[j]) > 10 * lp.tolerance.dual * terms) return -infinity;
            reduced[j] = 0;
        }
        return sum - lp.tolerance.rounding * size;
    }
};

inline bool meets_rows(const Basis& lp, const double* x) {
    for (int i = 0, j = lp.matrix->columns; i < lp.matrix->rows; ++i, ++j) {
        double activity = 0, size = 0;
        lp.matrix->by_row.each(
            i, [&](i32 k, double entry) { activity += entry * x[k], size += std::abs(entry * x[k]); });
        const double miss = std::max(lp.lower[j] - activity, activity - lp.upper[j]);
        if (!(miss <= lp.tolerance.row + lp.tolerance.rounding * size / 2)) return false;
    }
    return true;
}
