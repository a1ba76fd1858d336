// Bounds on integer columns that the rows imply.
#include "module.hpp"
#include "simplex/unit.hpp"
#include "workers.hpp"

namespace {

// Implied bounds beyond this help nobody, and their rounding error is no longer small beside 1.
constexpr double largest_useful = 1e9;

// The least that `sign` times a row can be: its finite terms, and how many are infinite.
struct Least {
    double sum = 0, size = 0;
    int infinite = 0;
};

auto tighten_integers(In<i32> starts, In<i32> indices, In<double> entries, In<double> row_lower,
                      In<double> row_upper, In<double> given_lower, In<double> given_upper, In<bool> integer,
                      int passes, const Workers& workers) {
    std::vector<double> lower(given_lower.data(), given_lower.data() + given_lower.size());
    std::vector<double> upper(given_upper.data(), given_upper.data() + given_upper.size());
    bool changed = true;
    auto term = [&](i32 k, double sign) {
        const double entry = sign * entries(k);
        return entry * (entry > 0 ? lower : upper)[indices(k)];
    };
    auto tighten = [&](size_t row, double sign, double limit) {
        if (!std::isfinite(limit)) return;
        Least least;
        for (i32 k = starts(row); k < starts(row + 1); ++k) {
            const double value = term(k, sign);
            if (std::isfinite(value)) least.sum += value, least.size += std::abs(value);
            else ++least.infinite;
        }
        if (least.infinite > 1) return;
        const double noise = scenario_row_slack + scenario_rounding * (least.size + std::abs(limit));
        for (i32 k = starts(row); k < starts(row + 1); ++k) {
            const i32 column = indices(k);
            const double own = term(k, sign), entry = sign * entries(k);
            if (!integer(column) || (least.infinite && std::isfinite(own))) continue;
            const double reach = (limit + noise - least.sum + (least.infinite ? 0 : own)) / entry;
            if (std::abs(reach) > largest_useful) continue;
            if (entry > 0 && reach < upper[column]) upper[column] = std::floor(reach), changed = true;
            if (entry < 0 && reach > lower[column]) lower[column] = std::ceil(reach), changed = true;
        }
    };
    without_gil([&] {
        for (size_t column = 0; column < lower.size(); ++column) {
            if (!integer(column)) continue;
            lower[column] = std::ceil(lower[column] - scenario_row_slack);
            upper[column] = std::floor(upper[column] + scenario_row_slack);
        }
        for (int pass = 0; pass < passes && std::exchange(changed, false); ++pass) {
            workers.check();
            for (size_t row = 0; row < row_lower.size(); ++row) {
                tighten(row, 1, row_upper(row));
                tighten(row, -1, -row_lower(row));
            }
        }
    });
    return std::tuple{to_numpy(std::move(lower)), to_numpy(std::move(upper))};
}

}  // namespace

KERNEL(module) {
    module.def("tighten_integers", tighten_integers, "starts"_a, "indices"_a, "entries"_a, "row_lower"_a,
               "row_upper"_a, "lower"_a, "upper"_a, "integer"_a, "passes"_a, "workers"_a,
               "The columns' bounds after some passes over the rows. Crossed bounds prove infeasibility.");
}
