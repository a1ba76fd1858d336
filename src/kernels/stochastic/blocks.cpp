// Many small scenarios, each solved as a linear or an integer program for a given first stage.
#include "module.hpp"
#include "simplex/branching.hpp"

namespace {

// Starting a thread costs about as much as solving scenarios with this many entries.
constexpr i64 chunk_entries = 2000;

class ScenarioBlocks {
public:
    std::atomic<i64> pivots{0};

    // Block b has the columns and rows from `columns[b]` and `rows[b]` on. Earlier columns are the first stage.
    ScenarioBlocks(In<i32> starts, In<i32> indices, In<double> entries, In<double> cost, In<double> row_lower,
                   In<double> row_upper, In<double> lower, In<double> upper, In<bool> integer, In<i64> columns,
                   In<i64> rows, const Workers& workers)
        : blocks_(columns.size() - 1), first_(columns.data(), columns.data() + columns.size()), solution_(cost.size()) {
        nb::gil_scoped_release release;
        std::vector<std::vector<i32>> held(blocks_.size());
        chunk_ = std::max<i64>(1, chunk_entries * i64(blocks_.size()) / i64(entries.size() + 1));
        workers.for_chunks(blocks_.size(), 16 * chunk_, [&](i64, i64 begin, i64 end) {
            for (i64 b = begin; b < end; ++b) {
                ScenarioBlock& block = blocks_[b];
                auto& linked = held[b];
                const i32 from = starts(rows(b)), to = starts(rows(b + 1));
                for (i32 k = from; k < to; ++k)
                    if (indices(k) < columns(0)) linked.push_back(indices(k));
                std::ranges::sort(linked);
                linked.erase(std::unique(linked.begin(), linked.end()), linked.end());
                block.copies = linked.size(), block.rows = rows(b + 1) - rows(b);
                block.columns = block.copies + columns(b + 1) - columns(b);
                for (int j = 0; j < block.columns; ++j) {
                    const i64 column = j < block.copies ? linked[j] : columns(b) + j - block.copies;
                    block.cost.push_back(j < block.copies ? 0 : cost(column));
                    block.lower.push_back(lower(column)), block.upper.push_back(upper(column));
                    block.integer.push_back(integer(column));
                }
                for (i64 row = rows(b); row < rows(b + 1); ++row) {
                    block.lower.push_back(row_lower(row)), block.upper.push_back(row_upper(row));
                    block.by_row.start.push_back(starts(row + 1) - from);
                }
                block.by_row.value.assign(entries.data() + from, entries.data() + to);
                for (i32 k = from; k < to; ++k)
                    block.by_row.index.push_back(indices(k) < columns(0)
                                                     ? std::ranges::lower_bound(linked, indices(k)) - linked.begin()
                                                     : indices(k) - columns(b) + block.copies);
                block.prepare();
            }
        });
        for (const auto& each : held) {
            linked_.insert(linked_.end(), each.begin(), each.end());
            copy_start_.push_back(linked_.size());
        }
    }

    auto copies() const { return std::tuple{to_numpy(std::vector(copy_start_)), to_numpy(std::vector(linked_))}; }
    auto solution() const { return to_numpy(std::vector(solution_)); }

    auto relax(i64 first, i64 last, In<double> point, i64 chain, const Workers& workers) {
        std::vector<u8> feasible(last - first);
        std::vector<double> constant(last - first), slope(copy_start_[last] - copy_start_[first]);
        without_gil([&] {
            workers.for_chunks(last - first, std::max(chunk_, chain), [&](i64, i64 begin, i64 end) {
                ScenarioSimplex lp;
                DualProof proof;
                for (i64 k = begin, b = first + begin; k < end; ++k, ++b) {
                    ScenarioBlock& block = blocks_[b];
                    load(lp, b, point.data(), point.data());
                    const bool follows = chain > 1 && k > begin && block.rows == blocks_[b - 1].rows &&
                                         block.columns == blocks_[b - 1].columns;
                    if (follows) lp.follow(block.by_row == blocks_[b - 1].by_row);
                    else lp.start(block.basis);
                    feasible[k] = lp.solve(workers) != lp.infeasible;
                    block.basis = lp.basis();
                    const double scale = feasible[k] ? block.scale : 1;
                    const double* multipliers = feasible[k] ? lp.duals() : lp.ray.data();
                    constant[k] = scale * proof.bound(block, lp, multipliers, feasible[k], block.copies);
                    for (int j = 0; j < block.copies; ++j)
                        slope[copy_start_[b] - copy_start_[first] + j] = scale * proof.reduced[j];
                }
                pivots += lp.pivots;
            });
        });
        return std::tuple{to_numpy(std::move(feasible)), to_numpy(std::move(constant)), to_numpy(std::move(slope))};
    }

