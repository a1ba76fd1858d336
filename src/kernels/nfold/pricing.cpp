// Prices a table of points.
#include "compensated.hpp"
#include "nfold/table.hpp"
#include "memory.hpp"
#include "module.hpp"
#include "workers.hpp"

namespace {

auto reduced_costs(nb::handle source, In<double> prices, const Workers& workers) {
    const Table table(source);
    Large<double> reduced(table.cost.size()), least(table.kinds()), size(table.kinds());
    Large<i32> best(table.kinds());
    without_gil([&] {
        workers.for_chunks(table.kinds(), table.chunk_size(), [&](i64, i64 begin, i64 end) {
            for (i64 kind = begin; kind < end; ++kind) {
                best[kind] = table.cheapest(kind, prices.data(), [&](i32 point, double value) { reduced[point] = value; });
                least[kind] = reduced[best[kind]];
                for (i32 point = table.starts[kind]; point < table.starts[kind + 1]; ++point) reduced[point] -= least[kind];
                size[kind] = std::abs(table.cost[best[kind]]);
                table.usage.each(best[kind], [&](i32 row, double amount) { size[kind] += std::abs(prices(row) * amount); });
            }
        });
    });
    return std::tuple{to_numpy(std::move(reduced)), to_numpy(std::move(best)), to_numpy(std::move(least)), to_numpy(std::move(size))};
}

// Compensation keeps a sum of millions of terms as exact as the checker's.
auto sum_points(nb::handle source, In<i32> points, In<double> count, i64 rows) {
    const Table table(source);
    std::vector<CompensatedSum> usage(rows);
    CompensatedSum cost;
    without_gil([&] {
        for (size_t k = 0; k < points.size(); ++k) {
            cost += count(k) * table.cost[points(k)];
            table.usage.each(points(k), [&](i32 row, double amount) { usage[row] += count(k) * amount; });
        }
    });
    return std::tuple{double(cost), to_numpy(std::vector<double>(usage.begin(), usage.end()))};
}

}  // namespace

KERNEL(module) {
    module.def("sum_points", sum_points, "table"_a, "points"_a, "count"_a, "rows"_a,
               "The total cost and usage of `count` copies of each of `points`.");
    module.def("reduced_costs", reduced_costs, "table"_a, "prices"_a, "workers"_a,
               "How much costlier each point is than its kind's cheapest; and for each kind that point, its priced\n"
               "cost, and the size of the terms in that cost.");
}
