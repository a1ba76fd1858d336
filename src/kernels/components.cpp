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

auto sweep_rows(In<i32> starts, In<i32> indices, i64 columns, In<i64> rows, i64 too_large) {
    std::vector<i64> count{columns}, tied{0}, largest{1};
    without_gil([&] {
        UnionFind sets(columns);
        i64 components = columns, several = 0, most = 1;
        for (size_t k = 0; k < rows.size(); ++k) {
            const i32 begin = starts(rows(k)), end = starts(rows(k) + 1);
            if (end - begin >= too_large) break;
            add_row(sets, indices.data() + begin, indices.data() + end, [&](i64 a, i64 b) {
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
    std::vector<i32> label(columns, -1);
    without_gil([&] {
        UnionFind sets(columns);
        for (size_t k = 0; k < rows.size(); ++k)
            add_row(sets, indices.data() + starts(rows(k)), indices.data() + starts(rows(k) + 1), [](i64, i64) {});
        i32 count = 0;
        for (i32 column = 0; column < columns; ++column) {
            i32& of_root = label[sets.root(column)];
            if (of_root < 0) of_root = count++;
            label[column] = of_root;
        }
    });
    return to_numpy(std::move(label));
}

auto group_by(In<i32> label, i64 groups) {
    std::vector<i32> starts(groups + 1, 0), members(label.size());
    without_gil([&] {
        for (size_t k = 0; k < label.size(); ++k) ++starts[label(k) + 1];
        for (i64 group = 0; group < groups; ++group) starts[group + 1] += starts[group];
        std::vector<i32> next(starts);
        for (size_t k = 0; k < label.size(); ++k) members[next[label(k)]++] = i32(k);
    });
    return std::tuple{to_numpy(std::move(starts)), to_numpy(std::move(members))};
}

}  // namespace

KERNEL(module) {
    module.def("sweep_rows", sweep_rows, "starts"_a, "indices"_a, "columns"_a, "rows"_a, "too_large"_a,
               "After 0, 1, 2, ... of `rows`: the number of components, of those with several columns, and the\n"
               "size of the largest. Ends before a component reaches `too_large` columns.");
    module.def("label_components", label_components, "starts"_a, "indices"_a, "columns"_a, "rows"_a,
               "Each column's component under `rows`, numbered in order of first column.");
    module.def("group_by", group_by, "label"_a, "groups"_a,
               "A counting sort: where each group starts, and the positions in `label` group by group.");
}
