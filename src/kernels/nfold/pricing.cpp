// Prices a table of points.
#include "nfold/brick.hpp"
#include "memory.hpp"
#include "module.hpp"
#include "workers.hpp"

namespace {

struct Table {
    Field<i32> starts;
    Field<double> cost;
    Compressed usage;

    explicit Table(nb::handle table) : starts(table, "starts"), cost(table, "cost"), usage(table.attr("usage")) {}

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

auto sum_cheapest(nb::handle source, In<double> count, In<double> prices, i64 stride, const Workers& workers) {
    const Table table(source);
    const size_t rows = prices.size();
    std::vector<double> total(rows + 1);
    without_gil([&] {
        std::vector<std::vector<double>> parts(Workers::chunks(table.kinds(), stride * table.chunk_size()));
        workers.for_chunks(table.kinds(), stride * table.chunk_size(), [&](i64 chunk, i64 begin, i64 end) {
            std::vector<double> sums(rows + 1);
            for (i64 kind = begin; kind < end; kind += stride) {
                const i32 best = table.cheapest(kind, prices.data(), [](i32, double) {});
                sums[rows] += count(kind) * table.cost[best];
                table.usage.each(best, [&](i32 row, double amount) { sums[row] += count(kind) * amount; });
            }
            parts[chunk] = std::move(sums);
        });
        for (const auto& sums : parts)
            for (size_t k = 0; k <= rows; ++k) total[k] += sums[k];
    });
    const double cost = total.back();
    total.pop_back();
    return std::tuple{cost, to_numpy(std::move(total))};
}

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

// Extended precision keeps a sum of millions of terms as exact as the checker's.
auto sum_points(nb::handle source, In<i32> points, In<double> count, i64 rows) {
    const Table table(source);
    std::vector<long double> usage(rows);
    long double cost = 0;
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
    module.def("sum_cheapest", sum_cheapest, "table"_a, "count"_a, "prices"_a, "stride"_a, "workers"_a,
               "The total cost and usage of `count` copies of the cheapest point of every `stride`-th kind.");
    module.def("reduced_costs", reduced_costs, "table"_a, "prices"_a, "workers"_a,
               "How much costlier each point is than its kind's cheapest; and for each kind that point, its priced\n"
               "cost, and the size of the terms in that cost.");
}
