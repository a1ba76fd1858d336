// Recognises a brick as a chain of balance rows, as in lot sizing, storage and charging. Each row passes a
// stock to the next, and sums some cells. A cell has a few binary columns, which set the bounds of its
// amounts.
#pragma once

#include <optional>

#include "nfold/brick.hpp"
#include "simplex/sparse.hpp"
#include "union_find.hpp"

struct ChainForm {
    struct Term {
        i32 column;
        double entry;  // in its balance row
    };
    struct Range {
        double lower, upper;
    };
    struct Cell {
        std::vector<Term> switches, amounts;
        std::vector<u8> settings;   // the feasible values of the switches, as bits
        std::vector<Range> ranges;  // for each setting, of each amount
    };
    struct Period {
        Range limits;
        std::vector<Cell> cells;
        std::vector<Term> stocks;  // that the next period holds too: one, or a stock and a backlog
        double carry = 1;          // what the next row gets for each unit by which the cells exceed this one
    };

    int columns = 0;
    std::vector<Period> periods;
    std::vector<Range> bounds;

    static std::optional<ChainForm> of(const Brick& brick);
};

class ChainReader {
public:
    explicit ChainReader(const Brick& brick)
        : brick_(brick), cells_(brick.columns), home_(brick.columns, -1) {
        for (i32 j = 0; j < brick.columns; by_column_.end_line(), ++j)
            brick.each(j, [&](i32 row, double entry) { by_column_.add(row, entry); });
        by_row_ = by_column_.transposed(brick.rows);
        form.columns = brick.columns;
        for (i32 j = 0; j < brick.columns; ++j)
            form.bounds.push_back({brick.blocks.lower[brick.first + j], brick.blocks.upper[brick.first + j]});
    }

    ChainForm form;

    bool read() { return find_balances() && order_periods() && fill_cells(); }

private:
    static constexpr size_t most_switches = 3;

    const Brick& brick_;
    SparseLines by_column_, by_row_;
    UnionFind cells_;
    std::vector<i32> home_, balances_, period_of_;  // `home_` is each column's first balance row
    std::vector<u8> is_balance_, is_stock_;
    std::vector<std::vector<i32>> neighbours_;

    bool is_switch(i32 j) const {
        return brick_.integer(j) && form.bounds[j].lower >= 0 && form.bounds[j].upper <= 1;
    }

    double entry(i32 row, i32 column) const {
        double found = 0;
        by_column_.each(column, [&](i32 at, double value) { found = at == row ? value : found; });
        return found;
    }

    bool find_balances() {
        is_balance_.resize(brick_.rows), is_stock_.resize(brick_.columns), neighbours_.resize(brick_.rows);
        bool fits = true;
        for (i32 row = 0; row < brick_.rows; ++row) {
            int amounts = 0;
            by_row_.each(row, [&](i32 j, double) { amounts += !is_switch(j); });
            if ((is_balance_[row] = amounts > 1)) balances_.push_back(row);
            by_row_.each(row, [&](i32 j, double) {
                if (!is_balance_[row]) {
                    const i32 a = cells_.root(by_row_.index[by_row_.start[row]]), b = cells_.root(j);
                    if (a != b) cells_.join(a, b);
                } else if (home_[j] < 0) {
                    home_[j] = row;
                } else {
                    fits = fits && !is_switch(j) && !std::exchange(is_stock_[j], 1);
                    if (std::ranges::find(neighbours_[row], home_[j]) == neighbours_[row].end())
                        neighbours_[row].push_back(home_[j]), neighbours_[home_[j]].push_back(row);
                }
            });
        }
        return fits && !balances_.empty();
    }

    // The chain starts at its shorter end, which is usually the first period.
    bool order_periods() {
        period_of_.assign(brick_.rows, -1);
        i32 row = -1;
        for (i32 each : balances_) {
            if (neighbours_[each].size() > 2) return false;
            if (neighbours_[each].size() < 2 && (row < 0 || by_row_.size(each) < by_row_.size(row)))
                row = each;
        }
        while (row >= 0) {
            period_of_[row] = i32(form.periods.size());
            form.periods.push_back({{brick_.row_lower[row], brick_.row_upper[row]}, {}, {}});
            const auto next =
                std::ranges::find_if(neighbours_[row], [&](i32 other) { return period_of_[other] < 0; });
            if (next != neighbours_[row].end() && !add_stocks(row, *next)) return false;
            row = next == neighbours_[row].end() ? -1 : *next;
        }
        if (form.periods.size() < balances_.size()) return false;
        return end_with_stocks(i32(std::ranges::max_element(period_of_) - period_of_.begin())), true;
    }

