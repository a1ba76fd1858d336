// Prices large integer bricks by dynamic programming, and lists their points near the cheapest.
#include "hashing.hpp"
#include "module.hpp"
#include "nfold/points.hpp"
#include "nfold/stages.hpp"
#include "workers.hpp"

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

namespace {

VECTORISED void relax_run(double* __restrict table, const double* __restrict next, i64 size, double price) {
    for (i64 k = 0; k < size; ++k) table[k] = std::min(table[k], next[k] + price);
}

class Programme {
public:
    Programme(const Bricks& blocks, const double* prices, const Workers& workers)
        : brick_(blocks), points_(brick_), prices_(prices), workers_(workers) {}

    // Writes the points within `allowance` of the cheapest, and returns the allowance below which none is missing.
    double list(i32 number, double allowance, size_t most_points, TableArrays& out) {
        brick_.load(number);
        points_.begin();
        plan_.plan(brick_, infinity);
        if (!plan_.infeasible && backward() < infinity) {
            allowance = forward(allowance, most_points);
            for (const Path& path : paths_) points_.add(point(path).data(), i32(points_.size()));
            points_.drop_dominated(false);
        }
        points_.write(out);
        return allowance;
    }

private:
    struct Path {
        i64 state;
        u64 usage;      // a hash that is linear in the linking rows' sums
        double excess;  // of its best completion over the cheapest point
        i64 taken;      // its last piece, in `taken_`
    };
    struct Taken {
        i64 stage, before;
    };

    // The least priced cost from each state to the end. Returns that of the start.
    double backward() {
        price_.resize(plan_.stages.size());
        if (table_.size() <= plan_.states) table_.resize(plan_.states + 1);
        table_[plan_.states] = 0;
        size_t next = plan_.states;
        for (size_t k = plan_.stages.size(); k-- > 0; next = plan_.stages[k].offset) {
            workers_.check();
            const auto& stage = plan_.stages[k];
            double price = brick_.blocks.cost[brick_.first + stage.column];
            brick_.blocks.linking.each(brick_.first + stage.column, [&](i32 row, double a) { price -= prices_[row] * a; });
            price_[k] = price * stage.amount;
            std::fill(&table_[stage.offset], &table_[next], infinity);
            for (bool take : {false, true})
                relax(plan_.axes.data() + stage.first_axis, stage.axes, take, take ? price_[k] : 0, &table_[stage.offset], &table_[next]);
        }
        return table_[0];
    }

    static void relax(const Stages::Axis* axis, size_t axes, bool take, double price, double* table, const double* next) {
        if (axes == 0) return void(*table = std::min(*table, *next + price));
        const i64 sum = axis->low + (take ? axis->value : 0), shift = sum - axis->next_low;
        const i64 end = std::min(axis->size, axis->next_high - sum + 1);
        i64 k = std::max<i64>(0, axis->next_floor - sum);
        for (; k < end && (axes > 1 || k + shift < 0); ++k)
            relax(axis + 1, axes - 1, take, price, table + k * axis->stride, next + std::max<i64>(k + shift, 0) * axis->next_stride);
        if (k < end) relax_run(table + k, next + k + shift, end - k, price);
    }

    double forward(double allowance, size_t most_points) {
        paths_.assign(1, {0, 0, 0, -1}), taken_.clear();
        for (size_t k = 0; k < plan_.stages.size(); ++k) {
            const auto& stage = plan_.stages[k];
            const double* next = &table_[k + 1 < plan_.stages.size() ? plan_.stages[k + 1].offset : plan_.states];
            u64 usage = 0;
            brick_.blocks.linking.each(brick_.first + stage.column, [&](i32 row, double a) {
                usage += scramble(row + 1) * u64(std::llround(std::fmod(a * 1e6, 1e18))) * u64(stage.amount);
            });
            longer_.clear();
            for (const Path& path : paths_)
                for (bool take : {false, true}) {
                    const i64 state = plan_.next(stage, path.state, take);
                    if (state < 0 || next[state] == infinity) continue;
                    // The very sum of the backward pass, so that a cheapest step adds exactly 0.
                    const double excess = path.excess + (next[state] + (take ? price_[k] : 0) - table_[stage.offset + path.state]);
                    if (excess > allowance) continue;
                    if (take) taken_.push_back({i64(k), path.taken});
                    longer_.push_back({state, take ? path.usage + usage : path.usage, excess, take ? i64(taken_.size()) - 1 : path.taken});
                }
            const bool grew = longer_.size() > paths_.size();
            paths_.swap(longer_);
            if (grew && most_points > 1) workers_.check(), merge_equal();
            if (paths_.size() > most_points) {
                std::stable_sort(paths_.begin(), paths_.end(), [](const Path& a, const Path& b) { return a.excess < b.excess; });
                allowance = paths_[most_points].excess;
                paths_.resize(most_points);
            }
        }
        return allowance;
    }

