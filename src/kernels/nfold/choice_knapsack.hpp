// The multiple-choice knapsack with real numbers: lists of undominated sums over a core that grows outwards
// from the optimum of the relaxation (Pisinger 1995).
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "workers.hpp"

class ChoiceKnapsack {
public:
    struct Option {
        double weight, cost;
        i32 tag;
    };

    double best = infinity;  // the cost of `tags`
    std::vector<i32> tags;   // of the option that each group takes
    double price = 0;        // of the capacity in the relaxation
    double relaxation = 0;   // its value
    i64 work = 0;

    void clear() { options_.clear(), starts_.assign(1, 0); }
    void add(double weight, double cost, i32 tag) { options_.push_back({weight, cost, tag}); }

    // Each group takes exactly one of the options that were added to it.
    void end_group() {
        const auto first = options_.begin() + starts_.back();
        std::sort(first, options_.end(), [](const Option& a, const Option& b) {
            return std::pair(a.weight, a.cost) < std::pair(b.weight, b.cost);
        });
        auto kept = first;
        for (auto each = first; each != options_.end(); ++each)
            if (kept == first || each->cost < (kept - 1)->cost) *kept++ = *each;
        options_.erase(kept, options_.end());
        starts_.push_back(i32(options_.size()));
    }

    // An item that weighs something and saves cost. Leaving it has the tag -1.
    void add_item(double weight, double cost, i32 tag) {
        add(0, 0, -1), add(weight, cost, tag), starts_.push_back(i32(options_.size()));
    }

    // A bound on min(optimum, cutoff). Unless there are over `most_states`, it is within `gap` of min(best,
    // cutoff).
    double solve(double capacity, double cutoff, double gap, size_t most_states, const Workers& workers) {
        if (!begin(capacity, cutoff, gap)) return cutoff;
        for (bool adding = true; !states_.empty(); adding = !adding) {
            while (next_in_ < increments_.size() && inside_[increments_[next_in_].group]) ++next_in_;
            while (next_out_ > 0 && inside_[increments_[next_out_ - 1].group]) --next_out_;
            if (next_in_ == increments_.size() && next_out_ == 0) break;
            const i32 group =
                increments_[(adding && next_in_ < increments_.size()) || next_out_ == 0 ? next_in_
                                                                                        : next_out_ - 1]
                    .group;
            inside_[group] = 1;
            if (expand(group)) workers.check(), limit(most_states);
        }
        return conclude();
    }

    // The same, but the groups are decided in the order of their weights, each time against the relaxation of
    // all that remain. That is slower for each group, and far better where light groups cannot make up for
    // heavy ones.
    double solve_heaviest_first(double capacity, double cutoff, double gap, size_t most_states,
                                const Workers& workers) {
        if (!begin(capacity, cutoff, gap)) return cutoff;
        std::vector<i32> order(base_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](i32 g) {
            return options_[starts_[g]].weight - options_[starts_[g + 1] - 1].weight;
        });
        for (size_t k = 0; k < order.size() && !states_.empty(); ++k) {
            inside_[order[k]] = 1, trace_remainder(), expand(order[k]), workers.check();
            std::erase_if(states_, [&](const State& state) {
                const double least = bound(state);
                return least >= goal_ && (left_ = std::min(left_, least), true);
            });
            limit(most_states);
        }
        return conclude();
    }

