// Rows that a fractional packing violates: cliques, and halved sums of known rows such as odd cycles.
#include <array>
#include <bit>
#include <cmath>
#include <unordered_set>

#include "module.hpp"
#include "packing_graph.hpp"

namespace {

// Rows without repeats. A row lists a vertex as often as its coefficient says, in rising order.
struct NewRows {
    PackedLists rows;
    std::vector<i32> limits;
    std::unordered_set<u64> known;

    bool remember(std::span<const i32> row) {
        u64 hash = 0;
        for (i32 v : row) hash += PackingRandom{u64(v)}.next();
        return known.insert(hash).second;
    }
    bool add(std::vector<i32>& row, i32 limit) {
        if (!remember(row)) return false;
        std::ranges::sort(row);
        rows.members.insert(rows.members.end(), row.begin(), row.end());
        rows.close(), limits.push_back(limit);
        return true;
    }
    std::tuple<PackedArrays, Out<i32>> hand_over() { return {to_numpy(std::move(rows)), to_numpy(std::move(limits))}; }
};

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

struct Bits {
    static constexpr int words = 4, size = 64 * words;
    std::array<u64, words> word{};

    void flip(int i) { word[i / 64] ^= u64(1) << i % 64; }
    bool has(int i) const { return word[i / 64] >> i % 64 & 1; }
    void operator^=(const Bits& other) {
        for (int w = 0; w < words; ++w) word[w] ^= other.word[w];
    }
    template <class Visit>
    bool all_of(Visit visit) const {
        for (int w = 0; w < words; ++w)
            for (u64 rest = word[w]; rest; rest &= rest - 1)
                if (!visit(64 * w + std::countr_zero(rest))) return false;
        return true;
    }
};

// Half a sum of rows, rounded down, is valid. It is violated when the limits' sum is odd, and the rows'
// slacks and the rounding of odd coefficients lose less than 1. Elimination modulo 2 finds such sums.
class HalfSums {
    static constexpr double negligible = 0.01, most_slack = 0.5;
    struct Sum {
        Bits odd_columns, rows;
        bool odd_limit;
    };
    ListsView rows;
    const i32* limit;
    const double* x;
    std::vector<double> slack;
    std::vector<std::vector<i32>> tight_rows, fractional;
    std::vector<u8> odd_limit;
    std::vector<i32> slot, window, times;
    std::vector<std::pair<double, i32>> near;  // rows, with what they lose outside the window
    std::vector<Sum> sums;
    VertexMarks seen_rows;

    double rounding_loss(i32 v) const { return std::min(x[v], 1 - x[v]); }

    void open_window(i32 centre, size_t size) {
        window.assign(1, centre), slot[centre] = 0, near.clear(), seen_rows.clear();
        for (size_t next = 0; next < window.size(); ++next)
            for (i32 r : tight_rows[window[next]]) {
                if (seen_rows.has(r)) continue;
                seen_rows.add(r);
                double loss = slack[r];
                for (i32 v : fractional[r]) {
                    if (slot[v] < 0 && window.size() < size) slot[v] = 0, window.push_back(v);
                    if (slot[v] < 0) loss += rounding_loss(v);
                }
                if (loss < most_slack) near.emplace_back(loss, r);
            }
        for (size_t i = 0; i < (window.size() + 2) / 3; ++i) central[window[i]] = true;
        std::ranges::sort(window, [&](i32 a, i32 b) { return rounding_loss(a) > rounding_loss(b); });
        for (size_t i = 0; i < window.size(); ++i) slot[window[i]] = i32(i);
        // Among equally tight rows, short ones make better cuts.
        std::ranges::sort(near, {}, [&](const auto& row) { return row.first + 0.02 * limit[row.second]; });
        near.resize(std::min<size_t>(near.size(), Bits::size));
        sums.assign(near.size(), {});
        for (size_t i = 0; i < near.size(); ++i) {
            sums[i].rows.flip(int(i)), sums[i].odd_limit = odd_limit[near[i].second];
            for (i32 v : fractional[near[i].second])
                if (slot[v] >= 0) sums[i].odd_columns.flip(slot[v]);
        }
        for (i32 v : window) slot[v] = -1;
    }

