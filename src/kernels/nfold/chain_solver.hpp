// The cheapest point of a chain, by a dynamic programme whose state is the running sum of a balance row.
#pragma once

#include <deque>

#include "nfold/chain_form.hpp"
#include "nfold/piecewise.hpp"

class ChainSolver {
public:
    // Writes a point to `x` and returns the least cost, when only the switches need be whole. That is `inf`
    // if there is no point, and NaN if the programme cannot tell.
    double solve(const ChainForm& form, const double* cost, const double* lower, const double* upper,
                 double* x) {
        form_ = &form, cost_ = cost, lower_ = lower, upper_ = upper, x_ = x;
        used_ = 0, steps_.clear();
        if (!plan_windows()) return infinity;
        size_t current = fresh();
        functions_[current].points.push_back({0, 0});
        auto window = windows_.rbegin();
        for (const ChainForm::Period& period : form.periods) {
            for (const ChainForm::Cell& cell : period.cells)
                if (!add_cell(cell, current, *window++)) return NAN;
            if (!add_amount({-1, -1}, period.limits, current, *window++) || !carry_on(period, current))
                return NAN;
        }
        const double least = functions_[current].at(0, play);
        return least == infinity || trace_back(current) ? least : NAN;
    }

private:
    // What a balance row may be missed by, far inside the checker's tolerance.
    static constexpr double play = 1e-8;
    static constexpr size_t most_pieces = 20'000;

    using Range = ChainForm::Range;
    using Term = ChainForm::Term;

    // How the function `to` was made from `from`.
    struct Step {
        enum Kind { amount, setting, stock } kind;
        size_t from, to;
        Term term{};
        Range range{};  // of the amount
        const ChainForm::Cell* cell = nullptr;
        unsigned bits = 0;
        size_t merged = 0;  // of a setting: the cell's function
        size_t last = 0;    // ... and its own, with its amounts
        const ChainForm::Period* period = nullptr;
    };

    const ChainForm* form_ = nullptr;
    const double *cost_ = nullptr, *lower_ = nullptr, *upper_ = nullptr;
    double* x_ = nullptr;
    PiecewiseAlgebra algebra_;
    std::deque<Piecewise> functions_;
    size_t used_ = 0;
    std::vector<Step> steps_;
    std::vector<Range>
        windows_;  // the sums that can still be completed after each cell and each row, last first

    size_t fresh() {
        if (used_ == functions_.size()) functions_.emplace_back();
        return functions_[used_].clear(), used_++;
    }

    Range narrowed(i32 j, Range range) const {
        return {std::max(range.lower, lower_[j]), std::min(range.upper, upper_[j])};
    }
    double cost_of(Term term) const { return term.column < 0 ? 0 : cost_[term.column]; }

    static Range times(Range range, double factor) {
        if (factor == 0) return {0, 0};
        return factor > 0 ? Range{factor * range.lower, factor * range.upper}
                          : Range{factor * range.upper, factor * range.lower};
    }

    bool allows(const ChainForm::Cell& cell, size_t setting) const {
        for (size_t k = 0; k < cell.switches.size(); ++k) {
            const double value = cell.settings[setting] >> k & 1;
            if (value < lower_[cell.switches[k].column] || value > upper_[cell.switches[k].column])
                return false;
        }
        for (size_t k = 0; k < cell.amounts.size(); ++k)
            if (const Range range = amount_range(cell, setting, k); range.lower > range.upper) return false;
        return true;
    }

    Range amount_range(const ChainForm::Cell& cell, size_t setting, size_t k) const {
        return narrowed(cell.amounts[k].column, cell.ranges[setting * cell.amounts.size() + k]);
    }

    Range reach(const ChainForm::Cell& cell, size_t setting, size_t first_amount, bool with_switches) const {
        Range sum{0, 0};
        for (size_t k = 0; with_switches && k < cell.switches.size(); ++k)
            sum.lower = sum.upper += (cell.settings[setting] >> k & 1) * cell.switches[k].entry;
        for (size_t k = first_amount; k < cell.amounts.size(); ++k) {
            const Range own = times(amount_range(cell, setting, k), cell.amounts[k].entry);
            sum.lower += own.lower, sum.upper += own.upper;
        }
        return sum;
    }

    // The excess of the cells over the row that the stock `term` can take up.
    Range excess(Term term) const {
        return times(narrowed(term.column, form_->bounds[term.column]), -term.entry);
    }

    bool plan_windows() {
        windows_.clear();
        Range window{0, 0};
        for (auto period = form_->periods.rbegin(); period != form_->periods.rend(); ++period) {
            Range held{0, 0};
            for (const Term& stock : period->stocks)
                held.lower += excess(stock).lower, held.upper += excess(stock).upper;
            window = times(window, 1 / period->carry);
            window = {std::max(window.lower, held.lower), std::min(window.upper, held.upper)};
            windows_.push_back(window);
            window = {window.lower + period->limits.lower, window.upper + period->limits.upper};
            for (auto cell = period->cells.rbegin(); cell != period->cells.rend(); ++cell) {
                windows_.push_back(window);
                Range all{infinity, -infinity};
                for (size_t setting = 0; setting < cell->settings.size(); ++setting) {
                    if (!allows(*cell, setting)) continue;
                    const Range own = reach(*cell, setting, 0, true);
                    all = {std::min(all.lower, own.lower), std::max(all.upper, own.upper)};
                }
                if (all.lower > all.upper) return false;
                window = {window.lower - all.upper, window.upper - all.lower};
            }
        }
        return true;
    }

