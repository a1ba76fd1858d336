// The least cost of every subtree of an integer scenario tree, for a whole box of tenders at once.
#include "module.hpp"
#include "stochastic/grid.hpp"

namespace {

// The root's children are summed in this many parts, however many threads there are.
constexpr i64 parts = 32;

using Table = std::vector<double>;
using Tables = std::map<i32, Table>;  // sums of children's tables, by shape

void add(Table& total, const Table& table) {
    if (total.empty()) total.assign(table.size(), 0);
    for (size_t cell = 0; cell < table.size(); ++cell) total[cell] += table[cell];
}

// One thread's passes over subtrees, under the columns' present bounds.
class Tabulator {
public:
    Tabulator(const TenderProgram& program, const Tenders& tenders, double* lower, double* upper, const Workers& workers)
        : program_(program), tenders_(tenders), lower_(lower), upper_(upper), workers_(workers) {}

    Tables sum(std::span<const i32> nodes) {
        Tables totals;
        Table table;
        for (i32 node : nodes) {
            if (tenders_.children[node].empty()) fill_leaf(node, table);
            else fill_inner(node, sum(tenders_.children[node]), table);
            add(totals[tenders_.shape[node]], table);
        }
        return totals;
    }

    // The root has no rows, so every point of its box is listed.
    Table at_root_points(const Tables& below) {
        const TenderGrid grid(tenders_, tenders_.shape[0], lower_, upper_);
        std::vector<Lookup> lookups;
        for (const auto& [shape, total] : below) lookups.push_back(look_up(0, grid, shape, total));
        points_.load(program_, tenders_, grid, 0, lower_, upper_);
        Table values;
        points_.each(workers_, [&](double cost) {
            for (const Lookup& lookup : lookups) cost += lookup.table[lookup.at(points_.point)];
            values.push_back(cost);
        });
        return values;
    }

    // Fixes a node whose ancestors are fixed at its best point, and so on down.
    void fix_subtree(i32 node) {
        Table table;
        fill_inner(node, sum(tenders_.children[node]), table, true);
        if (table[0] == infinity) return;
        for (double* bounds : {lower_, upper_}) std::ranges::copy(best_, bounds + program_.columns(node));
        for (i32 child : tenders_.children[node]) fix_subtree(child);
    }

private:
    // A child's cell is base + weights . point + offsets[the node's cell].
    struct Lookup {
        const double* table;
        i64 base = 0;
        std::vector<i64> weights, offsets;

        i64 at(const std::vector<double>& point) const {
            i64 cell = base;
            for (size_t j = 0; j < point.size(); ++j) cell += weights[j] * i64(point[j]);
            return cell;
        }
    };

    const TenderProgram& program_;
    const Tenders& tenders_;
    double *lower_, *upper_;
    const Workers& workers_;
    NodePoints points_;
    std::vector<double> best_;

    // Where more tender never hurts (or never helps), a point marks one corner and a sweep spreads it.
    void fill_leaf(i32 node, Table& table) {
        const TenderGrid grid(tenders_, tenders_.shape[node], lower_, upper_);
        points_.load(program_, tenders_, grid, node, lower_, upper_);
        table.assign(size_t(grid.cells), infinity);
        const int last = grid.axes - 1;
        auto &from = points_.from, &to = points_.to;
        const auto &floored = points_.floored, &capped = points_.capped;
        points_.each(workers_, [&](double cost) {
            for (int axis = 0; axis < last; ++axis) {
                if (!capped[axis]) to[axis] = from[axis];
                else if (!floored[axis]) from[axis] = to[axis];
            }
            // The last axis is filled at once: a sweep along it would not vectorise.
            grid.runs(from, to, [&](i64 begin, i64 end) {
                if (last < 0 || !capped[last])
                    for (; begin < end && table[begin] > cost; ++begin) table[begin] = cost;
                else if (!floored[last])
                    for (; begin < end && table[end - 1] > cost; --end) table[end - 1] = cost;
                else
                    for (; begin < end; ++begin) table[begin] = std::min(table[begin], cost);
            });
        });
        for (int axis = 0; axis < last; ++axis)
            if (!capped[axis] || !floored[axis]) grid.sweep(table.data(), axis, !capped[axis]);
    }

