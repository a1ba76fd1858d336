// Finds violated {0, 1/2}-cuts in a window of fractional vertices.
#pragma once

#include <array>
#include <bit>
#include <cmath>

#include "packing/new_rows.hpp"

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
