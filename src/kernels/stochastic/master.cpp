// The linear program of a Benders master, solved again until no cut of its pool is violated.
// Its columns are the first stage, and then the cost of each group of scenarios, in units of `scale`.
#include "module.hpp"
#include "simplex/simplex.hpp"
#include "stochastic/cut_pool.hpp"

namespace {

// A basis, without the cuts that it does not lean on.
struct MasterBasis {
    Cuts cuts;
    std::vector<u8> status;
};

class CutMaster {
public:
    double scale = 1;

    CutMaster(In<i32> starts, In<i32> indices, In<double> entries, In<double> row_lower, In<double> row_upper,
              In<double> cost, int groups, In<double> tolerances)
        : width_(int(cost.size())),
          height_(int(row_lower.size())),
          groups_(groups),
          first_{copied(starts), copied(indices), copied(entries)},
          row_lower_(copied(row_lower)),
          row_upper_(copied(row_upper)),
          cost_(copied(cost)),
          x_(width_ + groups),
          status_(width_ + groups, Basis::at_lower),
          has_cut_(groups) {
        status_.resize(status_.size() + height_, Basis::basic);
        lp_.tolerance = {tolerances(0), tolerances(1), tolerances(2), tolerances(3), tolerances(4)};
    }

    void add(In<i64> group, In<double> constant, In<i32> starts, In<i32> indices, In<double> entries,
             i64 most_entries) {
        pool_.trim(most_entries);
        for (size_t k = 0; k < group.size(); ++k) {
            const i32 begin = starts(k), end = starts(k + 1);
            pool_.add(std::make_shared<Cut>(Cut{i32(group(k)),
                                                constant(k),
                                                {indices.data() + begin, indices.data() + end},
                                                {entries.data() + begin, entries.data() + end},
                                                solves_}));
        }
        fresh_ = true;
    }

    int solve(In<double> lower, In<double> upper, double worth, double cutoff, i64 idle_solves,
              const Workers& workers) {
        const nb::gil_scoped_release release;
        ++solves_;
        if (std::exchange(fresh_, false)) load(violated(worth), idle_solves);
        while (true) {
            const Simplex::Ending ending = optimise(lower.data(), upper.data(), cutoff, workers);
            if (ending != Simplex::optimal) return ending;
            for (size_t k = 0; k < cuts_.size(); ++k)
                if (status_[first_cut() + k] != Basis::basic) cuts_[k]->used = solves_;
            if (!load(violated(worth), idle_solves)) return ending;
        }
    }

    auto point() const { return to_numpy(std::vector(x_.begin(), x_.begin() + width_)); }
    i64 rows() const { return i64(cuts_.size()); }
    i64 pivots() const { return lp_.pivots; }

    double objective() const {
        double sum = 0;
        for (int j = 0; j < width_ + groups_; ++j) sum += lp_.cost[j] * x_[j];
        return std::ranges::count(has_cut_, 0) > 0 ? -infinity : scale * sum;
    }

    // The rows and cuts times their multipliers, with the cost unless they come from a ray.
    auto combination(bool of_ray) const {
        const double* const multipliers = of_ray ? lp_.ray.data() : lp_.duals();
        const double unit = of_ray ? 1 : scale;
        std::vector<double> slope = of_ray ? std::vector<double>(width_) : cost_, size(width_), sums(groups_);
        for (int j = 0; j < width_; ++j) size[j] = std::abs(slope[j]);
        auto add = [&](i32 j, double term) { slope[j] += term, size[j] += std::abs(term); };
        double constant = 0, constant_size = 0;
        for (int i = 0; i < height_; ++i) {
            const double price = unit * multipliers[i], side = price > 0 ? row_lower_[i] : row_upper_[i];
            if (price == 0 || std::isinf(side)) continue;
            constant += price * side, constant_size += std::abs(price * side);
            first_.each(i, [&](i32 j, double entry) { add(j, -price * entry); });
        }
        for (size_t k = 0; k < cuts_.size(); ++k)
            if (cuts_[k]->group >= 0) sums[cuts_[k]->group] += std::max(multipliers[height_ + k], 0.0);
        for (size_t k = 0; k < cuts_.size(); ++k) {
            const Cut& cut = *cuts_[k];
            if (multipliers[height_ + k] <= 0 || (of_ray && cut.group >= 0)) continue;
            // The weights of a group's cuts must sum to 1.
            const double weight = multipliers[height_ + k] * (cut.group < 0 ? unit : 1 / sums[cut.group]);
            constant += weight * cut.constant, constant_size += std::abs(weight * cut.constant);
            for (size_t e = 0; e < cut.index.size(); ++e) add(cut.index[e], weight * cut.slope[e]);
        }
        if (!of_ray && std::ranges::count(sums, 0.0) > 0) constant = -infinity;
        return std::tuple{constant - lp_.tolerance.rounding * constant_size, to_numpy(std::move(slope)),
                          to_numpy(std::move(size))};
    }

