// Ejection chains over a core: one move, then each time the move that best mends the row that suffered most.
#include <array>
#include <random>

#include "module.hpp"
#include "nfold/brick.hpp"
#include "simplex/sparse.hpp"
#include "workers.hpp"

namespace {

// What a row's excess over its target costs: a slope on each side, and beyond its limits a weight.
struct RowCost {
    double excess, below, above, least, most, weight;

    double beyond(double at) const { return std::max(std::max(at - most, least - at), 0.0); }
    double at(double value) const { return std::max(-below * value, above * value) + weight * beyond(value); }
};

class EjectionChains {
public:
    double best = infinity;
    std::vector<i32> best_moves;

    // Each group makes at most one of its moves. `rows` has the fields of `RowCost` for each row.
    EjectionChains(In<i32> starts, In<double> cost, const Compressed& change, InMatrix<double> rows, u64 seed)
        : random_(seed) {
        for (size_t i = 0; i < rows.shape(0); ++i)
            rows_.push_back({rows(i, 0), rows(i, 1), rows(i, 2), rows(i, 3), rows(i, 4), rows(i, 5)});
        std::vector<i32> place(rows_.size(), -1);
        for (size_t g = 0; g + 1 < starts.size(); ++g) {
            for (i32 move = starts(g); move < starts(g + 1); ++move)
                change.each(move, [&](i32 row, double) {
                    if (place[row] < support_.start.back())
                        place[row] = i32(support_.index.size()), support_.add(row, 0);
                });
            const i32 first = support_.start.back(), width = i32(support_.index.size()) - first;
            support_.end_line(), first_option_.push_back(i32(options_.size()));
            for (i32 move = starts(g) - 1; move < starts(g + 1); ++move) {
                const bool stays = move < starts(g);
                options_.push_back({stays ? 0 : cost(move), changes_.size(), stays ? -1 : move});
                changes_.resize(changes_.size() + width);
                if (!stays)
                    change.each(move, [&](i32 row, double by) {
                        changes_[options_.back().changes + place[row] - first] = by;
                    });
            }
        }
        current_ = first_option_, first_option_.push_back(i32(options_.size()));
        groups_of_ = support_.transposed(int(rows_.size())), frozen_.resize(current_.size());
    }

    // Ends at a cost of `enough`, or when `patience` work has brought nothing better.
    void run(double enough, i64 patience, const Workers& workers) {
        record();
        for (i64 deadline = patience; best > enough && work_ < deadline && !current_.empty();) {
            workers.check();
            const double before = best;
            bool improved = false;
            for (size_t tries = 0; tries < 16 + rows_.size() && best > enough; ++tries)
                improved |= chain(costly_row());
            if (!improved || best == infinity) reweigh();
            // Progress buys more time only if it would reach the goal at that pace.
            if (before == infinity ? best < infinity
                                   : (before - best) > 0 && (mark_ - best) * 10 >= mark_ - enough)
                deadline = work_ + patience, mark_ = best;
        }
    }

private:
    static constexpr int longest_chain = 5, most_candidates = 2000;

    struct Option {
        double cost;
        size_t changes;
        i32 move;
    };

    std::vector<RowCost> rows_;
    SparseLines support_, groups_of_;  // the rows of each group, and the groups of each row, cheapest first
    std::vector<Option> options_;
    std::vector<double> changes_;
    std::vector<i32> first_option_, current_, violated_;
    std::vector<u8> frozen_;
    std::mt19937_64 random_;
    double cost_ = 0, mark_ = infinity;
    i64 work_ = 0;

    double uniform() { return double(random_() >> 11) * 0x1p-53; }

    // A violated row if there is one, and otherwise the costlier of a few.
    i32 costly_row() {
        i32 row = i32(random_() % rows_.size());
        for (int more = violated_.empty() ? 1 : 0; more > 0; --more)
            if (const i32 other = i32(random_() % rows_.size());
                rows_[other].at(rows_[other].excess) > rows_[row].at(rows_[row].excess))
                row = other;
        return violated_.empty() || random_() % 4 == 0 ? row : violated_[random_() % violated_.size()];
    }

    double delta(i32 group, i32 option) const {
        const Option &from = options_[current_[group]], &to = options_[option];
        const double *old = &changes_[from.changes], *fresh = &changes_[to.changes];
        double sum = to.cost - from.cost;
        for (i32 k = support_.start[group]; k < support_.start[group + 1]; ++k) {
            const RowCost& row = rows_[support_.index[k]];
            sum += row.at(row.excess + *fresh++ - *old++) - row.at(row.excess);
        }
        return sum;
    }

