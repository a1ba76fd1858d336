// Reductions that shrink a weighted graph and keep the weight of its heaviest independent set.
#include <bit>
#include <deque>

#include "module.hpp"
#include "packing/graph.hpp"
#include "packing/neighbourhood.hpp"

namespace {

class Reducer {
    static constexpr int search_steps = 200;
    static constexpr size_t most_confined = 12;
    std::vector<std::vector<i32>> lists;  // may still name removed vertices
    std::vector<u8> alive, stale, waiting;
    std::vector<i32> degree, slot, confined, rim, joined;
    std::vector<i64> pressure;  // on the rim: the weight of a vertex's confined neighbours
    std::deque<i32> queues[3];
    VertexMarks marks;
    Neighbourhood local;
    std::vector<std::pair<u64, i64>> sets;
    double edge_growth;

    const std::vector<i32>& around(i32 v) {
        if (std::exchange(stale[v], false)) std::erase_if(lists[v], [&](i32 u) { return !alive[u]; });
        return lists[v];
    }
    void wake(i32 v) {
        if (waiting[v] == 7) return;
        for (int q = 0; q < 3; ++q)
            if (!(waiting[v] >> q & 1)) queues[q].push_back(v);
        waiting[v] = 7;
    }
    void remove(i32 v) {
        alive[v] = false;
        for (i32 u : lists[v])
            if (alive[u]) stale[u] = true, --degree[u], wake(u);
        lists[v] = std::vector<i32>();
    }
    i32 add_vertex(i64 its_weight, i32 its_place) {
        const i32 v = i32(lists.size());
        lists.emplace_back(), alive.push_back(true), stale.push_back(false), waiting.push_back(0);
        degree.push_back(0), slot.push_back(-1), pressure.push_back(0);
        weight.push_back(its_weight), place.push_back(its_place);
        marks.grow(v + 1);
        wake(v);
        return v;
    }
    void join(i32 u, i32 v) { lists[u].push_back(v), lists[v].push_back(u), ++degree[u], ++degree[v]; }

    void confine(i32 v) {
        confined.push_back(v);
        marks.add(v);
        for (i32 u : around(v)) {
            if (!marks.has(u)) marks.add(u), rim.push_back(u), pressure[u] = 0;
            pressure[u] += weight[v];
        }
    }

    // Suppose that every optimum holds v. A neighbour that could be swapped in at no loss refutes that,
    // and one that only a single vertex keeps out puts that vertex into every optimum too.
    bool unconfined(i32 v) {
        marks.clear(), confined.clear(), rim.clear();
        for (i32 next = v; next >= 0 && confined.size() < most_confined;) {
            confine(std::exchange(next, -1));
            for (i32 u : rim) {
                const i64 spare = weight[u] - pressure[u];
                if (spare < 0) continue;
                i64 total = 0, most = 0;
                i32 heaviest = -1;
                for (i32 z : lists[u]) {
                    if (marks.has(z) || !alive[z]) continue;
                    total += weight[z];
                    if (weight[z] > most) most = weight[z], heaviest = z;
                    if (total - most > spare) break;
                }
                if (total <= spare) return true;
                if (total - most <= spare && next < 0) next = heaviest;
            }
        }
        return false;
    }

    void load(i32 v) {
        local.size = degree[v];
        std::ranges::copy(around(v), local.vertex);
        std::sort(local.vertex, local.vertex + local.size,
                  [&](i32 a, i32 b) { return weight[a] != weight[b] ? weight[a] > weight[b] : a < b; });
        for (int i = 0; i < local.size; ++i) slot[local.vertex[i]] = i;
        for (int i = 0; i < local.size; ++i) {
            u64 mask = 0;
            for (i32 u : around(local.vertex[i])) mask |= u64(slot[u] >= 0) << (slot[u] & 63);
            local.conflicts[i] = mask, local.weight[i] = weight[local.vertex[i]];
        }
        for (int i = 0; i < local.size; ++i) slot[local.vertex[i]] = -1;
    }

    // A neighbour is of use only in a set of neighbours that outweighs v. Returns those that may be.
    u64 drop_outweighed(i32 v) {
        u64 left = local.all(), useful = 0;
        for (int i = 0; i < local.size; ++i) {
            const u64 bit = u64(1) << i;
            if (useful & bit) continue;
            local.steps = search_steps / 4;
            if (local.heavier_sets(bit, left & ~bit & ~local.conflicts[i], weight[v] - local.weight[i],
                                   [&](u64 set, i64) { return useful |= set, false; }))
                left &= ~bit, remove(local.vertex[i]);
        }
        return left;
    }

    void gather_neighbours(u64 set, i32 v) {
        marks.assign(around(v)), marks.add(v), joined.clear();
        for (; set; set &= set - 1)
            for (i32 u : around(local.vertex[std::countr_zero(set)]))
                if (!marks.has(u)) marks.add(u), joined.push_back(u);
    }

    bool adds_few_edges(i32 v) {
        i64 before = degree[v], inner = 0, after = i64(sets.size() * (sets.size() - 1) / 2);
        for (i32 u : around(v)) before += degree[u] - 1;
        for (const auto& [set, excess] : sets) gather_neighbours(set, v), after += i64(joined.size());
        u64 left = 0;
        for (int i = 0; i < local.size; ++i) left |= u64(alive[local.vertex[i]]) << i;
        for (int i = 0; i < local.size; ++i) inner += left >> i & 1 ? std::popcount(local.conflicts[i] & left) : 0;
        return double(after) <= edge_growth * double(before - inner / 2);
    }

