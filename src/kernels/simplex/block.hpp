// One scenario as a small program of its own, with copies of the first-stage columns that it holds.
#pragma once

#include <algorithm>

#include "simplex/unit.hpp"

struct ScenarioLines {
    std::vector<i32> start{0}, index;
    std::vector<double> value;

    bool operator==(const ScenarioLines&) const = default;

    template <class Visit>
    void each(int line, Visit&& visit) const {
        for (i32 k = start[line], end = start[line + 1]; k < end; ++k) visit(index[k], value[k]);
    }

    ScenarioLines transposed(int lines) const {
        ScenarioLines other{std::vector<i32>(lines + 1), index, value};
        for (i32 line : index) ++other.start[line + 1];
        for (int line = 0; line < lines; ++line) other.start[line + 1] += other.start[line];
        std::vector<i32> next(other.start);
        for (int line = 0; line + 1 < int(start.size()); ++line)
            each(line, [&](i32 to, double entry) { other.index[next[to]] = line, other.value[next[to]++] = entry; });
        return other;
    }
};

// Variables are numbered: the copies, the scenario's own columns, then one for each row's activity.
struct ScenarioBlock {
    int rows = 0, columns = 0, copies = 0;
    ScenarioLines by_row, by_column;
    std::vector<double> cost, lower, upper;
    std::vector<u8> integer;
    double scale = 1;  // the true costs are `scale` times `cost`
    double step = 0;   // at a fixed first stage the optimum is a multiple of this, if it is not 0
    std::vector<i32> basis;

    void prepare() {
        by_column = by_row.transposed(columns);
        double least = infinity, most = 0;
        for (double value : cost)
            if (value != 0) least = std::min(least, std::abs(value)), most = std::max(most, std::abs(value));
        if (most > 0) scale = std::ldexp(1.0, (std::ilogb(least) + std::ilogb(most)) / 2);
        for (double& value : cost) value /= scale;
        for (int column = copies; column < columns; ++column)
            if (cost[column] != 0 && !integer[column] && !(is_slack(column) && has_whole_row(column))) return;
        step = common_unit(cost);
    }

private:
    static bool whole(double value) { return value == std::rint(value); }

    bool is_slack(int column) const {
        const i32 first = by_column.start[column];
        return column >= copies && by_column.start[column + 1] == first + 1 &&
               std::abs(by_column.value[first]) == 1 && whole(lower[column]) && whole(upper[column]);
    }

    // The slacks of a row that is whole otherwise are whole at some optimum.
    bool has_whole_row(int slack) const {
        const int row = by_column.index[by_column.start[slack]];
        bool all = whole(lower[columns + row]) && whole(upper[columns + row]);
        by_row.each(row, [&](i32 column, double entry) {
            all = all && (integer[column] ? whole(entry) : is_slack(column));
        });
        return all;
    }
};
