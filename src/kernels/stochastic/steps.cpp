// What small integer scenarios cost as a function of their tenders, from lists of their points.
#include <algorithm>
#include <cmath>

#include "module.hpp"

namespace {

struct Step {
    double level, rise;  // below the level, the cost is higher by this much
};

// The corners of the convex envelope of a sum of steps, from the highest level down to `lower`.
std::vector<Step> envelope(std::vector<Step>& steps, double lower) {
    std::ranges::sort(steps, std::greater{}, &Step::level);
    steps.push_back({lower, 0});
    std::vector<Step> corners;
    double sum = 0;
    for (const auto [level, rise] : steps) {
        if (corners.empty() || level < corners.back().level) {
            for (; corners.size() > 1; corners.pop_back()) {
                const Step a = corners[corners.size() - 2], b = corners.back();
                if ((b.rise - a.rise) * (a.level - level) < (sum - a.rise) * (a.level - b.level)) break;
            }
            corners.push_back({level, sum});
        }
        sum += rise;
    }
    return corners;
}

class StepCosts {
public:
    StepCosts(InMatrix<double> cost, In<double> need, InMatrix<i64> tender)
        : cost_(cost),
          need_(need),
          tender_(tender),
          points_(i64(cost.shape(1))),
          slots_(i64(tender.shape(1))) {}

    auto bound(In<i64> parts, In<double> lower, In<double> upper) const {
        std::vector<std::vector<Step>> steps(lower.size());
        std::vector<double> least(lower.data(), lower.data() + lower.size()), most = least;
        std::vector<i64> unsettled, usable;
        double settled = 0, cheapest = 0;
        for (size_t k = 0; k < parts.size() && cheapest < infinity; ++k) {
            const i64 part = parts(k);
            usable.clear();
            // No point after one that fits everywhere matters.
            for (i64 m = 0; m < points_ && cost_(part, m) < infinity; ++m) {
                if (!fits(part, m, upper.data())) continue;
                if (usable.push_back(m); fits(part, m, lower.data())) break;
            }
            if (usable.empty()) {
                cheapest = infinity;
                continue;
            }
            i64 varying = 0;
            for (i64 slot = 0; slot < slots_; ++slot)
                varying += need(part, usable[0], slot) > lower(tender_(part, slot));
            (varying ? cheapest : settled) += cost_(part, usable[0]);
            if (varying) unsettled.push_back(part);
            for (i64 slot = 0; varying && slot < slots_; ++slot) {
                const i64 t = tender_(part, slot);
                double record = need(part, usable[0], slot), paid = cost_(part, usable[0]);
                for (i64 m : usable) {
                    const double level = need(part, m, slot);
                    most[t] = std::max(most[t], level);
                    if (level >= record) continue;
                    if (record > lower(t))
                        steps[t].push_back({record, (cost_(part, m) - paid) / double(varying)});
                    record = level, paid = cost_(part, m);
                }
                least[t] = std::max(least[t], record);
            }
        }
        std::vector<i64> tender;
        std::vector<double> level, loss;
        for (size_t t = 0; t < steps.size(); ++t) {
            std::erase_if(steps[t], [&](const Step& step) { return step.level <= least[t]; });
            for (const Step corner : envelope(steps[t], least[t]))
                tender.push_back(i64(t)), level.push_back(corner.level), loss.push_back(corner.rise);
        }
        return std::tuple{
            settled,
            cheapest,
            to_numpy(std::move(unsettled)),
            to_numpy(std::move(least)),
            to_numpy(std::move(most)),
            std::tuple{to_numpy(std::move(tender)), to_numpy(std::move(level)), to_numpy(std::move(loss))}};
    }

    auto losses(In<i64> parts, In<double> level, In<double> upper) const {
        std::vector<double> blame(level.size(), -infinity);
        double total = 0;
        for (size_t k = 0; k < parts.size(); ++k) {
            const i64 part = parts(k), best = first_fit(part, upper.data()),
                      own = first_fit(part, level.data());
            const double cost = own < points_ ? cost_(part, own) : infinity;
            total += cost;
            if (best == points_) continue;
            auto lacks = [&](i64 slot) { return need(part, best, slot) > level(tender_(part, slot)); };
            double count = 0;
            for (i64 slot = 0; slot < slots_; ++slot) count += lacks(slot);
            for (i64 slot = 0; slot < slots_; ++slot)
                if (double& sum = blame[tender_(part, slot)]; lacks(slot))
                    sum = std::max(sum, 0.0) + std::max(cost - cost_(part, best), 0.0) / count;
        }
        return std::tuple{total, to_numpy(std::move(blame))};
    }

    double next_level(In<i64> parts, In<double> upper, i64 tender, double split) const {
        double next = infinity;
        for (size_t k = 0; k < parts.size(); ++k)
            for (i64 part = parts(k), slot = 0; slot < slots_; ++slot)
                for (i64 m = 0; tender_(part, slot) == tender && m < points_; ++m)
                    if (const double level = need(part, m, slot);
                        level > split && level < next && fits(part, m, upper.data()))
                        next = level;
        return next;
    }

private:
    InMatrix<double> cost_;
    In<double> need_;
    InMatrix<i64> tender_;
    i64 points_, slots_;

    double need(i64 part, i64 point, i64 slot) const {
        return need_((part * points_ + point) * slots_ + slot);
    }

    bool fits(i64 part, i64 point, const double* level) const {
        for (i64 slot = 0; slot < slots_; ++slot)
            if (need(part, point, slot) > level[tender_(part, slot)]) return false;
        return true;
    }

    i64 first_fit(i64 part, const double* level) const {
        i64 point = 0;
        while (point < points_ && !fits(part, point, level)) ++point;
        return point;
    }
};

}  // namespace

KERNEL(module) {
    nb::class_<StepCosts>(module, "StepCosts",
                          "The arrays of `Choices`, with `need` flattened. They are not copied.")
        .def(nb::init<InMatrix<double>, In<double>, InMatrix<i64>>(), "cost"_a, "need"_a, "tender"_a)
        .def(
            "bound", &StepCosts::bound, "parts"_a, "lower"_a, "upper"_a,
            "The cost of the parts that is constant in the box; the least cost of the others, or inf; those\n"
            "others; the least and the most that they need of each tender; and the tender, level and added\n"
            "cost of each corner of the convex envelopes.")
        .def(
            "losses", &StepCosts::losses, "parts"_a, "level"_a, "upper"_a,
            "The parts' cost at `level`, and each tender's share of what that exceeds their cost at `upper`\n"
            "by. It is -inf for a tender that no cheapest point lacks.")
        .def("next_level", &StepCosts::next_level, "parts"_a, "upper"_a, "tender"_a, "split"_a,
             "The least need above `split` of a point that fits `upper`.");
}