    // A last stock and backlog without bounds go into one more period, which takes anything.
    void end_with_stocks(i32 row) {
        std::vector<ChainForm::Term> endless;
        by_row_.each(row, [&](i32 j, double own) {
            if (by_column_.size(j) == 1 && form.bounds[j].lower == 0 && form.bounds[j].upper == infinity)
                endless.push_back({j, own});
        });
        if (endless.size() != 2 || endless[0].entry * endless[1].entry > 0) return;
        for (const ChainForm::Term& stock : endless) is_stock_[stock.column] = 1;
        form.periods.back().stocks = endless, form.periods.push_back({{-infinity, infinity}, {}, {}});
    }

    bool add_stocks(i32 row, i32 next) {
        ChainForm::Period& period = form.periods.back();
        bool fits = true;
        by_row_.each(row, [&](i32 j, double own) {
            if (!is_stock_[j] || entry(next, j) == 0) return;
            const double carry = -entry(next, j) / own;
            fits =
                fits && cells_.size(cells_.root(j)) == 1 && (period.stocks.empty() || carry == period.carry);
            period.carry = carry, period.stocks.push_back({j, own});
        });
        const auto& stocks = period.stocks;
        return fits && (stocks.size() == 1 || (stocks.size() == 2 && stocks[0].entry * stocks[1].entry < 0));
    }

    bool fill_cells() {
        std::vector<std::vector<i32>> members(brick_.columns), rows(brick_.columns);
        for (i32 j = 0; j < brick_.columns; ++j) members[cells_.root(j)].push_back(j);
        for (i32 row = 0; row < brick_.rows; ++row)
            if (!is_balance_[row]) rows[cells_.root(by_row_.index[by_row_.start[row]])].push_back(row);
        for (i32 root = 0; root < brick_.columns; ++root) {
            if (members[root].empty()) continue;
            i32 home = -1;
            ChainForm::Cell cell;
            for (i32 j : members[root]) {
                if (home >= 0 && home_[j] >= 0 && home_[j] != home) return false;
                home = std::max(home, home_[j]);
                (is_switch(j) ? cell.switches : cell.amounts)
                    .push_back({j, home_[j] < 0 ? 0 : entry(home_[j], j)});
            }
            if (cell.switches.size() > most_switches) return false;
            for (unsigned setting = 0; setting < 1U << cell.switches.size(); ++setting)
                add_setting(cell, setting, rows[root]);
            if (is_stock_[root] && cell.ranges.empty()) return false;
            if (is_stock_[root])
                form.bounds[root] = cell.ranges[0];
            else
                form.periods[home < 0 ? 0 : period_of_[home]].cells.push_back(std::move(cell));
        }
        // Amounts without a bound go last, where the row's limits bound them.
        for (ChainForm::Period& period : form.periods)
            std::ranges::stable_partition(period.cells, [](const ChainForm::Cell& cell) {
                return std::ranges::all_of(cell.ranges, [](const ChainForm::Range& range) {
                    return std::isfinite(range.upper - range.lower);
                });
            });
        return true;
    }

    void add_setting(ChainForm::Cell& cell, unsigned setting, const std::vector<i32>& rows) const {
        std::vector<ChainForm::Range> ranges;
        ranges.reserve(cell.amounts.size());
        for (const ChainForm::Term& amount : cell.amounts) ranges.push_back(form.bounds[amount.column]);
        for (i32 row : rows) {
            double used = 0, factor = 0;
            for (size_t k = 0; k < cell.switches.size(); ++k)
                used += (setting >> k & 1) * entry(row, cell.switches[k].column);
            const double lower = brick_.row_lower[row] - used, upper = brick_.row_upper[row] - used,
                         play = brick_.slack(row, used) / 4;
            for (size_t k = 0; k < ranges.size(); ++k) {
                const double own = entry(row, cell.amounts[k].column);
                if (own == 0) continue;
                factor = own;
                ChainForm::Range& range = ranges[k];
                const double low = (own > 0 ? lower : upper) / own, high = (own > 0 ? upper : lower) / own;
                if (std::max(low - range.upper, range.lower - high) > play / std::abs(own)) return;
                range = {std::clamp(low, range.lower, range.upper),
                         std::clamp(high, range.lower, range.upper)};
            }
            if (lower > upper || (factor == 0 && (lower > play || upper < -play))) return;
        }
        cell.settings.push_back(u8(setting)),
            cell.ranges.insert(cell.ranges.end(), ranges.begin(), ranges.end());
    }
};

inline std::optional<ChainForm> ChainForm::of(const Brick& brick) {
    for (i32 j = 0; j < brick.columns; ++j)
        if (brick.lower[j] > brick.upper[j]) return {};
    ChainReader reader(brick);
    return reader.read() ? std::optional(std::move(reader.form)) : std::nullopt;
}
