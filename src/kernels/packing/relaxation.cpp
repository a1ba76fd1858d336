// Prices for the rows of a packing LP: maximise w x subject to A x <= b and 0 <= x <= 1, with A >= 0.
#include <cfloat>

#include "module.hpp"
#include "packing/graph.hpp"

namespace {

// A row lists a vertex as often as its coefficient says, and equal vertices side by side.
PackedLists columns_of(const ListsView& rows, i32 size) {
    PackedLists columns;
    columns.starts.assign(size + 2, 0);
    for (i64 k = 0; k < rows.starts[rows.size]; ++k) ++columns.starts[rows.members[k] + 2];
    std::partial_sum(columns.starts.begin(), columns.starts.end(), columns.starts.begin());
    columns.members.resize(columns.starts.back());
    for (i32 r = 0; r < rows.size; ++r)
        for (i32 v : rows[r]) columns.members[columns.starts[v + 1]++] = r;
    columns.starts.pop_back();
    return columns;
}

// The method of multipliers, with the inner problem solved roughly by sweeps of coordinate ascent.
class Multipliers {
    ListsView rows;
    const i32* limit;
    const i64* weight;
    PackedLists columns;
    std::vector<double> step;
    struct Row {
        double push;  // the price plus the penalty times the violation; negative for a slack row
        double penalty;
    };
    std::vector<Row> state;
    std::vector<i32> moving;

public:
    std::vector<double> x, price, profit;

    Multipliers(ListsView rows, const i32* limit, const In<i64>& weights, const In<double>& start,
                const In<double>& prices, double stiffness)
        : rows(rows), limit(limit), weight(weights.data()), columns(columns_of(rows, i32(weights.size()))),
          step(weights.size()), state(rows.size), x(start.data(), start.data() + start.size()),
          price(prices.data(), prices.data() + prices.size()), profit(weights.size()) {
        for (i32 r = 0; r < rows.size; ++r) {
            double total = 0, used = 0;
            for (i32 v : rows[r]) total += double(weight[v]), used += x[v];
            const double penalty = stiffness * total / double(rows[r].size()) / limit[r];
            state[r] = {price[r] + penalty * (used - limit[r]), penalty};
        }
        for (i32 v = 0; v < columns.size(); ++v) {
            double curvature = 0;
            i32 last = -1, repeats = 0;
            for (i32 r : columns[v]) {
                repeats = r == last ? repeats + 1 : 0, last = r;
                curvature += state[r].penalty * (2 * repeats + 1);
            }
            step[v] = curvature > 0 ? 1 / curvature : 1;
        }
    }

    void sweep() {
        for (i32 v : moving) {
            double slope = double(weight[v]);
            for (i32 r : columns[v]) slope -= std::max(state[r].push, 0.0);
            const double moved = std::min(std::max(x[v] + slope * step[v], 0.0), 1.0), change = moved - x[v];
            if (change == 0) continue;
            x[v] = moved;
            for (i32 r : columns[v]) state[r].push += state[r].penalty * change;
        }
    }

    void update_prices() {
        for (i32 r = 0; r < rows.size; ++r) {
            const double next = std::max(state[r].push, 0.0);
            state[r].push += next - price[r];
            price[r] = next;
        }
    }

    // The Lagrangian bound, which holds for any prices that are not negative, with its rounding errors added.
    // Vertices that are far from paying rest until the next call.
    double bound() {
        constexpr double resting_loss = 0.03;
        double total = 0, sizes = 0;
        moving.clear();
        for (i32 r = 0; r < rows.size; ++r) total += limit[r] * price[r];
        for (i32 v = 0; v < columns.size(); ++v) {
            double paid = 0;
            for (i32 r : columns[v]) paid += price[r];
            profit[v] = double(weight[v]) - paid;
            total += std::max(profit[v], 0.0);
            sizes += (double(weight[v]) + paid) * double(columns[v].size() + 2);
            if (x[v] > 0 || profit[v] > -resting_loss * double(weight[v])) moving.push_back(v);
        }
        return total + DBL_EPSILON * (sizes + total * (rows.size + columns.size() + 4.0));
    }
};

// Returns the best bound met with the profits that go with it, then the last point and prices.
std::tuple<double, Out<double>, Out<double>, Out<double>> price_rows(
    In<i64> starts, In<i32> members, In<i32> limit, In<i64> weight, In<double> x, In<double> prices,
    double stiffness, i32 rounds, i32 sweeps, double enough, const Workers& workers) {
    constexpr int bound_every = 8;
    std::vector<double> profit, point, price;
    const double bound = without_gil([&] {
        Multipliers method({starts, members}, limit.data(), weight, x, prices, stiffness);
        double best = method.bound();
        profit = method.profit;
        for (i32 round = 1; round <= rounds && best >= enough; ++round) {
            workers.check();
            for (i32 sweep = 0; sweep < sweeps; ++sweep) method.sweep();
            method.update_prices();
            if (round % bound_every && round < rounds) continue;
            if (const double found = method.bound(); found < best) best = found, profit = method.profit;
        }
        point.swap(method.x), price.swap(method.price);
        return best;
    });
    return {bound, to_numpy(std::move(profit)), to_numpy(std::move(point)), to_numpy(std::move(price))};
}

// The `wanted` rows over the vertices whose `number` is not negative, with the `taken` ones moved to the limit.
// Rows that can no longer bind are left out. Returns the rows, their limits and their old numbers.
std::tuple<PackedArrays, Out<i32>, Out<i32>> restrict_rows(In<i64> starts, In<i32> members, In<i32> limit,
                                                           In<i32> wanted, In<i32> number, In<bool> taken) {
    const ListsView rows(starts, members);
    PackedLists kept;
    std::vector<i32> limits, sources;
    without_gil([&] {
        for (size_t i = 0; i < wanted.size(); ++i) {
            i32 room = limit(wanted(i));
            for (i32 v : rows[wanted(i)]) {
                if (number(v) >= 0) kept.members.push_back(number(v));
                room -= taken(v);
            }
            if (room > 0 && i64(kept.members.size()) - kept.starts.back() > room)
                kept.close(), limits.push_back(room), sources.push_back(wanted(i));
            else kept.members.resize(kept.starts.back());
        }
    });
    return {to_numpy(std::move(kept)), to_numpy(std::move(limits)), to_numpy(std::move(sources))};
}

}  // namespace

KERNEL(module) {
    module.def("price_rows", &price_rows, "starts"_a, "members"_a, "limit"_a, "weight"_a, "x"_a, "prices"_a,
               "stiffness"_a, "rounds"_a, "sweeps"_a, "enough"_a, "workers"_a);
    module.def("restrict_rows", &restrict_rows, "starts"_a, "members"_a, "limit"_a, "wanted"_a, "number"_a,
               "taken"_a);
}
