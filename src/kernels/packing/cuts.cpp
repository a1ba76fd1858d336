// Rows that a fractional packing violates: cliques, and halved sums of known rows such as odd cycles.
#include "module.hpp"
#include "packing/half_sums.hpp"

namespace {

// Grows maximal cliques greedily by `x`, then by `appeal`. A vertex in `most_each` new ones starts no more.
std::tuple<PackedArrays, Out<i32>> violated_cliques(In<i64> starts, In<i32> neighbours, In<i64> row_starts,
                                                    In<i32> row_members, In<double> point, In<double> appeal,
                                                    double least_violation, i32 most_each, const Workers& workers) {
    const ListsView graph(starts, neighbours), rows(row_starts, row_members);
    const double* x = point.data();
    NewRows found;
    without_gil([&] {
        for (i32 r = 0; r < rows.size; ++r) found.remember(rows[r]);
        std::vector<i32> uses(graph.size), support, open, clique;
        VertexMarks marks(graph.size), tried(graph.size);
        auto before = [&](i32 a, i32 b) { return x[a] != x[b] ? x[a] > x[b] : appeal(a) > appeal(b); };
        auto keep_neighbours = [&](i32 v) {
            marks.assign(graph[v]);
            std::erase_if(open, [&](i32 u) { return !marks.has(u); });
        };
        for (i32 v = 0; v < graph.size; ++v) {
            if (x[v] <= least_violation) continue;
            workers.check();
            support.clear(), tried.clear();
            for (i32 u : graph[v])
                if (x[u] > 0) support.push_back(u);
            std::ranges::sort(support, before);
            i32 attempts = 2 * most_each;
            for (i32 second : support) {
                if (tried.has(second)) continue;
                if (uses[v] >= most_each || attempts-- == 0) break;
                clique.assign(1, v), open = support;
                double total = x[v];
                for (i32 u = second; u >= 0; u = open.empty() ? -1 : open[0])
                    clique.push_back(u), total += x[u], tried.add(u), keep_neighbours(u);
                if (total <= 1 + least_violation) continue;
                for (i32 u : graph[v])
                    if (x[u] <= 0) open.push_back(u);
                for (size_t i = 1; i < clique.size() && !open.empty(); ++i) keep_neighbours(clique[i]);
                std::ranges::sort(open, before);
                while (!open.empty()) clique.push_back(open[0]), keep_neighbours(open[0]);
                if (found.add(clique, 1))
                    for (i32 u : clique) ++uses[u];
            }
        }
    });
    return found.hand_over();
}

// Searches overlapping windows of `window` fractional vertices, at most 256, for `most_cuts` cuts each.
std::tuple<PackedArrays, Out<i32>> violated_half_sums(In<i64> starts, In<i32> members, In<i32> limit, In<double> x,
                                                      i32 window, i32 most_cuts, i32 most_limit,
                                                      double least_violation, u64 seed, const Workers& workers) {
    const ListsView rows(starts, members);
    NewRows found;
    without_gil([&] {
        for (i32 r = 0; r < rows.size; ++r) found.remember(rows[r]);
        HalfSums sums(rows, limit.data(), x, most_limit);
        PackingRandom random{seed};
        std::vector<i32> centres(x.size());
        for (i32 v = 0; v < i32(x.size()); ++v) centres[v] = v, std::swap(centres[v], centres[random.below(v + 1)]);
        for (i32 v : centres) {
            workers.check();
            if (!sums.central[v]) sums.search(v, std::min(window, Bits::size), most_cuts, least_violation, found);
        }
    });
    return found.hand_over();
}

}  // namespace

KERNEL(module) {
    module.def("violated_cliques", &violated_cliques, "starts"_a, "neighbours"_a, "row_starts"_a, "row_members"_a,
               "x"_a, "appeal"_a, "least_violation"_a, "most_each"_a, "workers"_a);
    module.def("violated_half_sums", &violated_half_sums, "starts"_a, "members"_a, "limit"_a, "x"_a, "window"_a,
               "most_cuts"_a, "most_limit"_a, "least_violation"_a, "seed"_a, "workers"_a);
}