    // The struction: take v, and offer each heavier set of its neighbours as one vertex, worth the excess.
    void fold(i32 v, u64 among, int spare_vertices) {
        sets.clear();
        local.steps = search_steps;
        const size_t most_sets = degree[v] + spare_vertices;
        auto keep = [&](u64 set, i64 excess) { return sets.emplace_back(set, excess), sets.size() <= most_sets; };
        if (!local.heavier_sets(0, among, weight[v], keep) || (sets.size() > 1 && !adds_few_edges(v))) return;
        const i32 first = i32(lists.size());
        for (const auto& [set, excess] : sets) {
            gather_neighbours(set, v);
            const i32 made = add_vertex(excess, place[v]);
            for (i32 u : joined) join(made, u);
            for (i32 u = first; u < made; ++u) join(made, u);
            for (u64 rest = set; rest; rest &= rest - 1) parts.members.push_back(local.vertex[std::countr_zero(rest)]);
            parts.close();
        }
        const auto replaced = around(v);
        remove(v);
        for (i32 u : replaced) remove(u);
        centres.push_back(v), made_counts.push_back(i32(sets.size()));
        gained += weight[v];
    }

public:
    std::vector<i64> weight;
    std::vector<i32> place, centres, made_counts;
    PackedLists parts;
    i64 gained = 0;

    Reducer(ListsView graph, const i64* weights, double edge_growth) : marks(0), edge_growth(edge_growth) {
        for (i32 v = 0; v < graph.size; ++v) {
            add_vertex(weights[v], v);
            lists[v].assign(graph[v].begin(), graph[v].end());
            degree[v] = i32(lists[v].size());
        }
        for (i32 v = 0; v < graph.size; ++v)
            if (weight[v] <= 0) remove(v);
    }

    // Cheap rules run dry before a dearer one is tried. `even_folds` may leave the vertex count as it is.
    void run(i64 even_folds, const Workers& workers) {
        constexpr int small_degree = 4;
        for (int q = 0; q < 3; q += queues[q].empty()) {
            if (queues[q].empty()) continue;
            workers.check();
            const i32 v = queues[q].front();
            queues[q].pop_front();
            waiting[v] &= ~(1 << q);
            if (alive[v] && q == 1 && unconfined(v)) remove(v);
            if (alive[v] && q != 1 && degree[v] <= (q ? Neighbourhood::most : small_degree)) {
                load(v);
                const u64 among = drop_outweighed(v);
                const i32 replaced = degree[v] + 1;
                fold(v, among, q == 2 && even_folds > 0);
                even_folds -= !alive[v] && made_counts.back() == replaced;
            }
            // A pass of one rule goes on to its end: starting over at each change would repeat most work.
            if (queues[q].empty()) q = !queues[0].empty() ? 0 : !queues[1].empty() ? 1 : 2;
        }
    }

    // The vertices left, in the order of the places they came from, and the graph on them.
    std::vector<i32> remainder(PackedLists& graph, std::vector<i64>& weights) {
        std::vector<i32> left;
        for (i32 v = 0; v < i32(alive.size()); ++v)
            if (alive[v]) left.push_back(v);
        std::ranges::stable_sort(left, {}, [&](i32 v) { return place[v]; });
        for (size_t i = 0; i < left.size(); ++i) slot[left[i]] = i32(i);
        for (i32 v : left) {
            for (i32 u : around(v)) graph.members.push_back(slot[u]);
            graph.close();
            weights.push_back(weight[v]);
        }
        return left;
    }
};

using Folds = std::tuple<Out<i32>, Out<i32>, PackedArrays>;

std::tuple<PackedArrays, Out<i64>, i64, Out<i32>, Folds> reduce_graph(In<i64> starts, In<i32> neighbours,
                                                                      In<i64> weight, double edge_growth,
                                                                      i64 even_folds, const Workers& workers) {
    PackedLists graph, parts;
    std::vector<i64> weights;
    std::vector<i32> left, centres, made_counts;
    const i64 gained = without_gil([&] {
        Reducer reducer({starts, neighbours}, weight.data(), edge_growth);
        reducer.run(even_folds, workers);
        left = reducer.remainder(graph, weights);
        centres.swap(reducer.centres), made_counts.swap(reducer.made_counts), std::swap(parts, reducer.parts);
        return reducer.gained;
    });
    return {to_numpy(std::move(graph)), to_numpy(std::move(weights)), gained, to_numpy(std::move(left)),
            {to_numpy(std::move(centres)), to_numpy(std::move(made_counts)), to_numpy(std::move(parts))}};
}

// Undoes the folds, last first. Vertices that folds made are numbered from `size` on.
Out<i32> unfold(i32 size, In<i32> chosen, In<i32> centres, In<i32> made_counts, In<i64> part_starts,
                In<i32> part_members) {
    const ListsView parts(part_starts, part_members);
    std::vector<u8> taken(size + parts.size);
    for (size_t i = 0; i < chosen.size(); ++i) taken[chosen(i)] = true;
    i32 made = parts.size;
    for (size_t fold = centres.size(); fold--;) {
        taken[centres(fold)] = true;
        for (i32 count = made_counts(fold); count--;) {
            if (!taken[size + --made]) continue;
            taken[centres(fold)] = false;
            for (i32 u : parts[made]) taken[u] = true;
        }
    }
    std::vector<i32> original;
    for (i32 v = 0; v < size; ++v)
        if (taken[v]) original.push_back(v);
    return to_numpy(std::move(original));
}

}  // namespace

KERNEL(module) {
    module.def("reduce_graph", &reduce_graph, "starts"_a, "neighbours"_a, "weight"_a, "edge_growth"_a,
               "even_folds"_a, "workers"_a);
    module.def("unfold", &unfold, "size"_a, "chosen"_a, "centres"_a, "made_counts"_a, "part_starts"_a,
               "part_members"_a);
}
