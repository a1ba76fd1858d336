// Bounds nodes by a proximal bundle method, and fixes columns between its rounds.
#include "module.hpp"
#include "nfold/bundle.hpp"
#include "nfold/knapsack_node.hpp"

namespace {

struct NodeResult {
    double bound = infinity, value = infinity, stride = 0;
    i64 work = 0;
    std::vector<i32> solution, columns;  // the columns at 1, and the undecided ones that the mixture takes
    std::vector<double> numbers;  // for each of `columns`: its share, and the bounds with it at 0 and at 1
};

class NodeBounding {
public:
    NodeBounding(const Knapsacks& model, u8* state, double* prices, double cutoff, const Workers& workers)
        : model_(model),
          node_(model, state, workers),
          prices_(prices),
          cutoff_(cutoff),
          workers_(workers),
          mixture_(model.cost.size()) {}

    NodeResult run(int steps, double stride, double enough, bool fixing) {
        result_.stride = stride;
        for (double bound = -infinity; node_.propagate();) {
            const double own = ascend(steps, enough);
            if (own >= cutoff_) break;
            bound = std::max(bound, node_.probe(prices_, node_.relax(prices_)));
            if (bound >= cutoff_) break;
            i64 count = 0, fixed = 0;
            node_.each_undecided([&](i32 j) {
                const auto [down, up] = node_.bounds[j];
                ++count;
                if (fixing && std::max(down, up) >= cutoff_)
                    fixing_.emplace_back(j, down >= cutoff_), ++fixed;
            });
            for (const auto& [j, value] : std::exchange(fixing_, {})) node_.state[j] = value;
            if (double(fixed) > share_for_another_round * double(count)) continue;
            if (node_.propagate() && report()) result_.bound = bound;
            break;
        }
        result_.work = node_.work();
        return std::move(result_);
    }

private:
    static constexpr double share_for_another_round = 0.2, first_reach = 5000;

    const Knapsacks& model_;
    KnapsackNode node_;
    double* prices_;
    double cutoff_;
    const Workers& workers_;
    std::vector<double> mixture_, usage_;
    std::vector<std::pair<i32, u8>> fixing_;
    NodeResult result_;

    // Keeps the last relaxation's point if it meets all rows, and returns its cost.
    double measure() {
        double cost = node_.fixed_cost;
        usage_ = node_.activity;
        for (i32 j : node_.taken)
            cost += model_.cost[j],
                model_.linking.each(j, [&](i32 row, double entry) { usage_[row] += entry; });
        auto met = [&](i32 row) {
            return model_.row_lower[row] <= usage_[row] && usage_[row] <= model_.row_upper[row];
        };
        if (cost >= result_.value || !std::ranges::all_of(node_.rows, met)) return cost;
        result_.value = cost, result_.solution = node_.taken;
        for (i32 j = 0; j < model_.cost.size(); ++j)
            if (node_.state[j] == 1) result_.solution.push_back(j);
        return cost;
    }

    Bundle::Point last_point() {
        Bundle::Point point{measure()};
        for (i32 row : node_.rows) point.usage.push_back(usage_[row]);
        for (i32 j : node_.taken) point.columns.emplace_back(j, 1);
        return point;
    }

