// Prices the bricks that are chains of balance rows.
#include <numeric>

#include "module.hpp"
#include "nfold/chain_solver.hpp"
#include "workers.hpp"

namespace {

class ChainBricks {
public:
    ChainBricks(nb::handle source, In<i64> chosen, const Workers& workers) : forms_(chosen.size()) {
        const Bricks bricks(source);
        const nb::gil_scoped_release release;
        workers.for_chunks(i64(chosen.size()), 64, [&](i64, i64 begin, i64 end) {
            Brick brick(bricks);
            for (i64 k = begin; k < end; ++k) brick.load(i32(chosen(k))), forms_[k] = ChainForm::of(brick);
        });
    }

    i64 count() const {
        return std::ranges::count_if(forms_, [](const auto& form) { return form.has_value(); });
    }

    auto solve(In<i32> starts, In<double> cost, In<double> lower, In<double> upper,
               const Workers& workers) const {
        std::vector<double> least(forms_.size(), NAN), x(cost.size());
        const i64 chunk_size = 1 + 2000 * i64(forms_.size()) / i64(cost.size() + 1);
        without_gil([&] {
            workers.for_chunks(i64(forms_.size()), chunk_size, [&](i64, i64 begin, i64 end) {
                ChainSolver solver;
                for (i64 k = begin; k < end; ++k)
                    if (const auto& form = forms_[k])
                        least[k] = solver.solve(*form, &cost(starts(k)), &lower(starts(k)), &upper(starts(k)),
                                                &x[starts(k)]);
            });
        });
        return std::tuple{to_numpy(std::move(least)), to_numpy(std::move(x))};
    }

private:
    std::vector<std::optional<ChainForm>> forms_;
};

}  // namespace

KERNEL(module) {
    nb::class_<ChainBricks>(module, "ChainBricks", "Some bricks, of which `count` are chains.")
        .def(nb::init<nb::handle, In<i64>, const Workers&>(), "bricks"_a, "chosen"_a, "workers"_a)
        .def_prop_ro("count", &ChainBricks::count)
        .def("solve", &ChainBricks::solve, "starts"_a, "cost"_a, "lower"_a, "upper"_a, "workers"_a,
             "Each brick's least cost when only its binary columns are whole, or NaN if it is no chain or is "
             "too hard;\n"
             "and those points, which have not been checked.");
}