    // The violation, relative to the size of the cut.
    double merit(const Sum& sum, double least_violation) const {
        double left = 1, length = 0;
        const bool violated =
            sum.odd_limit && sum.rows.all_of([&](int i) {
                return length += limit[near[i].second], (left -= near[i].first) > 2 * least_violation;
            }) &&
            sum.odd_columns.all_of([&](int i) { return (left -= rounding_loss(window[i])) > 2 * least_violation; });
        return violated && length <= 2 * most_limit + 1 ? left / std::sqrt(length) : 0;
    }

    bool write(const Bits& added, double least_violation, NewRows& found) {
        std::vector<i32> touched, cut;
        i32 total = 0;
        added.all_of([&](int i) {
            total += limit[near[i].second];
            for (i32 v : rows[near[i].second])
                if (times[v]++ == 0) touched.push_back(v);
            return true;
        });
        double used = 0;
        for (i32 v : touched) {
            i32 count = std::exchange(times[v], 0);
            if (count % 2 && x[v] > 0.5) ++count, ++total;  // adds the row x[v] <= 1
            cut.insert(cut.end(), count / 2, v);
            used += count / 2 * x[v];
        }
        return total > 1 && used > total / 2 + least_violation && found.add(cut, total / 2);
    }

public:
    std::vector<u8> central;
    i32 most_limit;

    HalfSums(ListsView rows, const i32* limit, const In<double>& point, i32 most_limit)
        : rows(rows), limit(limit), x(point.data()), slack(rows.size), tight_rows(point.size()),
          fractional(rows.size), odd_limit(rows.size), slot(point.size(), -1), times(point.size()),
          seen_rows(rows.size), central(point.size()), most_limit(most_limit) {
        for (i32 r = 0; r < rows.size; ++r) {
            double left = limit[r];
            for (i32 v : rows[r]) left -= x[v];
            if ((slack[r] = std::max(left, 0.0)) >= most_slack) continue;
            odd_limit[r] = limit[r] % 2;
            auto& odd = fractional[r];
            for (i32 v : rows[r]) {
                odd_limit[r] ^= x[v] > 0.5;
                if (rounding_loss(v) <= negligible) continue;
                if (!odd.empty() && odd.back() == v) odd.pop_back();
                else odd.push_back(v);
            }
            for (i32 v : odd) tight_rows[v].push_back(r);
        }
        for (size_t v = 0; v < central.size(); ++v) central[v] = tight_rows[v].empty();
    }

    void search(i32 centre, i32 size, i32 most_cuts, double least_violation, NewRows& found) {
        open_window(centre, size);
        std::vector<std::pair<double, Bits>> good;
        std::vector<u8> pivoted(sums.size());
        for (int column = 0; column < int(window.size()); ++column) {
            size_t pivot = 0;
            while (pivot < sums.size() && (pivoted[pivot] || !sums[pivot].odd_columns.has(column))) ++pivot;
            if (pivot == sums.size()) continue;
            pivoted[pivot] = true;
            for (size_t i = 0; i < sums.size(); ++i) {
                Sum& sum = sums[i];
                if (i == pivot || !sum.odd_columns.has(column)) continue;
                sum.odd_columns ^= sums[pivot].odd_columns, sum.rows ^= sums[pivot].rows;
                sum.odd_limit ^= sums[pivot].odd_limit;
                if (const double value = merit(sum, least_violation); value > 0) good.emplace_back(value, sum.rows);
            }
        }
        std::ranges::sort(good, std::greater<>(), [](const auto& cut) { return cut.first; });
        for (size_t i = 0; i < good.size() && i < size_t(4 * most_cuts) && most_cuts > 0; ++i)
            most_cuts -= write(good[i].second, least_violation, found);
    }
};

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