    auto solve(In<i64> chosen, In<double> lower, In<double> upper, In<double> prices, In<double> cutoff, double gap,
               i64 node_limit, const Workers& workers) {
        std::vector<double> bound(chosen.size()), value(chosen.size());
        without_gil([&] {
            const i64 chunk = std::max<i64>(1, chunk_ / std::min<i64>(node_limit, 16));
            workers.for_chunks(chosen.size(), chunk, [&](i64, i64 begin, i64 end) {
                ScenarioSimplex lp;
                for (i64 k = begin; k < end; ++k) {
                    const i64 b = chosen(k);
                    const ScenarioBlock& block = blocks_[b];
                    load(lp, b, lower.data(), upper.data());
                    for (int j = 0; prices.size() && j < block.copies; ++j)
                        lp.cost[j] = -prices(copy_start_[b] + j) / block.scale;
                    lp.start(block.basis);
                    ScenarioBranching tree(block, lp, workers);
                    const double step = prices.size() ? 0 : block.step;
                    bound[k] = block.scale * tree.run(cutoff(k) / block.scale, gap / block.scale, step, node_limit);
                    value[k] = block.scale * tree.best;
                    if (tree.best < infinity)
                        std::copy(tree.solution.begin() + block.copies, tree.solution.end(), solution_.begin() + first_[b]);
                }
                pivots += lp.pivots;
            });
        });
        return std::tuple{to_numpy(std::move(bound)), to_numpy(std::move(value))};
    }

private:
    std::vector<ScenarioBlock> blocks_;
    std::vector<i64> first_, copy_start_{0}, linked_;
    std::vector<double> solution_;
    i64 chunk_ = 1;

    void load(ScenarioSimplex& lp, i64 b, const double* lower, const double* upper) const {
        lp.load(blocks_[b]);
        for (int j = 0; j < blocks_[b].copies; ++j)
            lp.lower[j] = lower[linked_[copy_start_[b] + j]], lp.upper[j] = upper[linked_[copy_start_[b] + j]];
    }
};

}  // namespace

KERNEL(module) {
    nb::class_<ScenarioBlocks>(module, "ScenarioBlocks", "Small scenarios, each with its last basis and solution.")
        .def(nb::init<In<i32>, In<i32>, In<double>, In<double>, In<double>, In<double>, In<double>, In<double>,
                      In<bool>, In<i64>, In<i64>, const Workers&>(),
             "starts"_a, "indices"_a, "entries"_a, "cost"_a, "row_lower"_a, "row_upper"_a, "lower"_a, "upper"_a,
             "integer"_a, "columns"_a, "rows"_a, "workers"_a)
        .def_prop_ro("pivots", [](const ScenarioBlocks& blocks) { return blocks.pivots.load(); })
        .def("copies", &ScenarioBlocks::copies, "Where each block's copies start, and each copy's first-stage column.")
        .def("solution", &ScenarioBlocks::solution, "For every column of a block, the last solution that `solve` found.")
        .def("relax", &ScenarioBlocks::relax, "first"_a, "last"_a, "point"_a, "chain"_a, "workers"_a,
             "For each block of a range: whether its relaxation seems feasible at `point`, a constant, and a slope\n"
             "for each copy. At every first stage, they bound its cost from below if so, and are at most 0 if not.\n"
             "If `chain` exceeds 1, runs of at least that many blocks hand their basis on, instead of using their own.")
        .def("solve", &ScenarioBlocks::solve, "chosen"_a, "lower"_a, "upper"_a, "prices"_a, "cutoff"_a, "gap"_a,
             "node_limit"_a, "workers"_a,
             "For each chosen block, with its copies between `lower` and `upper` and paid `prices` (if not empty):\n"
             "a bound on min(optimum, cutoff), and the cost of the best solution found below the cutoff, or inf.");
}
