// A view of `brickwork.nfold.pricing.points.PointTable`.
#pragma once

#include "nfold/brick.hpp"

struct Table {
    Field<i32> starts;
    Field<double> cost;
    Compressed usage;

    explicit Table(nb::handle table)
        : starts(table, "starts"), cost(table, "cost"), usage(table.attr("usage")) {}

    i64 kinds() const { return starts.size() - 1; }
    // About 30,000 points to a chunk, which outweighs the start of a thread.
    i64 chunk_size() const { return std::max<i64>(1, 30000 * kinds() / std::max<i64>(cost.size(), 1)); }

    // The first of the kind's cheapest points. Calls priced(point, value) for every point.
    template <class Priced>
    i32 cheapest(i64 kind, const double* prices, Priced&& priced) const {
        double least = infinity;
        i32 best = starts[kind];
        for (i32 point = best; point < starts[kind + 1]; ++point) {
            double value = cost[point];
            usage.each(point, [&](i32 row, double amount) { value -= prices[row] * amount; });
            priced(point, value);
            best = value < least ? point : best;
            least = std::min(least, value);
        }
        return best;
    }
};
