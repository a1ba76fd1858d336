// A small 0-1 knapsack that is solved very often, and what it costs to decide each item otherwise.
#pragma once

#include "nfold/choice_knapsack.hpp"

class BinaryKnapsack {
public:
    struct Item {
        double cost, weight;
        i32 tag;
        bool taken = false;
        double rate = 0;
    };

    std::vector<Item> items;
    i64 work = 0;

    explicit BinaryKnapsack(const Workers& workers) : workers_(workers) {}

    // Marks the items to take, and returns a bound on the least cost that is nearly always theirs.
    // All items must save something, and fit.
    double solve(double room, bool whole) {
        double excess = -room, cost = 0;
        for (Item& item : items) excess += item.weight, cost += item.cost, item.taken = true;
        if (excess <= 0) return cost;
        const std::span<Item> core = reduce(room, cost, excess);
        if (excess <= 0) return cost;
        if (whole && excess * double(core.size()) <= largest_table)
            return cost + leave_out(core, size_t(excess));
        lists_.clear(), lists_.work = 0, room = -excess;
        for (const Item& item : core)
            lists_.add_item(item.weight, item.cost, 1), room += item.weight, cost -= item.cost;
        cost += lists_.solve(std::max(room, 0.0), infinity, 0, most_states, workers_);
        for (size_t k = 0; k < core.size(); ++k) core[k].taken = lists_.tags[k] > 0;
        return work += 4 * lists_.work, cost;
    }

    // Calls visit(tag, without, with) with bounds on the least cost, for items of any cost that fit.
    // A large room is measured in coarse units, with the weights rounded down.
    template <class Visit>
    void probe(double room, bool whole, Visit&& visit) {
        const auto saving =
            std::ranges::partition(items, [](const Item& item) { return item.cost < 0; }).begin() -
            items.begin();
        const double unit = whole && room <= most_units ? 1 : std::max(room, 1e-300) / most_units;
        auto units = [&](const Item& item) {
            return size_t(item.weight / unit * (unit == 1 ? 1 : 1 - 1e-12));
        };
        const size_t size = size_t(std::lround(room / unit)) + 1;
        table_.resize(std::max(table_.size(), (saving + 3) * size)), std::fill_n(table_.begin(), size, 0);
        for (i64 k = 0; k < saving; ++k)
            extend(&table_[k * size], &table_[(k + 1) * size], size, units(items[k]), items[k].cost);
        const double* all = &table_[saving * size];
        for (size_t k = saving; k < items.size(); ++k)
            visit(items[k].tag, all[size - 1], items[k].cost + all[size - 1 - units(items[k])]);
        double *later = &table_[(saving + 1) * size], *spare = later + size;
        std::fill_n(later, size, 0);
        for (i64 k = saving - 1; k >= 0; --k, std::swap(later, spare)) {
            const size_t weight = units(items[k]);
            visit(items[k].tag, joined(&table_[k * size], later, size),
                  items[k].cost + joined(&table_[k * size], later, size - weight));
            extend(later, spare, size, weight, items[k].cost);
        }
        work += 2 * saving * i64(size);
    }

private:
    static constexpr double largest_table = 12'000, most_units = 2'000;
    static constexpr size_t most_states = 20'000;

    const Workers& workers_;
    ChoiceKnapsack lists_;
    std::vector<double> table_;

    static void extend(const double* __restrict from, double* __restrict to, size_t size, size_t weight,
                       double cost) {
        std::copy_n(from, weight, to);
        for (size_t at = weight; at < size; ++at) to[at] = std::min(from[at], from[at - weight] + cost);
    }

    static double joined(const double* first, const double* second, size_t size) {
        std::array<double, 4> least{infinity, infinity, infinity, infinity};
        size_t at = 0;
        for (; at + 4 <= size; at += 4)
            for (size_t lane = 0; lane < 4; ++lane)
                least[lane] = std::min(least[lane], first[at + lane] + second[size - 1 - at - lane]);
        for (; at < size; ++at) least[0] = std::min(least[0], first[at] + second[size - 1 - at]);
        return std::ranges::min(least);
    }

    // Decides the items that the relaxation's price and a greedy filling allow only one way, and returns the
    // others.
    std::span<Item> reduce(double room, double& cost, double& excess) {
        for (Item& item : items) item.rate = item.cost / std::max(item.weight, 1e-300);
        std::ranges::sort(items, {}, &Item::rate), work += 40 * i64(items.size());
        auto next = items.begin();
        for (; next + 1 != items.end() && next->weight <= room; ++next) room -= next->weight;
        const double price = next->rate;
        double gap = -price * room;
        for (; next != items.end(); ++next)
            if (next->weight <= room) room -= next->weight, gap += next->cost;
        size_t size = 0;
        for (Item& item : items) {
            const double reduced = item.cost - price * item.weight;
            if (std::abs(reduced) <= gap + 1e-9 * std::abs(cost))
                std::swap(item, items[size++]);
            else if (reduced > 0)
                item.taken = false, cost -= item.cost, excess -= item.weight;
        }
        return {items.data(), size};
    }

    // The least saving that is lost by leaving out items that weigh at least `excess`.
    double leave_out(std::span<Item> core, size_t excess) {
        const size_t size = excess + 1;
        table_.resize(std::max(table_.size(), (core.size() + 1) * size));
        std::fill_n(table_.begin(), size, infinity), table_[0] = 0;
        for (size_t k = 0; k < core.size(); ++k) {
            const double* __restrict from = &table_[k * size];
            double* __restrict to = &table_[(k + 1) * size];
            const size_t weight = std::min(size_t(core[k].weight), size);
            const double loss = -core[k].cost;
            for (size_t at = 0; at < weight; ++at) to[at] = std::min(from[at], loss);
            for (size_t at = weight; at < size; ++at) to[at] = std::min(from[at], from[at - weight] + loss);
        }
        for (size_t k = core.size(), at = excess; k-- > 0 && at > 0;)
            if (table_[(k + 1) * size + at] < table_[k * size + at])
                core[k].taken = false, at -= std::min(at, size_t(core[k].weight));
        return work += i64(core.size() * size) / 2, table_[core.size() * size + excess];
    }
};
