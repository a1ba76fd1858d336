// The elimination forest of a matrix's columns: two columns that share a row lie on one path to a root.
#include "module.hpp"
#include "union_find.hpp"

namespace {

auto eliminate_columns(In<i32> starts, In<i32> indices, i64 rows, In<i64> order) {
    const i32 count = order.size();
    std::vector<i32> column(count), parent(count), size(count);
    without_gil([&] {
        // Until the end, a column is known by its step in `order`.
        UnionFind sets(count);
        std::vector<i32> seen(rows, -1), top(count), above(count, -1), below(count, 1);
        for (i32 step = 0; step < count; ++step) {
            i32 own = step;
            for (i32 k = starts(order(step)); k < starts(order(step) + 1); ++k) {
                const i32 earlier = std::exchange(seen[indices(k)], step);
                if (earlier < 0) continue;
                if (const i32 other = sets.root(earlier); other != own) {
                    above[top[other]] = step, below[step] += below[top[other]];
                    own = sets.join(own, other);
                }
            }
            top[own] = step;
        }
        std::vector<i32> place(count), next(count);
        for (i32 step = count - 1, free = 0; step >= 0; --step) {
            i32& from = above[step] < 0 ? free : next[above[step]];
            const i32 here = place[step] = std::exchange(from, from + below[step]);
            next[step] = here + 1;
            column[here] = order(step), size[here] = below[step];
            parent[here] = above[step] < 0 ? -1 : place[above[step]];
        }
    });
    return std::tuple{to_numpy(std::move(column)), to_numpy(std::move(parent)), to_numpy(std::move(size))};
}

}  // namespace

KERNEL(module) {
    module.def("eliminate_columns", eliminate_columns, "starts"_a, "indices"_a, "rows"_a, "order"_a,
               "For a matrix of compressed columns, eliminated in `order`, the forest in preorder: at each place\n"
               "the column, the place of its parent or -1, and the size of its subtree.");
}
