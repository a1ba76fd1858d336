// The heuristics for independent sets: greedy choice, annealing and windows.
#include <array>
#include <cmath>

#include "module.hpp"
#include "packing/graph.hpp"

namespace {

Out<i32> first_fit(In<i64> starts, In<i32> neighbours, In<i32> order) {
    const ListsView graph(starts, neighbours);
    std::vector<u8> blocked(graph.size);
    std::vector<i32> chosen;
    for (size_t i = 0; i < order.size(); ++i) {
        if (std::exchange(blocked[order(i)], true)) continue;
        chosen.push_back(order(i));
        for (i32 u : graph[order(i)]) blocked[u] = true;
    }
    return to_numpy(std::move(chosen));
}

// Each connected part of the difference between two independent sets can come from either. Takes the
// heavier side of each, and the second's on a tie.
void merge_into(const ListsView& graph, const i64* weight, std::vector<u8>& first, const std::vector<u8>& second) {
    std::vector<u8> seen(graph.size);
    std::vector<i32> part;
    for (i32 root = 0; root < graph.size; ++root) {
        if (first[root] == second[root] || std::exchange(seen[root], true)) continue;
        part.assign(1, root);
        i64 gain = 0;
        for (size_t next = 0; next < part.size(); ++next) {
            gain += second[part[next]] ? weight[part[next]] : -weight[part[next]];
            for (i32 u : graph[part[next]])
                if (first[u] != second[u] && !std::exchange(seen[u], true)) part.push_back(u);
        }
        if (gain >= 0)
            for (i32 v : part) first[v] = second[v];
    }
}

std::vector<u8> flags_of(const In<i32>& chosen, i32 size) {
    std::vector<u8> flags(size);
    for (size_t i = 0; i < chosen.size(); ++i) flags[chosen(i)] = true;
    return flags;
}

Out<i32> members_of(const std::vector<u8>& flags) {
    std::vector<i32> chosen;
    for (size_t v = 0; v < flags.size(); ++v)
        if (flags[v]) chosen.push_back(i32(v));
    return to_numpy(std::move(chosen));
}

Out<i32> merge_choices(In<i64> starts, In<i32> neighbours, In<i64> weight, In<i32> first, In<i32> second) {
    const ListsView graph(starts, neighbours);
    auto merged = flags_of(first, graph.size);
    without_gil([&] { merge_into(graph, weight.data(), merged, flags_of(second, graph.size)); });
    return members_of(merged);
}

// A move puts one vertex in and its chosen neighbours out. Each sweep tries every vertex at one
// temperature, times the vertex's `scale`. The result is no lighter than `start`.
Out<i32> anneal(In<i64> starts, In<i32> neighbours, In<i64> weights, In<double> scales, In<i32> start,
                In<double> temperatures, u64 seed, const Workers& workers) {
    const ListsView graph(starts, neighbours);
    const i64* weight = weights.data();
    const double* scale = scales.data();
    auto best = flags_of(start, graph.size);
    without_gil([&] {
        constexpr int draws = 4096, merge_every = 16;
        static const auto exponential = [] {
            std::array<double, draws> table;
            for (int i = 0; i < draws; ++i) table[i] = -std::log((i + 0.5) / draws);
            return table;
        }();
        // Chosen vertices carry a loss that no temperature pays for.
        constexpr i64 held = i64(1) << 62;
        PackingRandom random{seed};
        std::vector<u8> taken(graph.size);
        std::vector<i64> loss(graph.size);
        for (i32 v = 0; v < graph.size; ++v) loss[v] = -weight[v];
        auto put = [&](i32 v) {
            const i64 gained = weight[v];
            for (i32 u : graph[v]) {
                loss[u] += gained;
                if (!taken[u]) continue;
                const i64 lost = weight[u];
                taken[u] = false, loss[u] -= held;
                for (i32 z : graph[u]) loss[z] -= lost;
            }
            taken[v] = true, loss[v] += held;
        };
        for (i32 v = 0; v < graph.size; ++v)
            if (best[v]) put(v);
        // A stop ends the cooling early, and what was found is still returned.
        for (size_t sweep = 0; sweep < temperatures.size() && !workers.stopped; ++sweep) {
            const double temperature = temperatures(sweep);
            u64 state = random.next();
            for (i32 v = 0; v < graph.size; ++v) {
                state = state * 6364136223846793005 + 1442695040888963407;
                const double paid = temperature * scale[v] * exponential[state >> 52];
                // Taking every free move would push all slack along the sweep.
                if (double(loss[v]) <= paid && (loss[v] < 0 || state >> 40 & 1)) put(v);
            }
            if (sweep % merge_every == 0 && 2 * sweep > temperatures.size()) merge_into(graph, weight, best, taken);
        }
        merge_into(graph, weight, best, taken);
    });
    return members_of(best);
}

// Grows windows of `size` vertices breadth-first from random places. Returns the vertices to keep so that no
// edge joins two windows, which include the independent set `chosen`.
Out<i32> cut_windows(In<i64> starts, In<i32> neighbours, In<i32> chosen, i32 size, u64 seed) {
    const ListsView graph(starts, neighbours);
    auto kept = flags_of(chosen, graph.size);
    without_gil([&] {
        PackingRandom random{seed};
        std::vector<i32> roots(graph.size), window(graph.size, -1), reached;
        for (i32 v = 0; v < graph.size; ++v) roots[v] = v, std::swap(roots[v], roots[random.below(v + 1)]);
        for (i32 root : roots) {
            if (window[root] >= 0) continue;
            size_t next = reached.size();
            const size_t end = next + size;
            for (window[root] = root, reached.push_back(root); next < reached.size() && reached.size() < end; ++next)
                for (i32 u : graph[reached[next]])
                    if (window[u] < 0) window[u] = root, reached.push_back(u);
        }
        for (i32 v : reached)
            kept[v] = std::ranges::none_of(graph[v], [&](i32 u) { return kept[u] && window[u] != window[v]; });
    });
    return members_of(kept);
}

}  // namespace

KERNEL(module) {
    module.def("first_fit", &first_fit, "starts"_a, "neighbours"_a, "order"_a);
    module.def("merge_choices", &merge_choices, "starts"_a, "neighbours"_a, "weight"_a, "first"_a, "second"_a);
    module.def("cut_windows", &cut_windows, "starts"_a, "neighbours"_a, "chosen"_a, "size"_a, "seed"_a);
    module.def("anneal", &anneal, "starts"_a, "neighbours"_a, "weight"_a, "scale"_a, "start"_a, "temperatures"_a,
               "seed"_a, "workers"_a);
}