    MasterBasis basis() const {
        MasterBasis kept{{}, {status_.begin(), status_.begin() + first_cut()}};
        for (size_t k = 0; k < cuts_.size(); ++k)
            if (const u8 status = status_[first_cut() + k]; status != Basis::basic)
                kept.cuts.push_back(cuts_[k]), kept.status.push_back(status);
        return kept;
    }

    // The cuts that are loaded now stay, as slack rows, if `keep` is set.
    void restore(const MasterBasis& kept, bool keep) {
        const Cuts others = std::exchange(cuts_, kept.cuts);
        for (const auto& cut : others) cut->loaded = false;
        for (const auto& cut : cuts_) cut->loaded = true;
        status_ = kept.status, changed_ = true;
        std::vector<u8> covered(groups_);
        for (const auto& cut : cuts_)
            if (cut->group >= 0) covered[cut->group] = 1;
        for (const auto& cut : others)
            if (!cut->loaded && (keep || (cut->group >= 0 && !covered[cut->group])))
                cut->loaded = true, cuts_.push_back(cut), status_.push_back(Basis::basic);
    }

private:
    int width_, height_, groups_;
    SparseLines first_;
    std::vector<double> row_lower_, row_upper_, cost_, x_;
    std::vector<u8> status_, has_cut_;
    CutPool pool_;
    Cuts cuts_;
    SparseMatrix matrix_;
    Simplex lp_;
    i64 solves_ = 0;
    bool changed_ = true, fresh_ = false;

    template <class Array>
    static std::vector<std::remove_const_t<typename Array::Scalar>> copied(const Array& array) {
        return {array.data(), array.data() + array.size()};
    }

    int first_cut() const { return width_ + groups_ + height_; }

    Cuts violated(double worth) const {
        std::vector<double> limit(groups_, -infinity);
        for (int g = 0; g < groups_; ++g)
            if (has_cut_[g]) limit[g] = scale * (x_[width_ + g] + lp_.tolerance.primal) + worth;
        return pool_.violated(x_.data(), std::move(limit), lp_.tolerance.primal);
    }

    // Tells whether there were any. Rows that have been slack for some solves make room.
    bool load(const Cuts& cuts, i64 idle_solves) {
        if (cuts.empty()) return false;
        size_t kept = 0;
        for (size_t k = 0; k < cuts_.size(); ++k) {
            const u8 status = status_[first_cut() + k];
            cuts_[k]->loaded = status != Basis::basic || cuts_[k]->used >= solves_ - idle_solves;
            if (cuts_[k]->loaded) status_[first_cut() + kept] = status, cuts_[kept++] = cuts_[k];
        }
        cuts_.resize(kept), status_.resize(first_cut() + kept);
        for (const auto& cut : cuts) {
            const bool first = cut->group >= 0 && !std::exchange(has_cut_[cut->group], 1);
            if (first) status_[width_ + cut->group] = Basis::basic;
            cut->loaded = true, cut->used = solves_;
            cuts_.push_back(cut), status_.push_back(first ? Basis::at_lower : Basis::basic);
        }
        return changed_ = true;
    }

