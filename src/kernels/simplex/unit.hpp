// The largest real number of which some others are all whole multiples.
#pragma once

#include <cmath>
#include <span>

#include "arrays.hpp"

// As ROUNDING and ROW_SLACK in model/tolerances.py.
inline constexpr double scenario_rounding = 16 * std::numeric_limits<double>::epsilon();
inline constexpr double scenario_row_slack = 1e-9;

// Returns 0 if all are 0, or if the largest would be more than a million units.
inline double common_unit(std::span<const double> values) {
    double largest = 0, unit = 0;
    for (double value : values) largest = std::max(largest, std::abs(value));
    if (largest == 0) return 0;
    unit = largest;
    for (double value : values) {
        for (double rest = std::abs(value); rest > 1e-7 * largest;)
            rest = std::abs(std::remainder(std::exchange(unit, rest), rest));
        unit = largest / std::rint(largest / unit);  // undoes the error that Euclid's steps pile up
    }
    for (double value : values)
        if (std::abs(value - unit * std::rint(value / unit)) > scenario_rounding * std::abs(value)) return 0;
    return largest <= 1e6 * unit ? unit : 0;
}