    Lookup look_up(i32 node, const TenderGrid& grid, i32 shape, const Table& table) const {
        const TenderGrid below(tenders_, shape, lower_, upper_);
        const auto& axes = tenders_.shapes[tenders_.shape[node]];
        const i64 first = program_.columns(node);
        Lookup lookup{table.data(), 0, std::vector<i64>(program_.columns(node + 1) - first),
                      std::vector<i64>(size_t(grid.cells))};
        for (int k = 0; k < below.axes; ++k) {
            const i32 sum = tenders_.shapes[shape][k];
            lookup.base -= below.least[k] * below.stride[k];
            for (auto [column, weight] : tenders_.sums[sum])
                if (column >= first) lookup.weights[column - first] += weight * below.stride[k];
            const auto [part, factor] = tenders_.part_before(sum, first);
            if (part < 0) continue;
            const int axis = std::ranges::find(axes, part) - axes.begin();
            for (i64 cell = 0; cell < i64(grid.cells); ++cell)
                lookup.offsets[cell] +=
                    (grid.least[axis] + cell / grid.stride[axis] % grid.size[axis]) * i64(factor) * below.stride[k];
        }
        return lookup;
    }

    void fill_inner(i32 node, const Tables& below, Table& table, bool keep_best = false) {
        const TenderGrid grid(tenders_, tenders_.shape[node], lower_, upper_);
        std::vector<Lookup> lookups;
        for (const auto& [shape, total] : below) lookups.push_back(look_up(node, grid, shape, total));
        std::vector<i64> bases(lookups.size());
        points_.load(program_, tenders_, grid, node, lower_, upper_);
        table.assign(size_t(grid.cells), infinity);
        points_.each(workers_, [&](double cost) {
            for (size_t k = 0; k < lookups.size(); ++k) bases[k] = lookups[k].at(points_.point);
            const double before = table[0];
            grid.runs(points_.from, points_.to, [&](i64 begin, i64 end) {
                for (i64 cell = begin; cell < end; ++cell) {
                    double value = cost;
                    for (size_t k = 0; k < lookups.size(); ++k) value += lookups[k].table[bases[k] + lookups[k].offsets[cell]];
                    table[cell] = std::min(table[cell], value);
                }
            });
            if (keep_best && table[0] < before) best_ = points_.point;
        });
    }
};

class ScenarioTables {
public:
    ScenarioTables(In<i32> starts, In<i32> indices, In<double> entries, In<double> cost, In<double> row_lower,
                   In<double> row_upper, In<i64> parent, In<i64> columns, In<i64> rows)
        : program_{starts, indices, entries, cost, row_lower, row_upper, parent, columns, rows},
          tenders_(without_gil([&] { return Tenders(program_, TenderGrid::most_axes); })) {}

    std::tuple<double, double, double> effort(In<double> lower, In<double> upper) const {
        if (!tenders_.possible) return {infinity, infinity, infinity};
        nb::gil_scoped_release release;
        std::vector<double> cells;
        for (size_t shape = 0; shape < tenders_.shapes.size(); ++shape)
            cells.push_back(TenderGrid(tenders_, shape, lower.data(), upper.data()).cells);
        double listed = 0, touched = 0, held = 0;
        for (size_t node = 0; node < tenders_.shape.size(); ++node) {
            const double own = cells[tenders_.shape[node]];
            double points = 1, sums = 0, each = 0;
            for (i64 j = program_.columns(node); j < program_.columns(node + 1); ++j) points *= upper(j) - lower(j) + 1;
            const auto below = tenders_.shapes_below(node);
            for (i32 shape : below) sums += cells[shape];
            for (i32 child : tenders_.children[node]) each += cells[tenders_.shape[child]];
            listed += points * double(1 + below.size() + program_.rows(node + 1) - program_.rows(node));
            touched += own + points * (below.empty() ? widest_box(node, lower.data(), upper.data()) : own * below.size());
            held = std::max(held, node ? sums + own * below.size() : std::min(each, parts * sums));
        }
        return {listed, touched, held};
    }