    void rebuild() {
        SparseLines lines = first_;
        for (const auto& cut : cuts_) {
            const double factor = cut->group < 0 ? -1 : -1 / scale;
            for (size_t k = 0; k < cut->index.size(); ++k) lines.add(cut->index[k], factor * cut->slope[k]);
            if (cut->group >= 0) lines.add(width_ + cut->group, 1);
            lines.end_line();
        }
        matrix_ = SparseMatrix(std::move(lines), width_ + groups_);
        lp_.matrix = nullptr, lp_.load(matrix_);
        for (int j = 0; j < width_; ++j) lp_.cost[j] = cost_[j] / scale;
        for (int g = 0, j = width_; g < groups_; ++g, ++j)
            if (has_cut_[g]) lp_.cost[j] = 1, lp_.lower[j] = -infinity, lp_.upper[j] = infinity;
        std::ranges::copy(row_lower_, lp_.lower.begin() + width_ + groups_);
        std::ranges::copy(row_upper_, lp_.upper.begin() + width_ + groups_);
        for (size_t k = 0; k < cuts_.size(); ++k) {
            lp_.lower[first_cut() + k] = cuts_[k]->constant / (cuts_[k]->group < 0 ? 1 : scale);
            lp_.upper[first_cut() + k] = infinity;
        }
    }

    Simplex::Ending optimise(const double* lower, const double* upper, double cutoff,
                             const Workers& workers) {
        if (std::exchange(changed_, false)) rebuild(), lp_.start(status_);
        std::copy_n(lower, width_, lp_.lower.begin()), std::copy_n(upper, width_, lp_.upper.begin());
        const bool complete = std::ranges::count(has_cut_, 0) == 0;
        Simplex::Ending ending = lp_.solve(workers, complete ? cutoff / scale : infinity);
        if (ending == Simplex::failed) lp_.start({}), ending = lp_.solve(workers);
        status_ = lp_.status, std::copy_n(lp_.x.begin(), x_.size(), x_.begin());
        return ending;
    }
};

}  // namespace

KERNEL(module) {
    [[maybe_unused]] const nb::class_<MasterBasis> basis(module, "MasterBasis", "For `CutMaster.restore`.");
    nb::class_<CutMaster>(module, "CutMaster",
                          "The linear program of a Benders master, with its pool of cuts.")
        .def(nb::init<In<i32>, In<i32>, In<double>, In<double>, In<double>, In<double>, int, In<double>>(),
             "starts"_a, "indices"_a, "entries"_a, "row_lower"_a, "row_upper"_a, "cost"_a, "groups"_a,
             "tolerances"_a)
        .def_rw("scale", &CutMaster::scale,
                "The unit of cost. Once there are optimality cuts, call `restore` after a change.")
        .def("add", &CutMaster::add, "group"_a, "constant"_a, "starts"_a, "indices"_a, "entries"_a,
             "most_entries"_a, "Put cuts into the pool, after trimming it.")
        .def("solve", &CutMaster::solve, "lower"_a, "upper"_a, "worth"_a, "cutoff"_a, "idle_solves"_a,
             "workers"_a,
             "0 if optimal, 1 infeasible, 2 unbounded, 3 above the cutoff, 4 failed. A cut that is violated "
             "by\n"
             "no more than `worth` stays in the pool.")
        .def("point", &CutMaster::point)
        .def("combination", &CutMaster::combination, "of_ray"_a,
             "The constant and slope of a linear function below the cost of every solution, and the sum of\n"
             "the sizes of each slope's terms. With `of_ray`, the function is at most 0 there.")
        .def("basis", &CutMaster::basis)
        .def("restore", &CutMaster::restore, "basis"_a, "keep"_a)
        .def_prop_ro("objective", &CutMaster::objective)
        .def_prop_ro("rows", &CutMaster::rows)
        .def_prop_ro("pivots", &CutMaster::pivots);
}
