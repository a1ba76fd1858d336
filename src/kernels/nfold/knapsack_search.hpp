// Depth-first search over the items that still fit, for the few cheapest fillings of a plain knapsack.
#pragma once

#include <deque>
#include <queue>
#include <utility>

#include "nfold/knapsack_form.hpp"
#include "workers.hpp"

class KnapsackSearch {
public:
    struct Filling {
        double cost;
        std::vector<i32> items;  // a column once for each unit above its lower bound

        bool operator<(const Filling& other) const { return cost < other.cost; }
    };

    std::priority_queue<Filling> found;  // the costliest on top

    // Finds up to `most` fillings that cost less than `below`, and returns the cost below which none is
    // missing. Unless `all`, items that save nothing are left out. Gains of less than `gap` are not sought.
    double run(const KnapsackForm& form, const double* cost, const double* lower, const double* upper,
               double below, double gap, size_t most, bool all, i64 work, const Workers& workers) {
        form_ = &form, workers_ = &workers, below_ = below, gap_ = gap, most_ = most;
        found = {}, taken_.clear(), room_ = form.capacity;
        const int count = form.capacities();
        double start = 0;
        for (int j = 0; j < form.columns; ++j) {
            start += cost[j] * (j == form.opening ? 1 : lower[j]);
            for (int k = 0; k < count; ++k) room_[k] -= form.weight[j * count + k] * lower[j];
        }
        if (std::ranges::min(room_) < 0) return infinity;
        scale_ = room_;
        for (double& each : scale_) each = each > 0 ? 1 / each : 0;
        levels_.resize(std::max<size_t>(levels_.size(), 1)), levels_[0].clear();
        for (int j = 0; j < form.columns; ++j) {
            if (j == form.opening || upper[j] <= lower[j] || !(all || cost[j] < 0) || !fits(j)) continue;
            levels_[0].push_back({cost[j], 0, upper[j] - lower[j], j});
        }
        const i64 trial = count > 1 ? std::min(work / 4, trial_work * i64(levels_[0].size() + 1)) : work;
        const double bound = search(start, trial);
        if (work_ >= 0 || count == 1) return bound;
        if (most > 1) found = {}, below_ = below;
        fit_multipliers();
        return search(start, work);
    }

private:
    static constexpr size_t deepest = 2000;  // keeps the recursion within a thread's stack
    // Most searches end within this work for each item, which is about what fitting the multipliers takes.
    static constexpr i64 trial_work = 1000;
    static constexpr int fitting_steps = 24;

    struct Item {
        double cost, size, copies;  // `size` is in all capacities together
        i32 column;
    };

    const KnapsackForm* form_ = nullptr;
    const Workers* workers_ = nullptr;
    std::deque<std::vector<Item>> levels_;
    std::vector<double> room_, scale_;
    std::vector<i32> taken_;
    double below_ = 0, gap_ = 0, open_ = 0;
    size_t most_ = 0;
    i64 work_ = 0;

    double weight(i32 j, size_t k) const { return form_->weight[j * room_.size() + k]; }

    bool fits(i32 j) const {
        bool all = true;
        for (size_t k = 0; k < room_.size(); ++k) all &= weight(j, k) <= room_[k];
        return all;
    }

    void take(i32 j, double times) {
        for (size_t k = 0; k < room_.size(); ++k) room_[k] -= times * weight(j, k);
    }

    double search(double start, i64 work) {
        sort_items();
        work_ = work, open_ = infinity;
        descend(0, start);
        return std::min(below_, open_);
    }

    void sort_items() {
        for (Item& item : levels_[0]) {
            item.size = 1e-300;
            for (size_t k = 0; k < room_.size(); ++k) item.size += weight(item.column, k) * scale_[k];
        }
        std::ranges::stable_sort(levels_[0], {}, [](const Item& item) { return item.cost / item.size; });
    }

    // The bound holds for any multipliers of the capacities, and is best at the linear relaxation's duals.
    // Each grows while the fractional filling overruns its capacity, by steps that shrink when they turn.
    void fit_multipliers() {
        std::vector<double> best = scale_, steps(room_.size(), 0), left;
        double highest = -infinity;
        for (int round = 0; round < fitting_steps; ++round) {
            double room = surrogate_room(), bound = 0;
            left = room_;
            for (const Item& item : levels_[0]) {
                if (item.cost >= 0 || room <= 0) break;
                const double amount = std::min(item.copies, room / item.size);
                bound += amount * item.cost, room -= amount * item.size;
                for (size_t k = 0; k < left.size(); ++k) left[k] -= amount * weight(item.column, k);
            }
            if (bound > highest) highest = bound, best = scale_;
            for (size_t k = 0; k < left.size(); ++k) {
                const double length =
                    round == 0 ? 0.5 : std::abs(steps[k]) * (steps[k] * left[k] < 0 ? 1.2 : 0.5);
                steps[k] = std::copysign(std::min(length, 1.0), -left[k]);
                scale_[k] *= std::exp(steps[k]);
            }
            const double total = surrogate_room();
            for (double& each : scale_) each /= total;
            sort_items();
        }
        scale_ = std::move(best);
    }

    double surrogate_room() const {
        double room = 1e-12;
        for (size_t k = 0; k < room_.size(); ++k) room += room_[k] * scale_[k];
        return room;
    }

    // Dantzig's bound on what the items from `first` on can save.
    static double saving(const std::vector<Item>& items, size_t first, double room) {
        double sum = 0;
        for (; first < items.size() && items[first].cost < 0; ++first) {
            const Item& item = items[first];
            if (item.size * item.copies > room) return sum + item.cost * room / item.size;
            sum += item.cost * item.copies, room -= item.size * item.copies;
        }
        return sum;
    }

    void descend(size_t depth, double cost) {
        if (cost < below_) {
            found.push({cost, taken_});
            if (found.size() > most_) below_ = found.top().cost, found.pop();
            if (most_ == 1) below_ = cost;
        }
        if (levels_.size() < depth + 2) levels_.emplace_back();
        const std::vector<Item>& items = levels_[depth];
        std::vector<Item>& rest = levels_[depth + 1];
        const double room = surrogate_room();
        workers_->check();
        for (size_t place = 0; place < items.size(); ++place) {
            const double least = cost + saving(items, place, room);
            if (least >= below_) return;
            work_ -= i64(items.size() - place) + 10;
            if (work_ < 0 || depth == deepest || least >= below_ - gap_)
                return void(open_ = std::min(open_, least));
            const Item item = items[place];
            if (cost + item.cost + saving(items, place + (item.copies < 2), room - item.size) >= below_)
                continue;
            take(item.column, 1), taken_.push_back(item.column), rest.clear();
            if (item.copies >= 2 && fits(item.column))
                rest.push_back({item.cost, item.size, item.copies - 1, item.column});
            for (size_t other = place + 1; other < items.size(); ++other)
                if (fits(items[other].column)) rest.push_back(items[other]);
            descend(depth + 1, cost + item.cost);
            take(item.column, -1), taken_.pop_back();
        }
    }
};
