// The knapsack form of each brick that has one.
#pragma once

#include "nfold/knapsack_solver.hpp"

struct KnapsackBricks {
    std::vector<std::unique_ptr<const KnapsackForm>> forms;

    KnapsackBricks(nb::handle source, In<i64> chosen, const Workers& workers) {
        const Bricks bricks(source);
        const nb::gil_scoped_release release;
        forms.resize(bricks.starts.size() - 1);
        workers.for_chunks(i64(chosen.size()), 64, [&](i64, i64 begin, i64 end) {
            Brick brick(bricks);
            for (i64 k = begin; k < end; ++k) {
                brick.load(i32(chosen(k)));
                if (auto form = KnapsackForm::of(brick))
                    forms[chosen(k)] = std::make_unique<KnapsackForm>(std::move(*form));
            }
        });
    }
    KnapsackBricks(const KnapsackBricks&) = delete;

    // Of the bricks with one capacity and no choices: the opening column or -1, and the capacity or else NaN.
    // Then each column's weight and upper bound.
    auto plain_parts(nb::handle source) const {
        const Bricks bricks(source);
        std::vector<i32> opening(forms.size(), -1);
        std::vector<double> capacity(forms.size(), NAN), weight(bricks.cost.size()), upper(weight.size());
        for (size_t b = 0; b < forms.size(); ++b) {
            const KnapsackForm* form = forms[b].get();
            if (!form || !form->plain || form->capacities() != 1) continue;
            const i32 first = bricks.starts[i64(b)];
            opening[b] = form->opening < 0 ? -1 : first + form->opening, capacity[b] = form->capacity[0];
            std::ranges::copy(form->weight, weight.begin() + first),
                std::ranges::copy(form->upper, upper.begin() + first);
        }
        return std::tuple{to_numpy(std::move(opening)), to_numpy(std::move(capacity)),
                          to_numpy(std::move(weight)), to_numpy(std::move(upper))};
    }

    std::vector<u8> shapes() const {
        std::vector<u8> found;
        found.reserve(forms.size());
        for (const auto& form : forms) found.push_back(form ? 1 + form->plain : 0);
        return found;
    }
};