    bool add_amount(Term term, Range range, size_t& current, Range window) {
        const size_t to = fresh();
        const Piecewise& f = functions_[current];
        Piecewise& out = functions_[to];
        const double cost = cost_of(term);
        if (term.entry == 0)
            range.lower = range.upper = cost > 0   ? range.lower
                                        : cost < 0 ? range.upper
                                                   : std::clamp(0.0, range.lower, range.upper);
        steps_.push_back({Step::amount, current, to, term, range});
        current = to;
        if (f.empty()) return true;
        Range sum = times(range, term.entry);
        if (range.lower < range.upper) {
            const auto [least, most] = f.domain();
            sum = {std::max(sum.lower, std::min(window.lower - most - 1, sum.upper)),
                   std::min(sum.upper, std::max(window.upper - least + 1, sum.lower))};
        }
        if (!(std::abs(sum.lower) + std::abs(sum.upper) < 1e8) ||
            (term.entry == 0 && std::isinf(range.lower)))
            return false;
        if (sum.upper > sum.lower + play)
            algebra_.extend(f, sum.upper - sum.lower, cost / term.entry, out);
        else
            out = f;
        out.shift(sum.lower, cost * (term.entry == 0 ? range.lower : sum.lower / term.entry));
        out.clip(window.lower, window.upper, play);
        return out.size() < most_pieces;
    }

    bool add_cell(const ChainForm::Cell& cell, size_t& current, Range window) {
        const size_t merged = fresh();
        for (size_t setting = 0; setting < cell.settings.size(); ++setting) {
            if (!allows(cell, setting)) continue;
            size_t own = fresh();
            const size_t step = steps_.size();
            steps_.push_back({Step::setting, current, own, {}, {}, &cell, cell.settings[setting], merged});
            functions_[own] = functions_[current];
            for (size_t k = 0; k < cell.switches.size(); ++k)
                if (cell.settings[setting] >> k & 1)
                    functions_[own].shift(cell.switches[k].entry, cost_[cell.switches[k].column]);
            for (size_t k = 0; k < cell.amounts.size(); ++k) {
                const Range later = reach(cell, setting, k + 1, false);
                if (!add_amount(cell.amounts[k], amount_range(cell, setting, k), own,
                                {window.lower - later.upper, window.upper - later.lower}))
                    return false;
            }
            steps_[step].last = own;
            algebra_.lower_to(functions_[merged], functions_[own]);
        }
        functions_[merged].drop_covered_points(play);
        current = merged;
        return true;
    }

    bool carry_on(const ChainForm::Period& period, size_t& current) {
        if (period.stocks.empty()) return true;
        const size_t to = fresh(), side = fresh();
        double rates = 0;
        for (const Term& stock : period.stocks) {
            const Range range = narrowed(stock.column, form_->bounds[stock.column]);
            if (period.stocks.size() > 1 && range.lower != 0) return false;
            if (range.lower > range.upper) continue;
            Piecewise& part = functions_[side] = functions_[current];
            part.clip(excess(stock).lower, excess(stock).upper, play),
                part.shift(0, 0, -cost_[stock.column] / stock.entry);
            algebra_.lower_to(functions_[to], part);
            rates += cost_[stock.column] / std::abs(stock.entry);
        }
        functions_[to].drop_covered_points(play), functions_[to].stretch(period.carry);
        steps_.push_back({Step::stock, current, to});
        steps_.back().period = &period, current = to;
        // Otherwise it would pay to hold a stock and a backlog at once.
        return period.stocks.size() == 1 || rates >= 0;
    }

    bool trace_back(size_t current) {
        double sum = 0;
        for (auto step = steps_.rbegin(); current != 0; current = (step++)->from) {
            // At a cell's function, turn to the setting that gives its value.
            const size_t merged = current;
            double least = infinity;
            for (auto other = step; other != steps_.rend() && other->to > merged; ++other)
                if (other->kind == Step::setting && other->merged == merged)
                    if (const double value = functions_[other->last].at(sum, 2 * play); value < least)
                        least = value, current = other->last;
            while (step != steps_.rend() && step->to != current) ++step;
            if (step == steps_.rend() || !undo(*step, sum)) return false;
        }
        return true;
    }

    bool undo(const Step& step, double& sum) const {
        if (step.kind == Step::setting) {
            for (size_t k = 0; k < step.cell->switches.size(); ++k)
                sum -=
                    step.cell->switches[k].entry * (x_[step.cell->switches[k].column] = step.bits >> k & 1);
        } else if (step.kind == Step::stock) {
            sum /= step.period->carry;
            for (const Term& stock : step.period->stocks) {
                const Range range = narrowed(stock.column, form_->bounds[stock.column]);
                x_[stock.column] = std::clamp(-sum / stock.entry, range.lower, range.upper) + 0.0;
            }
        } else {
            const double amount = best_amount(step, sum);
            if (std::isnan(amount)) return false;
            if (step.term.column >= 0) x_[step.term.column] = amount;
            sum -= step.term.entry * amount;
        }
        return true;
    }

    // It is at a bound, or comes from a corner of the function before.
    double best_amount(const Step& step, double sum) const {
        const auto [lower, upper] = step.range;
        if (lower == upper) return lower;
        const Piecewise& f = functions_[step.from];
        double least = infinity, best = NAN;
        auto consider = [&](double amount, double value) {
            if (!(amount >= lower && amount <= upper)) return;
            if (const double total = value + cost_of(step.term) * amount; total < least)
                least = total - 1e-13 * std::abs(total), best = amount;
        };
        for (double amount : {lower, upper})
            if (std::isfinite(amount)) consider(amount, f.at(sum - step.term.entry * amount, 4 * play));
        for (const Piecewise::Point& point : f.points)
            consider((sum - point.x) / step.term.entry, point.value);
        for (const Piecewise::Segment& each : f.segments)
            consider((sum - each.from) / step.term.entry, each.value),
                consider((sum - each.to) / step.term.entry, each.at(each.to));
        return best;
    }
};
