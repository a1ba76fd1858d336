// Finds bricks that are equal up to the order of their rows and columns.
#include <numeric>

#include "nfold/brick.hpp"
#include "hashing.hpp"
#include "module.hpp"
#include "workers.hpp"

namespace {

u64 column_colour(const Bricks& b, i32 column) {
    u64 colour = mix(mix(mix(u64(b.integer[column]), b.cost[column]), b.lower[column]), b.upper[column]);
    b.linking.each(column, [&](i32 row, double a) { colour = mix(colour + row, a); });
    return colour;
}

u64 row_colour(const Bricks& b, i32 row) { return mix(mix(0, b.row_lower[row]), b.row_upper[row]); }

u64 fingerprint(const Bricks& b, i32 brick) {
    u64 sum = 0;
    for (i32 column = b.starts[brick]; column < b.starts[brick + 1]; ++column) {
        const u64 colour = column_colour(b, column);
        sum += colour;
        b.local.each(column, [&](i32 row, double a) { sum += mix(colour + row_colour(b, row), a); });
    }
    return sum;
}

// A brick written out in an order found by colour refinement. Equal texts prove equal bricks.
struct Spelling {
    std::vector<i32> columns, rows, rank;
    std::vector<u64> colours, row_colours;
    std::vector<std::pair<i32, double>> entries;
    std::vector<double> text;

    static void sort_by(std::vector<i32>& order, const std::vector<u64>& colour) {
        order.resize(colour.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](i32 a, i32 b) { return std::pair(colour[a], a) < std::pair(colour[b], b); });
    }

    void write(const Bricks& b, i32 brick) {
        const i32 first = b.starts[brick], width = b.starts[brick + 1] - first;
        const i32 top = b.row_starts[brick], height = b.row_starts[brick + 1] - top;
        colours.resize(width), row_colours.resize(height), rank.resize(height);
        for (i32 k = 0; k < width; ++k) colours[k] = column_colour(b, first + k);
        for (i32 k = 0; k < height; ++k) row_colours[k] = row_colour(b, top + k);
        for (int round = 0; round < 2; ++round) {
            for (i32 k = 0; k < width; ++k)
                b.local.each(first + k, [&](i32 row, double a) { row_colours[row - top] += mix(colours[k], a); });
            for (i32 k = 0; k < width; ++k)
                b.local.each(first + k, [&](i32 row, double a) { colours[k] += mix(row_colours[row - top], a); });
        }
        sort_by(columns, colours);
        sort_by(rows, row_colours);
        text.assign({double(width), double(height)});
        for (i32 k = 0; k < height; ++k) {
            rank[rows[k]] = k;
            text.insert(text.end(), {b.row_lower[top + rows[k]], b.row_upper[top + rows[k]]});
        }
        for (i32 k : columns) {
            const i32 column = first + k;
            entries.clear();
            b.linking.each(column, [&](i32 row, double a) { entries.emplace_back(-1 - row, a); });
            b.local.each(column, [&](i32 row, double a) { entries.emplace_back(rank[row - top], a); });
            std::sort(entries.begin(), entries.end());
            text.insert(text.end(), {b.cost[column], b.lower[column], b.upper[column], double(b.integer[column]),
                                     double(entries.size())});
            for (auto [row, a] : entries) text.insert(text.end(), {double(row), a});
        }
    }
};

auto fingerprint_bricks(nb::handle source, const Workers& workers) {
    const Bricks blocks(source);
    std::vector<u64> prints(blocks.starts.size() - 1);
    without_gil([&] {
        workers.for_chunks(prints.size(), 4096, [&](i64, i64 begin, i64 end) {
            for (i64 brick = begin; brick < end; ++brick) prints[brick] = fingerprint(blocks, i32(brick));
        });
    });
    return to_numpy(std::move(prints));
}

auto match_identical(nb::handle source, In<i64> bricks, In<i64> suspected, const Workers& workers) {
    const Bricks blocks(source);
    std::vector<i32> model(blocks.starts.size() - 1), image(blocks.cost.size());
    without_gil([&] {
        std::iota(model.begin(), model.end(), 0);
        std::iota(image.begin(), image.end(), 0);
        workers.for_chunks(bricks.size(), 1024, [&](i64, i64 begin, i64 end) {
            Spelling own, other;
            for (i64 k = begin; k < end; ++k) {
                if (k == begin || suspected(k) != suspected(k - 1)) other.write(blocks, i32(suspected(k)));
                own.write(blocks, i32(bricks(k)));
                if (own.text != other.text) continue;
                model[bricks(k)] = i32(suspected(k));
                const i32 first = blocks.starts[bricks(k)];
                for (size_t c = 0; c < own.columns.size(); ++c) image[first + other.columns[c]] = first + own.columns[c];
            }
        });
    });
    return std::tuple{to_numpy(std::move(model)), to_numpy(std::move(image))};
}

}  // namespace

KERNEL(module) {
    module.def("fingerprint_bricks", fingerprint_bricks, "blocks"_a, "workers"_a,
               "A hash of each brick that ignores the order of its rows and columns.");
    module.def("match_identical", match_identical, "blocks"_a, "bricks"_a, "suspected"_a, "workers"_a,
               "Compares each of `bricks` with its suspected model. Returns every brick's model (itself, or that\n"
               "one), and at a brick's k-th place the column that plays its model's k-th column.");
}
