// What each node of a scenario tree sees of its ancestors: a few whole-numbered sums of their columns.
#pragma once

#include <algorithm>
#include <map>
#include <numeric>

#include "simplex/unit.hpp"

// A node's columns and rows are consecutive, and its ancestors' come earlier.
struct TenderProgram {
    In<i32> starts, indices;
    In<double> entries, cost, row_lower, row_upper;
    In<i64> parent, columns, rows;
};

class Tenders {
public:
    // Coprime weights on columns in rising order, the first of them positive.
    using Sum = std::vector<std::pair<i32, i64>>;
    // `factor` times the sum `sum`; no sum at all if that is -1.
    struct Multiple {
        i32 sum = -1;
        double factor = 0;
    };

    std::vector<Sum> sums;
    std::vector<std::vector<i32>> shapes;  // a shape is a list of sums: the axes of a table
    std::vector<i32> shape;                // of each node: all that its subtree sees
    std::vector<Multiple> of_row;          // the part of each row that lies on ancestors
    std::vector<std::vector<i32>> children;
    bool possible = true;

    Tenders(const TenderProgram& program, size_t most_axes)
        : shape(program.parent.size()), of_row(program.row_lower.size()), children(program.parent.size()) {
        for (size_t node = 1; node < shape.size(); ++node) children[program.parent(node)].push_back(node);
        std::vector<i32> axes;
        for (i64 node = shape.size() - 1; node >= 0 && possible; --node) {
            axes.clear();
            for (i64 row = program.rows(node); row < program.rows(node + 1); ++row)
                axes.push_back((of_row[row] = read_row(program, row, program.columns(node))).sum);
            for (i32 below : shapes_below(node))
                for (i32 sum : shapes[below]) axes.push_back(add_part(sum, program.columns(node)));
            std::erase(axes, -1);
            std::ranges::sort(axes);
            axes.erase(std::unique(axes.begin(), axes.end()), axes.end());
            possible = possible && axes.size() <= most_axes;
            shape[node] = number(axes, shapes, shape_numbers_);
        }
    }

    std::vector<i32> shapes_below(i64 node) const {
        std::vector<i32> found;
        for (i32 child : children[node]) found.push_back(shape[child]);
        std::ranges::sort(found);
        found.erase(std::unique(found.begin(), found.end()), found.end());
        return found;
    }

    // The part of a child's sum that lies before `column`, the first of its parent.
    Multiple part_before(i32 sum, i64 column) const {
        Sum part;
        const i64 divisor = cut(sums[sum], column, part);
        return part.empty() ? Multiple{} : Multiple{sum_numbers_.at(part), double(divisor)};
    }

private:
    std::map<Sum, i32> sum_numbers_;
    std::map<std::vector<i32>, i32> shape_numbers_;
    Sum scratch_;

    template <class Key>
    static i32 number(const Key& key, std::vector<Key>& all, std::map<Key, i32>& numbers) {
        const auto [place, added] = numbers.try_emplace(key, i32(all.size()));
        if (added) all.push_back(key);
        return place->second;
    }

    static i64 cut(const Sum& sum, i64 column, Sum& part) {
        i64 divisor = 0;
        part.clear();
        for (const auto& term : sum)
            if (term.first < column) part.push_back(term), divisor = std::gcd(divisor, term.second);
        for (auto& term : part) term.second /= divisor;
        return divisor;
    }

    i32 add_part(i32 sum, i64 column) {
        return cut(sums[sum], column, scratch_) ? number(scratch_, sums, sum_numbers_) : -1;
    }

    Multiple read_row(const TenderProgram& program, i64 row, i64 column) {
        const i32 begin = program.starts(row);
        i32 end = begin;
        while (end < program.starts(row + 1) && program.indices(end) < column) ++end;
        if (end == begin) return {};
        const double* entries = program.entries.data();
        const double unit = std::copysign(common_unit({entries + begin, entries + end}), entries[begin]);
        if (unit == 0) return possible = false, Multiple{};
        scratch_.clear();
        for (i32 k = begin; k < end; ++k) scratch_.emplace_back(program.indices(k), std::llrint(entries[k] / unit));
        return {number(scratch_, sums, sum_numbers_), unit};
    }
};
