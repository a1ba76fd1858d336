// One pass of the greedy rule of an allocation: each option in turn replaces its owner's, if that helps.
#include <algorithm>

#include "memory.hpp"
#include "module.hpp"

namespace {

// The order is random in memory, so each turn asks for what later turns will read, one link at a time.
constexpr i64 lookahead = 6;

double excess(double used, double lower, double upper) { return std::max({lower - used, used - upper, 0.0}); }

// Option `j` adds `amounts[k]` to row `rows[k]` for `k` from `starts[j]` up to `starts[j + 1]`.
// `held` is each owner's option, or -1. No move takes a row further outside its limits. When `repairing`,
// a move must bring some row nearer to them, and otherwise it must raise the gain.
Out<i64> greedy_pass(In<i64> order, In<i32> owner, In<double> gain, In<i32> starts, In<i32> rows,
                     In<double> amounts, In<double> lower, In<double> upper, In<i64> held_before,
                     In<double> used_before, bool repairing) {
    return to_numpy(without_gil([&] {
        std::vector<i64> held(held_before.data(), held_before.data() + held_before.size());
        std::vector<double> used(used_before.data(), used_before.data() + used_before.size());
        std::vector<std::pair<i32, double>> before;
        std::vector<i64> saved_in(used.size(), -1);
        const i64 turns = order.size();
        for (i64 turn = 0; turn < turns; ++turn) {
            if (turn + 4 * lookahead < turns) {
                auto later = [&](i64 steps) { return order(turn + steps * lookahead); };
                auto held_by = [&](i64 option) { return std::max<i64>(held[owner(option)], 0); };
                prefetch(owner.data() + later(4));
                prefetch(&held[owner(later(3))]);
                for (const i64 option : {later(4), held_by(later(2))}) {
                    prefetch(gain.data() + option);
                    prefetch(starts.data() + option);
                }
                for (const i64 option : {later(3), held_by(later(1))}) {
                    prefetch(rows.data() + starts(option));
                    prefetch(amounts.data() + starts(option));
                }
            }
            const i64 option = order(turn), old = held[owner(option)];
            if (!repairing && gain(option) <= (old < 0 ? 0.0 : gain(old))) continue;
            before.clear();
            auto add = [&](i64 column, double sign) {
                for (i32 k = starts(column); k < starts(column + 1); ++k) {
                    if (std::exchange(saved_in[rows(k)], turn) != turn) before.emplace_back(rows(k), used[rows(k)]);
                    used[rows(k)] += sign * amounts(k);
                }
            };
            if (old >= 0) add(old, -1);
            add(option, 1);
            bool harms = false, helps = !repairing;
            for (const auto& [row, was] : before) {
                const double change = excess(used[row], lower(row), upper(row)) - excess(was, lower(row), upper(row));
                harms |= change > 0;
                helps |= change < 0;
            }
            if (helps && !harms) held[owner(option)] = option;
            else for (const auto& [row, was] : before) used[row] = was;
        }
        return held;
    }));
}

}  // namespace

KERNEL(module) {
    module.def("greedy_pass", &greedy_pass, "order"_a, "owner"_a, "gain"_a, "starts"_a, "rows"_a, "amounts"_a,
               "lower"_a, "upper"_a, "held"_a, "used"_a, "repairing"_a);
}
