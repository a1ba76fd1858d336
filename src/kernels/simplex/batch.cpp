// Solves the programs of a batch as linear or as integer programs, on all threads.
#include "simplex/batch.hpp"

#include "compensated.hpp"
#include "module.hpp"

namespace {

// Starting a thread costs about as much as solving programs with this many entries.
constexpr i64 chunk_entries = 4000;
// A program can start from its predecessor's basis only within a chunk.
constexpr i64 most_chunks = 32, least_chain = 13;

// A sum of linear functions of the shared columns, which are all given by their value at one point.
class CutSum {
public:
    explicit CutSum(i64 width) : slope_(width), listed_(width) {}

    void add_value(double value) { value_ += value; }

    void add_row(const SparseLines& shared, i32 row, double multiplier) {
        shared.each(row, [&](i32 j, double entry) {
            if (!std::exchange(listed_[j], 1)) places_.push_back(j);
            slope_[j] -= multiplier * entry;
        });
    }

    // Appends the slope to `out`, returns the value, and starts afresh.
    double take(SparseLines& out) {
        std::ranges::sort(places_);
        for (i32 j : places_) {
            if (slope_[j] != 0) out.add(j, slope_[j]);
            slope_[j] = 0, listed_[j] = 0;
        }
        out.end_line(), places_.clear();
        return double(std::exchange(value_, {}));
    }

private:
    CompensatedSum value_;
    std::vector<double> slope_;
    std::vector<u8> listed_;
    std::vector<i32> places_;
};

auto joined(const std::vector<SparseLines>& parts) {
    SparseLines all;
    for (const SparseLines& part : parts)
        for (int line = 0; line < part.lines(); ++line) {
            part.each(line, [&](i32 j, double entry) { all.add(j, entry); });
            all.end_line();
        }
    return std::tuple{to_numpy(std::move(all.value)), to_numpy(std::move(all.index)),
                      to_numpy(std::move(all.start))};
}

class ProgramBatch {
public:
    std::atomic<i64> pivots{0}, nodes{0}, work{0};

    ProgramBatch(i64 shared, In<double> tolerances)
        : width_(shared),
          tolerance_{tolerances(0), tolerances(1), tolerances(2), tolerances(3), tolerances(4)} {}

    void add(In<i32> starts, In<i32> indices, In<double> entries, In<i64> columns, In<i64> rows) {
        const nb::gil_scoped_release release;
        SparseLines own, shared, bounds;
        std::vector<i32> kept;
        for (size_t b = 0; b + 1 < columns.size(); ++b) {
            own.clear(), shared.clear(), bounds.clear(), kept.clear();
            for (i64 row = rows(b); row < rows(b + 1); ++row) {
                i32 k = starts(row);
                for (; k < starts(row + 1) && indices(k) < width_; ++k) shared.add(indices(k), entries(k));
                const bool single = k + 1 == starts(row + 1);
                for (; k < starts(row + 1); ++k)
                    (single ? bounds : own).add(i32(indices(k) - columns(b)), entries(k));
                if (!single) own.end_line(), kept.push_back(i32(row - rows(b)));
                shared.end_line(), bounds.end_line();
            }
            const int n = int(columns(b + 1) - columns(b));
            auto same = [&](const Recourse& other) {
                return other.matrix.columns == n && other.matrix.by_row == own && other.bounds == bounds;
            };
            programs_.push_back(
                {recourses_.get(own, same, [&] { return Recourse{SparseMatrix(own, n), kept, bounds}; }),
                 tenders_.get(
                     shared, [&](const SparseLines& other) { return other == shared; },
                     [&] { return shared; }),
                 columns_, rows_});
            columns_ += n, rows_ += rows(b + 1) - rows(b), entries_ += starts(rows(b + 1)) - starts(rows(b));
            status_start_.push_back(status_start_.back() + programs_.back().variables());
        }
        status_.resize(status_start_.back()), started_.resize(programs_.size());
    }

    void set_data(In<double> cost, In<double> lower, In<double> upper, In<double> row_lower,
                  In<double> row_upper, In<bool> integer) {
        if (i64(cost.size()) != columns_ || i64(row_lower.size()) != rows_)
            throw std::invalid_argument("the data does not fit the batch");
        data_ = {cost, lower, upper, row_lower, row_upper, integer};
    }

    i64 matrices() const { return recourses_.size(); }
    auto solution() const { return to_numpy(std::vector(solution_)); }

