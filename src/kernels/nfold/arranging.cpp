// Puts a program's columns and entries in the order of its bricks.
#include <numeric>

#include "nfold/brick.hpp"
#include "memory.hpp"
#include "module.hpp"
#include "workers.hpp"

namespace {

// This many reads outweigh the start of a thread.
constexpr i64 chunk_size = 1 << 16;

// The place that a loop up to `end` will be at after `steps` times the distance of a prefetch.
i64 soon(i64 place, i64 steps, i64 end) { return std::min(place + steps * prefetch_distance, end - 1); }

auto group_by(In<i32> label, i64 groups) {
    const i64 size = label.size();
    Large<i32> next(groups + 2, 0), members(size);
    without_gil([&] {
        for (i64 k = 0; k < size; ++k) prefetch(&next[label(soon(k, 1, size)) + 2]), ++next[label(k) + 2];
        std::partial_sum(next.begin(), next.end(), next.begin());
        for (i64 k = 0; k < size; ++k) {
            prefetch(&next[label(soon(k, 2, size)) + 1]), prefetch(&members[next[label(soon(k, 1, size)) + 1]]);
            members[next[label(k) + 1]++] = i32(k);
        }
        next.pop_back();
    });
    return std::tuple{to_numpy(std::move(next)), to_numpy(std::move(members))};
}

auto gather(In<double> values, In<i32> order, const Workers& workers) {
    Large<double> taken(order.size());
    without_gil([&] {
        workers.for_chunks(order.size(), chunk_size, [&](i64, i64 begin, i64 end) {
            for (i64 k = begin; k < end; ++k) prefetch(&values(order(soon(k, 2, end)))), taken[k] = values(order(k));
        });
    });
    return to_numpy(std::move(taken));
}

// Some lines of a compressed matrix, in a given order.
struct Lines {
    Large<i32> starts, index;
    Large<double> value;

    Lines(const Compressed& matrix, const In<i32>& order, const Workers& workers) : starts(order.size() + 1) {
        Large<i32> source(order.size());
        starts[0] = 0;
        workers.for_chunks(order.size(), chunk_size, [&](i64, i64 begin, i64 end) {
            for (i64 k = begin; k < end; ++k) {
                prefetch(&matrix.starts[order(soon(k, 2, end))]);
                source[k] = matrix.starts[order(k)], starts[k + 1] = matrix.starts[order(k) + 1] - source[k];
            }
        });
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        index.resize(starts.back()), value.resize(starts.back());
        workers.for_chunks(order.size(), chunk_size, [&](i64, i64 begin, i64 end) {
            for (i64 k = begin; k < end; ++k) {
                const i32 later = source[soon(k, 1, end)];
                prefetch(matrix.index.data + later), prefetch(matrix.value.data + later);
                for (i32 to = starts[k], from = source[k]; to < starts[k + 1]; ++to, ++from)
                    index[to] = matrix.index[from], value[to] = matrix.value[from];
            }
        });
    }

    auto hand_over() { return std::tuple{to_numpy(std::move(value)), to_numpy(std::move(index)), to_numpy(std::move(starts))}; }
};

auto gather_lines(nb::handle source, In<i32> order, const Workers& workers) {
    const Compressed matrix(source);
    return without_gil([&] { return Lines(matrix, order, workers); }).hand_over();
}

auto transpose_bricks(nb::handle source, In<i32> rows, In<i32> row_starts, In<i32> columns, In<i32> column_starts,
                      const Workers& workers) {
    const Compressed matrix(source);
    Lines lines = without_gil([&] { return Lines(matrix, rows, workers); });
    Large<i32> starts(columns.size() + 1);
    starts.back() = lines.starts.back();
    const i64 bricks = row_starts.size() - 1;
    without_gil([&] {
        // A brick's entries stay in the same stretch of the arrays.
        workers.for_chunks(bricks, 1 + chunk_size * bricks / (i64(lines.index.size()) + 1), [&](i64, i64 begin, i64 end) {
            struct Entry {
                i32 place, row;
                double value;
            };
            std::vector<Entry> entries;
            std::vector<i32> next;
            for (i64 brick = begin; brick < end; ++brick) {
                const i32 *first = columns.data() + column_starts(brick), *last = columns.data() + column_starts(brick + 1);
                entries.clear(), next.assign(last - first + 1, 0);
                for (i32 row = row_starts(brick); row < row_starts(brick + 1); ++row) {
                    const i32* found = first;
                    for (i32 k = lines.starts[row]; k < lines.starts[row + 1]; ++k, ++found) {
                        if (*found != lines.index[k]) found = std::lower_bound(found, last, lines.index[k]);
                        entries.push_back({i32(found - first), row, lines.value[k]}), ++next[found - first + 1];
                    }
                }
                next[0] = lines.starts[row_starts(brick)];
                std::partial_sum(next.begin(), next.end(), next.begin());
                std::copy(next.begin(), next.end() - 1, starts.begin() + column_starts(brick));
                for (const Entry& entry : entries)
                    lines.index[next[entry.place]] = entry.row, lines.value[next[entry.place]++] = entry.value;
            }
        });
    });
    lines.starts = std::move(starts);
    return lines.hand_over();
}

}  // namespace

KERNEL(module) {
    module.def("group_by", group_by, "label"_a, "groups"_a,
               "A counting sort: where each group starts, and the positions in `label` group by group.");
    module.def("gather", gather, "values"_a, "order"_a, "workers"_a, "`values[order]`.");
    module.def("gather_lines", gather_lines, "matrix"_a, "order"_a, "workers"_a,
               "The arrays of a compressed matrix with its lines taken in this order.");
    module.def("transpose_bricks", transpose_bricks, "matrix"_a, "rows"_a, "row_starts"_a, "columns"_a, "column_starts"_a,
               "workers"_a,
               "The arrays of `matrix[rows][:, columns].T` as compressed rows. Each brick's rows hold only its own\n"
               "columns, which ascend there and in `columns`.");
}