    auto values(In<double> given_lower, In<double> given_upper, const Workers& workers) const {
        Table lower = copied(given_lower), upper = copied(given_upper);
        return to_numpy(without_gil([&] {
            auto tabulator = [&] { return Tabulator(program_, tenders_, lower.data(), upper.data(), workers); };
            const std::span<const i32> top = tenders_.children[0];
            std::vector<Tables> found(parts);
            workers.for_chunks(top.size(), chunk(), [&](i64 part, i64 begin, i64 end) {
                found[part] = tabulator().sum(top.subspan(begin, end - begin));
            });
            Tables totals;
            for (Tables& part : found)
                for (const auto& [shape, table] : std::exchange(part, {})) add(totals[shape], table);
            return tabulator().at_root_points(totals);
        }));
    }

    auto complete(In<double> given_lower, In<double> given_upper, const Workers& workers) const {
        Table lower = copied(given_lower), upper = copied(given_upper);
        without_gil([&] {
            workers.for_chunks(tenders_.children[0].size(), chunk(), [&](i64, i64 begin, i64 end) {
                Tabulator tabulator(program_, tenders_, lower.data(), upper.data(), workers);
                for (i64 k = begin; k < end; ++k) tabulator.fix_subtree(tenders_.children[0][k]);
            });
        });
        return to_numpy(std::move(lower));
    }

private:
    TenderProgram program_;
    Tenders tenders_;

    static Table copied(In<double> values) { return Table(values.data(), values.data() + values.size()); }
    i64 chunk() const { return std::max<i64>(1, Workers::chunks(tenders_.children[0].size(), parts)); }

    // The most cells that one point of a leaf marks, on axes that cannot be swept.
    double widest_box(i64 node, const double* lower, const double* upper) const {
        const auto& sums = tenders_.shapes[tenders_.shape[node]];
        std::array<int, TenderGrid::most_axes> sides{};
        std::array<double, TenderGrid::most_axes> width;
        width.fill(infinity);
        for (i64 row = program_.rows(node); row < program_.rows(node + 1); ++row) {
            const auto [sum, factor] = tenders_.of_row[row];
            if (sum < 0) continue;
            const int axis = std::ranges::find(sums, sum) - sums.begin();
            const double low = program_.row_lower(row), high = program_.row_upper(row);
            sides[axis] |= std::isfinite(low) << (factor > 0) | std::isfinite(high) << (factor < 0);
            width[axis] = std::min(width[axis], 1 + (high - low) / std::abs(factor));
        }
        if (std::ranges::find(sides, 3) == sides.end()) return 1;
        const TenderGrid grid(tenders_, tenders_.shape[node], lower, upper);
        double cells = 1;
        for (int axis = 0; axis < grid.axes; ++axis)
            if (sides[axis] == 3) cells *= std::min(width[axis], double(grid.size[axis]));
        return cells;
    }
};

}  // namespace

KERNEL(module) {
    nb::class_<ScenarioTables>(module, "ScenarioTables", "A scenario tree of bounded integers, solved by tables.")
        .def(nb::init<In<i32>, In<i32>, In<double>, In<double>, In<double>, In<double>, In<i64>, In<i64>, In<i64>>(),
             "starts"_a, "indices"_a, "entries"_a, "cost"_a, "row_lower"_a, "row_upper"_a, "parent"_a, "columns"_a,
             "rows"_a)
        .def("effort", &ScenarioTables::effort, "lower"_a, "upper"_a,
             "At most how many row visits list the points, how many cells are filled, and how many are held at once.")
        .def("values", &ScenarioTables::values, "lower"_a, "upper"_a, "workers"_a,
             "The least cost for each of the root's points, last column fastest. Ask `effort` first.")
        .def("complete", &ScenarioTables::complete, "lower"_a, "upper"_a, "workers"_a,
             "A best solution, when the bounds fix the root at a feasible point.");
}
