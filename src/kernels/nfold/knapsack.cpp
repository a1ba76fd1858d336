// Prices the bricks that are knapsacks.
#include "module.hpp"
#include "nfold/knapsack_bricks.hpp"
#include "nfold/points.hpp"

namespace {

// One thread's work on one brick after another.
class Pricing {
public:
    Pricing(const KnapsackBricks& all, const Bricks& bricks, const double* prices, const Workers& workers)
        : all_(all), brick_(bricks), points_(brick_), solver_(workers), prices_(prices), workers_(workers) {}

    // Each further point does without the columns of those before. Returns how much cheaper a point may be.
    double cheapest(i32 number, size_t most, double gap, i64 effort, TableArrays& out) {
        const KnapsackForm& form = load(number);
        const double bound =
            solver_.solve(form, cost_.data(), lower_.data(), upper_.data(), gap, effort, x_.data());
        const double least = solver_.value;
        for (bool fresh = true; fresh && solver_.value < infinity;) {
            points_.add(x_.data(), i32(points_.size()));
            fresh = false;
            for (int j = 0; j < form.columns && size_t(points_.size()) < most; ++j)
                if (j != form.opening && x_[j] > lower_[j]) upper_[j] = lower_[j], fresh = true;
            if (fresh)
                solver_.solve_open(form, cost_.data(), lower_.data(), upper_.data(), infinity, gap,
                                   effort / 16, x_.data());
        }
        points_.write(out);
        return bound == infinity ? 0 : least - bound;
    }

    // Returns the allowance below which no point is missing.
    double within(i32 number, double allowance, size_t most, i64 effort, TableArrays& out) {
        const KnapsackForm& form = load(number);
        const double bound =
            solver_.solve(form, cost_.data(), lower_.data(), upper_.data(), 0, effort, x_.data());
        const double least = solver_.value;
        double complete = least == infinity ? infinity : least;
        if (least < infinity) points_.add(x_.data(), 0);
        if (least < infinity && form.plain && bound >= least) {
            std::ranges::fill(x_, 0);
            if (solver_.can_close(form, lower_.data()) && least < 0) points_.add(x_.data(), 1);
            complete = form.opening >= 0 && upper_[form.opening] == 0
                           ? infinity
                           : list_open(form, least + allowance, most, effort);
        }
        points_.drop_dominated(false), points_.write(out);
        return complete == infinity ? infinity : std::max(complete - least, 0.0);
    }

private:
    const KnapsackBricks& all_;
    Brick brick_;
    BrickPoints points_;
    KnapsackSolver solver_;
    const double* prices_;
    const Workers& workers_;
    std::vector<double> cost_, lower_, upper_, x_;

    const KnapsackForm& load(i32 number) {
        const KnapsackForm& form = *all_.forms[number];
        const Bricks& bricks = brick_.blocks;
        brick_.number = number, brick_.first = bricks.starts[number], brick_.columns = form.columns;
        points_.begin();
        for (auto* each : {&cost_, &lower_, &upper_, &x_}) each->resize(form.columns);
        for (i32 j = 0, column = brick_.first; j < form.columns; ++j, ++column) {
            cost_[j] = bricks.cost[column], lower_[j] = std::max(bricks.lower[column], form.lower[j]);
            upper_[j] = std::min(bricks.upper[column], form.upper[j]);
            bricks.linking.each(column, [&](i32 row, double entry) { cost_[j] -= prices_[row] * entry; });
        }
        return form;
    }