    auto relax(In<i64> chosen, In<i64> edges, In<double> point, bool follow, bool keep,
               const Workers& workers) {
        const i64 runs = i64(edges.size()) - 1, programs = std::max(chunk_size(), follow ? least_chain : 1);
        const i64 chunk =
            std::max({i64{1}, runs / most_chunks, programs * runs / std::max<i64>(chosen.size(), 1)});
        std::vector<double> bound(chosen.size()), value(runs), violation(runs);
        std::vector<SparseLines> slopes(Workers::chunks(runs, chunk));
        if (keep) solution_.resize(columns_);
        without_gil([&] {
            if (runs > chunk && chosen.size() > 0 && !started_[chosen(0)]) {
                BatchSolver solver(data_, tolerance_);
                CutSum unused(width_);
                relax_one(solver, chosen(0), point.data(), false, false, unused, unused, workers);
                if (started_[chosen(0)]) model_ = programs_[chosen(0)].own, model_status_ = solver.lp.status;
            }
            workers.for_chunks(runs, chunk, [&](i64 part, i64 begin, i64 end) {
                BatchSolver solver(data_, tolerance_);
                CutSum sum(width_), refutation(width_);
                SparseLines worst, other;
                for (i64 run = begin; run < end; ++run) {
                    for (i64 k = edges(run); k < edges(run + 1); ++k) {
                        bound[k] = relax_one(solver, chosen(k), point.data(), follow, keep, sum, refutation,
                                             workers);
                        if (bound[k] < infinity) continue;
                        other.clear();
                        if (const double by = refutation.take(other); by > violation[run])
                            violation[run] = by, std::swap(worst, other);
                    }
                    other.clear();
                    value[run] = sum.take(violation[run] > 0 ? other : slopes[part]);
                    if (violation[run] == 0) continue;
                    worst.each(0, [&](i32 j, double entry) { slopes[part].add(j, entry); });
                    slopes[part].end_line(), value[run] = violation[run];
                }
                pivots += solver.lp.pivots, work += solver.lp.work;
            });
        });
        std::vector<u8> refuted(runs);
        for (i64 run = 0; run < runs; ++run) refuted[run] = violation[run] > 0;
        return std::tuple{to_numpy(std::move(bound)), to_numpy(std::move(refuted)),
                          to_numpy(std::move(value)), joined(slopes)};
    }

    auto solve(In<i64> chosen, In<double> point, In<double> cutoff, In<double> gap, i64 node_limit,
               bool from_last, const Workers& workers) {
        std::vector<double> bound(chosen.size(), infinity), value(chosen.size(), infinity);
        const i64 chunk = std::max<i64>(1, chunk_size() / std::min<i64>(node_limit, 16));
        std::vector<SparseLines> rays(Workers::chunks(chosen.size(), chunk));
        solution_.resize(columns_), solved_.resize(programs_.size());
        without_gil([&] {
            workers.for_chunks(chosen.size(), chunk, [&](i64 part, i64 begin, i64 end) {
                BatchSolver solver(data_, tolerance_);
                for (i64 k = begin; k < end; rays[part].end_line(), ++k) {
                    const i64 b = chosen(k);
                    const BatchProgram& program = programs_[b];
                    if (solver.load(program, point.data(), true) >= 0) continue;
                    double* const x = solution_.data() + program.column;
                    const double scale = solver.scale;
                    solver.lp.start(status_of(b));
                    BranchAndBound tree(solver.lp, solver.integer(), workers);
                    if (from_last && solved_[b] && within_bounds(solver.lp, x) && meets_rows(solver.lp, x))
                        tree.offer(x);
                    bound[k] = scale * tree.run(cutoff(k) / scale, gap(k) / scale, solver.step(), node_limit);
                    value[k] = scale * tree.best, nodes += tree.nodes;
                    if (!tree.root_status.empty()) keep_status(b, tree.root_status);
                    if (tree.best < infinity) std::ranges::copy(tree.solution, x), solved_[b] = 1;
                    for (int j = 0; tree.unbounded && j < program.columns(); ++j)
                        if (solver.lp.ray[j] != 0) rays[part].add(i32(program.column + j), solver.lp.ray[j]);
                }
                pivots += solver.lp.pivots, work += solver.lp.work;
            });
        });
        return std::tuple{to_numpy(std::move(bound)), to_numpy(std::move(value)), joined(rays)};
    }

private:
    i64 width_, columns_ = 0, rows_ = 0, entries_ = 0;
    Tolerances tolerance_;
    BatchData data_;
    Interned<Recourse> recourses_;
    Interned<SparseLines> tenders_;
    std::vector<BatchProgram> programs_;
    std::vector<i64> status_start_{0};
    std::vector<u8> status_, started_, solved_;
    std::vector<double> solution_;
    const Recourse* model_ = nullptr;  // of a program whose basis serves those that have none yet
    std::vector<u8> model_status_;

    i64 chunk_size() const {
        return std::max<i64>(1, chunk_entries * i64(programs_.size()) / (entries_ + 1));
    }