private:
    struct Increment {
        double efficiency;
        i32 group, option;
        double weight;
    };
    struct Corner {
        double weight, cost, efficiency;
    };
    struct State {
        double excess, cost;  // `excess` is over the capacity
        i32 step;
    };
    struct Step {
        i32 group, option, before;
    };

    std::vector<Option> options_;
    std::vector<i32> starts_{0}, base_, hull_;
    std::vector<Increment> increments_;  // along each group's convex hull, the most efficient first
    std::vector<State> states_, old_, merged_;
    std::vector<Step> trail_;
    std::vector<u8> inside_;
    std::vector<Corner> remainder_;
    size_t break_ = 0, next_in_ = 0, next_out_ = 0;
    double slack_ = 0, room_ = 0, cost_ = 0, gap_ = 0, goal_ = 0, left_ = 0;
    double gain_rate_ = 0,
           loss_rate_ = 0;  // the most that the groups outside can make of room, and the least to free it
    i32 best_step_ = -1;

    double efficiency(i32 from, i32 to) const {
        return (options_[from].cost - options_[to].cost) / (options_[to].weight - options_[from].weight);
    }

    bool begin(double capacity, double cutoff, double gap) {
        best = infinity, price = 0, relaxation = infinity, remainder_.clear();
        if (!relax(capacity)) return false;
        gap_ = gap, goal_ = cutoff, left_ = cutoff, trail_.clear(), best_step_ = -1;
        states_.assign(1, {-room_, cost_, -1});
        record(states_[0]), fill_greedily();
        return inside_.assign(base_.size(), 0), true;
    }

    double conclude() {
        tags.resize(base_.size());
        for (i32 step = best_step_; step >= 0; step = trail_[step].before)
            base_[trail_[step].group] = trail_[step].option;
        for (size_t group = 0; group < base_.size(); ++group) tags[group] = options_[base_[group]].tag;
        return std::min(left_, best);
    }

    void limit(size_t most_states) {
        if (states_.size() > most_states) thin_out(most_states / 2);
        if (trail_.size() > 8 * most_states) compact_trail();
    }

    // The corners of the least cost that the groups outside can add, against the weight that they add.
    void trace_remainder() {
        Corner corner{0, 0, 0};
        for (const Increment& each : std::span(increments_).first(break_))
            if (!inside_[each.group])
                corner.weight -= each.weight, corner.cost += each.weight * each.efficiency;
        remainder_.clear(), work += i64(increments_.size()), slack_ = 1e-12 * std::abs(corner.weight);
        for (const Increment& each : increments_) {
            if (inside_[each.group]) continue;
            remainder_.push_back({corner.weight, corner.cost, each.efficiency});
            corner.weight += each.weight, corner.cost -= each.weight * each.efficiency;
        }
        remainder_.push_back(corner);
    }

    bool relax(double capacity) {
        const i32 groups = i32(starts_.size()) - 1;
        base_.resize(groups), increments_.clear(), room_ = capacity, cost_ = 0;
        for (i32 group = 0; group < groups; ++group) {
            const i32 first = base_[group] = starts_[group], size = starts_[group + 1] - first;
            if (size == 0) return false;
            room_ -= options_[first].weight, cost_ += options_[first].cost;
            if (size == 2)
                increments_.push_back({efficiency(first, first + 1), group, first + 1,
                                       options_[first + 1].weight - options_[first].weight});
            if (size <= 2) continue;
            hull_.clear();
            for (i32 option = first; option < first + size; hull_.push_back(option++))
                while (hull_.size() > 1 &&
                       efficiency(hull_.end()[-2], hull_.back()) <= efficiency(hull_.back(), option))
                    hull_.pop_back();
            for (size_t k = 1; k < hull_.size(); ++k)
                increments_.push_back({efficiency(hull_[k - 1], hull_[k]), group, hull_[k],
                                       options_[hull_[k]].weight - options_[hull_[k - 1]].weight});
        }
        if (room_ < 0) return false;
        std::ranges::sort(increments_,
                          [](const Increment& a, const Increment& b) { return a.efficiency > b.efficiency; });
        for (next_in_ = 0; next_in_ < increments_.size(); ++next_in_) {
            const auto [rate, group, option, _] = increments_[next_in_];
            const double weight = options_[option].weight - options_[base_[group]].weight;
            if (weight > room_) {
                price = rate;
                break;
            }
            room_ -= weight, cost_ += options_[option].cost - options_[base_[group]].cost,
                base_[group] = option;
        }
        break_ = next_out_ = next_in_, relaxation = cost_ - price * room_, work += 20 * i64(options_.size());
        return true;
    }

    void record(const State& state) {
        if (state.cost >= best) return;
        best = state.cost, best_step_ = state.step, goal_ = std::min(goal_, best - gap_);
    }

    void fill_greedily() {
        State state = states_[0];
        inside_.assign(base_.size(), 0);
        for (const auto [rate, group, option, _] : std::span(increments_).subspan(next_in_)) {
            const double weight = options_[option].weight - options_[base_[group]].weight;
            if (state.excess + weight > 0 || std::exchange(inside_[group], 1)) continue;
            trail_.push_back({group, option, state.step});
            state = {state.excess + weight, state.cost + options_[option].cost - options_[base_[group]].cost,
                     i32(trail_.size()) - 1};
        }
        record(state);
    }

    double bound(const State& state) const {
        if (remainder_.empty())
            return state.cost + state.excess * (state.excess > 0 ? loss_rate_ : gain_rate_);
        const auto next = std::ranges::upper_bound(remainder_, slack_ - state.excess, {}, &Corner::weight);
        if (next == remainder_.begin()) return infinity;
        return state.cost + next[-1].cost + (state.excess + next[-1].weight) * next[-1].efficiency;
    }

    // Tells whether the group had any option worth trying.
    bool expand(i32 group) {
        const Option base = options_[base_[group]];
        bool tried = false;
        for (i32 option = starts_[group]; option < starts_[group + 1]; ++option) {
            if (option == base_[group]) continue;
            const double weight = options_[option].weight - base.weight,
                         cost = options_[option].cost - base.cost;
            if (const double least = relaxation + cost + price * weight; least >= goal_) {
                left_ = std::min(left_, least);
                continue;
            }
            if (!std::exchange(tried, true)) set_rates(), old_ = states_;
            merge(group, option, weight, cost);
        }
        return tried;
    }

    void set_rates() {
        while (next_in_ < increments_.size() && inside_[increments_[next_in_].group]) ++next_in_;
        while (next_out_ > 0 && inside_[increments_[next_out_ - 1].group]) --next_out_;
        gain_rate_ = next_in_ < increments_.size() ? increments_[next_in_].efficiency : 0;
        loss_rate_ = next_out_ > 0 ? increments_[next_out_ - 1].efficiency : infinity;
    }

    void merge(i32 group, i32 option, double weight, double cost) {
        merged_.clear(), work += 4 * i64(states_.size() + old_.size());
        double cheapest = infinity;
        for (size_t a = 0, b = 0; a < states_.size() || b < old_.size();) {
            const bool moved =
                a == states_.size() || (b < old_.size() && old_[b].excess + weight < states_[a].excess);
            State state =
                moved ? State{old_[b].excess + weight, old_[b].cost + cost, old_[b].step} : states_[a];
            ++(moved ? b : a);
            if (state.cost >= cheapest) continue;
            cheapest = state.cost;
            const double least = bound(state);
            const bool better = state.excess <= 0 && state.cost < best;
            if (moved && (better || least < goal_))
                trail_.push_back({group, option, state.step}), state.step = i32(trail_.size()) - 1;
            if (better) record(state);
            if (least >= goal_)
                left_ = std::min(left_, least);
            else if (!merged_.empty() && merged_.back().excess == state.excess)
                merged_.back() = state;
            else
                merged_.push_back(state);
        }
        states_.swap(merged_);
    }

    // Gives up the states with the highest bounds.
    void thin_out(size_t kept) {
        std::vector<double> bounds;
        bounds.reserve(states_.size());
        for (const State& state : states_) bounds.push_back(bound(state));
        std::ranges::nth_element(bounds, bounds.begin() + i64(kept));
        left_ = std::min(left_, bounds[kept]);
        std::erase_if(states_, [&](const State& state) { return bound(state) >= bounds[kept]; });
    }

    void compact_trail() {
        std::vector<i32> place(trail_.size(), -1);
        auto mark = [&](i32 step) {
            for (; step >= 0 && place[step] < 0; step = trail_[step].before) place[step] = 0;
        };
        auto renumber = [&](i32& step) { step = step < 0 ? step : place[step]; };
        mark(best_step_);
        for (const State& state : states_) mark(state.step);
        i32 count = 0;
        for (size_t step = 0; step < trail_.size(); ++step)
            if (place[step] == 0)
                trail_[count] = trail_[step], renumber(trail_[count].before), place[step] = count++;
        trail_.resize(count), renumber(best_step_);
        for (State& state : states_) renumber(state.step);
    }
};