    // Returns the group's former option.
    i32 apply(i32 group, i32 option) {
        const Option &from = options_[current_[group]], &to = options_[option];
        const double *old = &changes_[from.changes], *fresh = &changes_[to.changes];
        support_.each(group, [&](i32 row, double) { rows_[row].excess += *fresh++ - *old++; });
        cost_ += to.cost - from.cost;
        return std::exchange(current_[group], option);
    }

    struct Pick {
        double delta = infinity;
        i32 group = -1, option = -1;
    };

    Pick best_in(i32 row) {
        Pick pick;
        const i32 size = groups_of_.size(row), *groups = &groups_of_.index[groups_of_.start[row]];
        // Of a long row, the cheapest groups and a random stretch.
        const i32 skipped = size > most_candidates ? i32(random_() % (size - most_candidates)) : 0;
        for (i32 k = 0; k < std::min(size, most_candidates); ++k) {
            const i32 group = groups[k < most_candidates / 2 ? k : k + skipped];
            for (i32 option = first_option_[group]; !frozen_[group] && option < first_option_[group + 1];
                 ++option)
                if (option != current_[group])
                    if (const double by = delta(group, option); by < pick.delta) pick = {by, group, option};
            work_ += i64(first_option_[group + 1] - first_option_[group] - 1) * (2 + support_.size(group));
        }
        return pick;
    }

    Pick random_in(i32 row) {
        const double share = uniform();
        const i32 group = groups_of_.index[groups_of_.start[row] + i32(share * share * groups_of_.size(row))];
        i32 option =
            first_option_[group] + i32(random_() % (first_option_[group + 1] - first_option_[group] - 1));
        option += option >= current_[group];
        return {delta(group, option), group, option};
    }

    bool chain(i32 row) {
        work_ += 20;
        if (groups_of_.size(row) == 0) return false;
        std::array<Pick, longest_chain> undo;
        int length = 0, kept = 0;
        double total = 0, least = -1e-12 * (1 + std::abs(cost_));
        for (Pick pick = random_() % 4 ? random_in(row) : best_in(row); pick.group >= 0;
             pick = best_in(row)) {
            total += pick.delta, frozen_[pick.group] = 1;
            undo[length++] = {0, pick.group, apply(pick.group, pick.option)};
            if (total < least) least = total, kept = length;
            if (length == longest_chain || kept > 0) break;
            double most = -1;
            for (int step = 0; step < length; ++step)
                support_.each(undo[step].group, [&](i32 other, double) {
                    if (const double own = rows_[other].at(rows_[other].excess); own > most)
                        most = own, row = other;
                });
        }
        for (int step = length - 1; step >= 0; --step) {
            frozen_[undo[step].group] = 0;
            if (step >= kept) apply(undo[step].group, undo[step].option);
        }
        if (kept) record();
        return kept > 0;
    }

    void record() {
        double total = cost_;
        violated_.clear(), work_ += i64(rows_.size());
        for (size_t i = 0; i < rows_.size(); ++i) {
            total += rows_[i].at(rows_[i].excess);
            if (rows_[i].beyond(rows_[i].excess) > 0) violated_.push_back(i32(i));
        }
        if (!violated_.empty() || total >= best) return;
        best = total, best_moves.clear();
        for (i32 option : current_)
            if (options_[option].move >= 0) best_moves.push_back(options_[option].move);
    }

    // Violated rows weigh more. When there are none, all weigh less, which lets the search cross them.
    void reweigh() {
        for (i32 row : violated_) rows_[row].weight = std::min(1.5 * rows_[row].weight, 1e30);
        if (violated_.empty())
            for (RowCost& row : rows_) row.weight *= 0.9;
    }
};

auto search_ejection_chains(In<i32> starts, In<double> cost, nb::handle change, InMatrix<double> rows,
                            double enough, i64 patience, u64 seed, const Workers& workers) {
    const Compressed matrix(change);
    EjectionChains search = without_gil([&] {
        EjectionChains chains(starts, cost, matrix, rows, seed);
        chains.run(enough, patience, workers);
        return chains;
    });
    return std::tuple{search.best, to_numpy(std::move(search.best_moves))};
}

}  // namespace

KERNEL(module) {
    module.def("search_ejection_chains", search_ejection_chains, "starts"_a, "cost"_a, "change"_a, "rows"_a,
               "enough"_a, "patience"_a, "seed"_a, "workers"_a,
               "The least cost found, or inf, and its moves. Each group makes at most one. For each row, "
               "`rows` has its\n"
               "excess, the cost of a unit below and above 0, the limits of the excess, and a first weight "
               "beyond them.");
}
