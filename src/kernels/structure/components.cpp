// Connected components of a matrix's columns, as its rows are added one by one.
#include <algorithm>

#include "module.hpp"
#include "union_find.hpp"

namespace {

// Calls joined(size, other size) for each two components that the row brings together.
template <class Joined>
void add_row(UnionFind& sets, const i32* first, const i32* last, Joined&& joined) {
    if (first == last) return;
    for (i32 root = sets.root(*first); ++first != last;) {
        const i32 other = sets.root(*first);
        if (other == root) continue;
        joined(sets.size(root), sets.size(other));
        root = sets.join(root, other);
    }
}

// Asks for the first columns of a row that comes soon.
[[gnu::always_inline]] inline void expect_row(const UnionFind& sets, const In<i32>& starts, const In<i32>& indices, const In<i64>& rows, size_t now) {
    const i64 row = rows(std::min<size_t>(now + prefetch_distance / 4, rows.size() - 1));
    const i64 end = std::min<i64>(starts(row + 1), starts(row) + prefetch_distance);
    for (i64 k = starts(row); k < end; ++k) sets.expect(indices(k));
}

auto sweep_rows(In<i32> starts, In<i32> indices, i64 columns, In<i64> rows, i64 too_large) {
    Large<i32> count{i32(columns)}, tied{0}, largest{1};
    for (auto* each : {&count, &tied, &largest}) each->reserve(rows.size() + 1);
    without_gil([&] {
        UnionFind sets(columns);
        i32 components = i32(columns), several = 0, most = 1;
        for (size_t k = 0; k < rows.size(); ++k) {
            const i32 begin = starts(rows(k)), end = starts(rows(k) + 1);
            if (end - begin >= too_large) break;
            expect_row(sets, starts, indices, rows, k);
            add_row(sets, indices.data() + begin, indices.data() + end, [&](i32 a, i32 b) {
                --components;
                several += 1 - (a > 1) - (b > 1);
                most = std::max(most, a + b);
            });
            if (most >= too_large) break;
            count.push_back(components);
            tied.push_back(several);
            largest.push_back(most);
        }
    });
    return std::tuple{to_numpy(std::move(count)), to_numpy(std::move(tied)), to_numpy(std::move(largest))};
}

auto label_components(In<i32> starts, In<i32> indices, i64 columns, In<i64> rows) {
    Large<i32> label(columns, -1);
    without_gil([&] {
        UnionFind sets(columns);
        for (size_t k = 0; k < rows.size(); ++k) {
            expect_row(sets, starts, indices, rows, k);
            add_row(sets, indices.data() + starts(rows(k)), indices.data() + starts(rows(k) + 1), [](i64, i64) {});
        }
        i32 count = 0;
        for (i32 column = 0; column < columns; ++column) {
            const i32 soon = sets.above(i32(std::min(column + prefetch_distance, columns - 1)));
            sets.expect(soon), prefetch(&label[soon]);
            i32& of_root = label[sets.root(column)];
            if (of_root < 0) of_root = count++;
            label[column] = of_root;
        }
    });
    return to_numpy(std::move(label));
}

}  // namespace

KERNEL(module) {
    module.def("sweep_rows", sweep_rows, "starts"_a, "indices"_a, "columns"_a, "rows"_a, "too_large"_a,
               "After 0, 1, 2, ... of `rows`: the number of components, of those with several columns, and the\n"
               "size of the largest. Ends before a component reaches `too_large` columns.");
    module.def("label_components", label_components, "starts"_a, "indices"_a, "columns"_a, "rows"_a,
               "Each column's component under `rows`, numbered in order of first column.");
}