    double list_open(const KnapsackForm& form, double below, size_t most, i64 effort) {
        KnapsackSearch& search = solver_.search;
        const double complete = search.run(form, cost_.data(), lower_.data(), upper_.data(), below, 0, most,
                                           true, 64 * effort, workers_);
        for (; !search.found.empty(); search.found.pop()) {
            x_ = lower_;
            if (form.opening >= 0) x_[form.opening] = 1;
            for (i32 j : search.found.top().items) ++x_[j];
            points_.add(x_.data(), i32(points_.size()) + 1);
        }
        return complete;
    }
};

template <class Price>
auto price_each(const KnapsackBricks& all, nb::handle source, In<i64> chosen, In<double> prices,
                const Workers& workers, Price&& price) {
    const Bricks bricks(source);
    const i64 chunk_size = std::clamp<i64>(i64(chosen.size()) / 16, 8, 512);
    std::vector<TableArrays> chunks(Workers::chunks(i64(chosen.size()), chunk_size));
    std::vector<double> answers(chosen.size());
    without_gil([&] {
        workers.for_chunks(i64(chosen.size()), chunk_size, [&](i64 chunk, i64 begin, i64 end) {
            Pricing pricing(all, bricks, prices.data(), workers);
            for (i64 k = begin; k < end; ++k) answers[k] = price(pricing, i32(chosen(k)), chunks[chunk]);
        });
    });
    return std::tuple{joined(chunks, workers), to_numpy(std::move(answers))};
}

auto cheapest(const KnapsackBricks& all, nb::handle source, In<i64> chosen, In<double> prices, i64 most,
              double gap, i64 effort, const Workers& workers) {
    return price_each(all, source, chosen, prices, workers,
                      [&](Pricing& pricing, i32 brick, TableArrays& out) {
                          return pricing.cheapest(brick, most, gap, effort, out);
                      });
}

auto within(const KnapsackBricks& all, nb::handle source, In<i64> chosen, In<double> prices, double allowance,
            i64 most, i64 effort, const Workers& workers) {
    return price_each(all, source, chosen, prices, workers,
                      [&](Pricing& pricing, i32 brick, TableArrays& out) {
                          return pricing.within(brick, allowance, most, effort, out);
                      });
}

auto solve_choice_knapsack(In<i32> starts, In<double> weight, In<double> cost, double capacity, double cutoff,
                           double gap, i64 most_states, bool heaviest_first, const Workers& workers) {
    ChoiceKnapsack knapsack;
    const double bound = without_gil([&] {
        for (size_t group = 0; group + 1 < starts.size(); knapsack.end_group(), ++group) {
            knapsack.add(0, 0, -1);
            for (i32 k = starts(group); k < starts(group + 1); ++k) knapsack.add(weight(k), cost(k), k);
        }
        return heaviest_first ? knapsack.solve_heaviest_first(capacity, cutoff, gap, most_states, workers)
                              : knapsack.solve(capacity, cutoff, gap, most_states, workers);
    });
    std::erase(knapsack.tags, -1);
    return std::tuple{bound, knapsack.best, to_numpy(std::move(knapsack.tags))};
}

}  // namespace

KERNEL(module) {
    nb::class_<KnapsackBricks>(module, "KnapsackBricks", "Those of some bricks that are knapsacks.")
        .def(nb::init<nb::handle, In<i64>, const Workers&>(), "bricks"_a, "chosen"_a, "workers"_a)
        .def(
            "shapes", [](const KnapsackBricks& all) { return to_numpy(all.shapes()); },
            "For every brick: 0 if it is none, 2 if it has no choices and no negative weights, and else 1.")
        .def("plain_parts", &KnapsackBricks::plain_parts, "bricks"_a,
             "Each brick's opening column and capacity, which is NaN unless it is plain and has one. Then "
             "each\n"
             "column's weight and upper bound.")
        .def("cheapest", cheapest, "bricks"_a, "chosen"_a, "prices"_a, "most"_a, "gap"_a, "effort"_a,
             "workers"_a,
             "The arrays of a table with each brick's cheapest point first, and how much cheaper a point may "
             "be.\n"
             "`bricks` may have narrower bounds than those that were recognised.")
        .def("within", within, "bricks"_a, "chosen"_a, "prices"_a, "allowance"_a, "most"_a, "effort"_a,
             "workers"_a, "As `points_within`.");
    module.def("solve_choice_knapsack", solve_choice_knapsack, "starts"_a, "weight"_a, "cost"_a, "capacity"_a,
               "cutoff"_a, "gap"_a, "most_states"_a, "heaviest_first"_a, "workers"_a,
               "Takes at most one option of each group: a bound on min(optimum, cutoff), the best cost, and "
               "its options.");
}