    // Leaves the best prices, and returns their bound. It ends early if less than `enough` can be gained.
    double ascend(int steps, double enough) {
        std::vector<double> lower, upper, centre, trial(node_.rows.size());
        for (i32 row : node_.rows)
            lower.push_back(model_.row_lower[row]), upper.push_back(model_.row_upper[row]),
                centre.push_back(prices_[row]);
        auto relax = [&](const std::vector<double>& prices) { return spread(prices), node_.relax(prices_); };
        std::fill_n(prices_, node_.activity.size(), 0);
        double best = relax(centre), &stride = result_.stride;
        if (best == infinity) return best;
        Bundle bundle(std::move(lower), std::move(upper));
        bundle.add(last_point());
        // After branching, the prices must move further than at the parent's end.
        bundle.propose(centre, stride, trial);
        if (const double promised = bundle.value(bundle.points[0], trial) - best; promised > 0)
            stride *= std::max(std::min(cutoff_ - best, first_reach * enough) / 2 / promised, 1.0);
        for (int step = 0; best < cutoff_; ++step) {
            workers_.check();
            const double promised = bundle.propose(centre, stride, trial) - best;
            if (step >= steps) break;
            if (promised <= std::min(enough, (cutoff_ - best) / 30)) {
                // A short stride promises little anywhere.
                if (bundle.propose(centre, 8 * stride, trial) - best <= 3 * std::max(promised, 1e-6 * enough))
                    break;
                stride *= 4;
                continue;
            }
            const double gain = relax(trial) - best;
            Bundle::Point point = last_point();
            if (gain > 0.3 * promised) stride *= 1.5;
            if (gain < -0.6 * promised) stride *= 0.85;
            if (gain > promised / 100) best += gain, centre = trial;
            bundle.add(std::move(point));
        }
        node_.each_undecided([&](i32 j) { mixture_[j] = 0; });
        for (const Bundle::Point& point : bundle.points)
            for (const auto& [j, value] : point.columns) mixture_[j] += point.share * value;
        return spread(centre), best;
    }

    void spread(const std::vector<double>& prices) {
        for (size_t k = 0; k < prices.size(); ++k) prices_[node_.rows[k]] = prices[k];
    }

    // Returns whether any column is undecided. If none is, the node is a solution.
    bool report() {
        i32 any = -1;
        auto add = [&](i32 j) {
            result_.columns.push_back(j);
            result_.numbers.insert(result_.numbers.end(),
                                   {mixture_[j], node_.bounds[j][0], node_.bounds[j][1]});
        };
        node_.each_undecided([&](i32 j) {
            if (any = j; mixture_[j] > 1e-3) add(j);
        });
        if (any >= 0 && result_.columns.empty()) add(any);
        if (any < 0) node_.taken.clear(), measure();
        return any >= 0;
    }
};

template <class T>
using InOutMatrix = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

nb::typed<nb::list, nb::any> bound_knapsack_nodes(nb::handle source, InOutMatrix<u8> states,
                                                  InOutMatrix<double> prices, In<double> strides,
                                                  double cutoff, int steps, double enough, bool fixing,
                                                  const Workers& workers) {
    const Knapsacks model(source);
    std::vector<NodeResult> results(states.shape(0));
    without_gil([&] {
        workers.for_chunks(i64(results.size()), 1, [&](i64 k, i64, i64) {
            NodeBounding bounding(model, states.data() + k * states.shape(1),
                                  prices.data() + k * prices.shape(1), cutoff, workers);
            results[k] = bounding.run(steps, strides(k), enough, fixing);
        });
    });
    nb::list answers;
    for (NodeResult& each : results)
        answers.append(nb::make_tuple(each.bound, each.stride, each.work, each.value,
                                      to_numpy(std::move(each.solution)), to_numpy(std::move(each.columns)),
                                      to_numpy(std::move(each.numbers))));
    return answers;
}

}  // namespace

KERNEL(module) {
    module.def(
        "bound_knapsack_nodes", bound_knapsack_nodes, "knapsacks"_a, "states"_a.noconvert(),
        "prices"_a.noconvert(), "strides"_a, "cutoff"_a, "steps"_a, "enough"_a, "fixing"_a, "workers"_a,
        "Narrows each node's row of `states` to the solutions below `cutoff`, and improves its row of "
        "`prices`.\n"
        "For each: its bound, or inf if nothing is left; its stride; the work; the cost and the columns of a "
        "solution;\n"
        "some undecided columns; and for each of those its share, and the bounds with it at 0 and at 1.");
}
