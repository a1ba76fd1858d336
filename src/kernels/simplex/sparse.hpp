// Sparse matrices that a kernel owns.
#pragma once

#include "arrays.hpp"

struct SparseLines {
    std::vector<i32> start{0}, index;
    std::vector<double> value;

    bool operator==(const SparseLines&) const = default;

    int lines() const { return int(start.size()) - 1; }
    int size(int line) const { return start[line + 1] - start[line]; }
    void add(i32 place, double entry) { index.push_back(place), value.push_back(entry); }
    void end_line() { start.push_back(i32(index.size())); }
    void clear() { start.resize(1), index.clear(), value.clear(); }

    template <class Visit>
    void each(int line, Visit&& visit) const {
        const i32* places = index.data();
        const double* entries = value.data();
        for (i32 k = start[line], end = start[line + 1]; k < end; ++k) visit(places[k], entries[k]);
    }

    double dot(int line, const double* dense) const {
        double sum = 0;
        each(line, [&](i32 place, double entry) { sum += entry * dense[place]; });
        return sum;
    }

    void add_to(int line, double factor, double* dense) const {
        each(line, [&](i32 place, double entry) { dense[place] += factor * entry; });
    }

    SparseLines transposed(int width) const {
        SparseLines other{std::vector<i32>(width + 1), index, value};
        for (i32 place : index) ++other.start[place + 1];
        for (int place = 0; place < width; ++place) other.start[place + 1] += other.start[place];
        std::vector<i32> next(other.start);
        for (int line = 0; line < lines(); ++line)
            each(line, [&](i32 to, double entry) {
                other.index[next[to]] = line, other.value[next[to]++] = entry;
            });
        return other;
    }
};

struct SparseMatrix {
    int rows = 0, columns = 0;
    SparseLines by_row, by_column;

    SparseMatrix() = default;
    SparseMatrix(SparseLines lines, int width)
        : rows(lines.lines()),
          columns(width),
          by_row(std::move(lines)),
          by_column(by_row.transposed(width)) {}

    i64 entries() const { return i64(by_row.index.size()); }
};