    std::span<const u8> status_of(i64 b) const {
        return {status_.data() + status_start_[b], size_t(started_[b] ? programs_[b].variables() : 0)};
    }

    void keep_status(i64 b, const std::vector<u8>& status) {
        std::ranges::copy(status, status_.begin() + status_start_[b]), started_[b] = 1;
    }

    static bool within_bounds(const Simplex& lp, const double* x) {
        for (int j = 0; j < lp.matrix->columns; ++j)
            if (x[j] < lp.lower[j] || x[j] > lp.upper[j]) return false;
        return true;
    }

    // Adds the program's cut to `sum`, or to `refutation` if it is infeasible.
    double relax_one(BatchSolver& solver, i64 b, const double* point, bool follow, bool keep, CutSum& sum,
                     CutSum& refutation, const Workers& workers) {
        const BatchProgram& program = programs_[b];
        Simplex& lp = solver.lp;
        const SparseMatrix* last = lp.matrix;
        auto refute = [&](i32 row, double multiplier) {
            refutation.add_row(*program.shared, row, multiplier);
        };
        if (const int j = solver.load(program, point, false); j >= 0) {
            solver.bound_multiplier(j, 1, refute), solver.bound_multiplier(j, -1, refute);
            refutation.add_value((lp.lower[j] - lp.upper[j]) * (1 - tolerance_.rounding));
            lp.matrix = nullptr;
            return infinity;
        }
        const bool alike = last && (follow || !started_[b]) && last->rows == lp.matrix->rows &&
                           last->columns == lp.matrix->columns;
        if (alike && last == lp.matrix)
            lp.follow();
        else if (alike)
            lp.start(std::vector(lp.status));
        else if (!started_[b] && model_ && model_->matrix.rows == lp.matrix->rows &&
                 model_->matrix.columns == lp.matrix->columns)
            lp.start(model_status_);
        else
            lp.start(status_of(b));
        Simplex::Ending ending{};
        const double bound = solver.scale * solver.proof.solve(lp, ending, workers);
        keep_status(b, lp.status);
        if (bound == infinity) {
            solver.each_multiplier(lp.ray.data(), refute), refutation.add_value(solver.proof.refuted_by);
            return bound;
        }
        sum.add_value(bound);
        solver.each_multiplier(lp.duals(), [&](i32 row, double multiplier) {
            sum.add_row(*program.shared, row, solver.scale * multiplier);
        });
        if (!keep) return bound;
        double* const x = solution_.data() + program.column;
        for (int j = 0; j < program.columns(); ++j) x[j] = std::clamp(lp.x[j], lp.lower[j], lp.upper[j]);
        if (ending != Simplex::optimal || !meets_rows(lp, x)) std::fill_n(x, program.columns(), NAN);
        return bound;
    }
};

}  // namespace

KERNEL(module) {
    nb::class_<ProgramBatch>(module, "ProgramBatch", "Small programs, each with its last basis and solution.")
        .def(nb::init<i64, In<double>>(), "shared"_a, "tolerances"_a)
        .def("add", &ProgramBatch::add, "starts"_a, "indices"_a, "entries"_a, "columns"_a, "rows"_a,
             "Program b has the columns from `columns[b]` and the rows from `rows[b]` on. The shared columns "
             "come first.")
        .def("set_data", &ProgramBatch::set_data, "cost"_a, "lower"_a, "upper"_a, "row_lower"_a,
             "row_upper"_a, "integer"_a, "Of all programs' own columns and rows. The arrays are not copied.")
        .def_prop_ro("pivots", [](const ProgramBatch& batch) { return batch.pivots.load(); })
        .def_prop_ro("nodes", [](const ProgramBatch& batch) { return batch.nodes.load(); })
        .def_prop_ro("work", [](const ProgramBatch& batch) { return batch.work.load(); })
        .def_prop_ro("matrices", &ProgramBatch::matrices)
        .def("solution", &ProgramBatch::solution, "Each program's last solution.")
        .def("relax", &ProgramBatch::relax, "chosen"_a, "edges"_a, "point"_a, "follow"_a, "keep"_a,
             "workers"_a,
             "A bound on each chosen program's relaxation. For each run between `edges`: whether one is "
             "infeasible,\n"
             "and the value at `point` and the slope of a cut, which refutes that one or else bounds the "
             "run's cost.")
        .def("solve", &ProgramBatch::solve, "chosen"_a, "point"_a, "cutoff"_a, "gap"_a, "node_limit"_a,
             "from_last"_a, "workers"_a,
             "For each chosen program: a bound on min(optimum, cutoff), the cost of the best solution found "
             "or inf,\n"
             "and a ray of its relaxation if that is unbounded.");
}