    // Of paths with the same state and the same sums in the linking rows, only the cheapest matters.
    void merge_equal() {
        std::sort(paths_.begin(), paths_.end(), [](const Path& a, const Path& b) {
            return std::tie(a.state, a.usage, a.excess, a.taken) < std::tie(b.state, b.usage, b.excess, b.taken);
        });
        auto same = [&](const Path& a, const Path& b) { return a.state == b.state && a.usage == b.usage && usage(a) == usage(b); };
        paths_.erase(std::unique(paths_.begin(), paths_.end(), same), paths_.end());
    }

    std::vector<double> usage(const Path& path) const {
        std::vector<double> sums(brick_.blocks.favoured.size());
        for (i64 k = path.taken; k >= 0; k = taken_[k].before) {
            const auto& stage = plan_.stages[taken_[k].stage];
            brick_.blocks.linking.each(brick_.first + stage.column, [&](i32 row, double a) { sums[row] += a * stage.amount; });
        }
        return sums;
    }

    std::vector<double> point(const Path& path) const {
        std::vector<double> x = brick_.lower;
        for (i64 k = path.taken; k >= 0; k = taken_[k].before) x[plan_.stages[taken_[k].stage].column] += plan_.stages[taken_[k].stage].amount;
        return x;
    }

    Brick brick_;
    BrickPoints points_;
    Stages plan_;
    const double* prices_;
    const Workers& workers_;
    std::vector<double> table_, price_;
    std::vector<Path> paths_, longer_;
    std::vector<Taken> taken_;
};

auto count_states(nb::handle source, In<i64> bricks, double most_states, const Workers& workers) {
    const Bricks blocks(source);
    std::vector<double> states(bricks.size());
    without_gil([&] {
        workers.for_chunks(bricks.size(), 64, [&](i64, i64 begin, i64 end) {
            Brick brick(blocks);
            Stages plan;
            for (i64 k = begin; k < end; ++k) {
                brick.load(i32(bricks(k)));
                states[k] = plan.plan(brick, most_states) ? double(plan.states) : infinity;
            }
        });
    });
    return to_numpy(std::move(states));
}

auto points_within(nb::handle source, In<i64> bricks, In<double> prices, double allowance, i64 most_points, const Workers& workers) {
    const Bricks blocks(source);
    const i64 chunk_size = std::clamp<i64>(bricks.size() / 16, 2, 512);
    std::vector<TableArrays> chunks(Workers::chunks(bricks.size(), chunk_size));
    std::vector<double> complete(bricks.size());
    without_gil([&] {
        workers.for_chunks(bricks.size(), chunk_size, [&](i64 chunk, i64 begin, i64 end) {
            Programme programme(blocks, prices.data(), workers);
            for (i64 k = begin; k < end; ++k) complete[k] = programme.list(i32(bricks(k)), allowance, most_points, chunks[chunk]);
        });
    });
    return std::tuple{joined(chunks, workers), to_numpy(std::move(complete))};
}

}  // namespace

KERNEL(module) {
    module.def("count_states", count_states, "blocks"_a, "bricks"_a, "most_states"_a, "workers"_a,
               "The size of each brick's dynamic programme; inf if it has none within `most_states`.");
    module.def("points_within", points_within, "blocks"_a, "bricks"_a, "prices"_a, "allowance"_a, "most_points"_a, "workers"_a,
               "The arrays of a table of each brick's points within `allowance` of its cheapest, and for each brick\n"
               "the allowance below which none is missing. Only for bricks that `count_states` accepts.");
}
