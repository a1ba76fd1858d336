// The dual and the primal simplex method, for programs that are solved again and again from a basis.
// Nothing is believed on their word: bounds come from `DualProof`, and solutions are checked.
#pragma once

#include "hashing.hpp"
#include "simplex/basis.hpp"
#include "workers.hpp"

class Simplex : public Basis {
public:
    enum Ending { optimal, infeasible, unbounded, cut_off, failed };

    // After `infeasible`, row multipliers that should prove it. After `unbounded`, a direction of the
    // columns.
    std::vector<double> ray;

    // Goes on from the present basis, under bounds that may have changed. It may stop once `cutoff` is
    // proved.
    Ending solve(const Workers& workers, double cutoff = infinity) {
        const double strict = tolerance.dual;
        const Ending ending = run_rounds(workers, cutoff);
        return tolerance.dual = strict, ending;
    }

private:
    Ending run_rounds(const Workers& workers, double cutoff) {
        may_restart_ = true;
        for (int round = 0; round < most_rounds; ++round) {
            // Noise in the reduced costs can keep either method circling.
            if (round > 0) tolerance.dual *= 5;
            if (round > 0 || stale())
                factorize(), price();
            else if (shifted_)
                price();
            const bool dual_feasible = flip(false);
            place();
            if (dual_feasible || !primal_feasible()) {
                if (!dual_feasible) flip(true), place(), shift();
                const Ending ending = run_dual(round, cutoff, workers);
                if (ending == failed || (ending == infeasible && doubtful_ && round == 0)) continue;
                if (ending != optimal || !shifted_) return ending;
                price();
            }
            const Ending ending = run_primal(round, workers);
            if (ending == unbounded) return ending;
            if (ending == optimal && (place(), primal_feasible())) return ending;
        }
        return failed;
    }

    static constexpr int most_rounds = 8, selections_before_sorting = 4;

    struct Candidate {
        double ratio, loose_ratio;
        i32 variable;
    };

    std::vector<Candidate> candidates_;
    std::vector<i32> flipped_;
    std::vector<double> devex_;
    bool doubtful_ = false;  // whether an infeasible row was missed by little
    bool may_restart_ = true;

    i64 iteration_limit(int round) const { return (200 + 4 * i64(m_) + n_) * (round + 1); }

    // Moves nonbasic variables to the bound that their reduced cost asks for, and tells whether all have it.
    // Unless `anyway`, it moves none if some lack it, because the basis may then suit the primal method.
    bool flip(bool anyway) {
        bool all = true;
        flipped_.clear();
        for (int j = 0; j < n_ + m_; ++j) {
            const double slope = reduced_[j];
            if (std::abs(slope) <= tolerance.dual) continue;
            if (std::isinf(slope > 0 ? lower[j] : upper[j]))
                all = false;
            else if (status[j] != (slope > 0 ? at_lower : at_upper))
                flipped_.push_back(j);
        }
        if (all || anyway)
            for (i32 j : flipped_) status[j] = reduced_[j] > 0 ? at_lower : at_upper;
        return all;
    }

    double nudge(int j, u64 salt) const {
        return (1 + std::abs(cost[j])) * 1e-10 * double(1024 + scramble(u64(j) * 64 + salt) % 1024);
    }

    // Changes the costs of the variables that would improve without end, until the dual method is done.
    void shift() {
        for (int j = 0; j < n_ + m_; ++j)
            if (status[j] != basic && improves(j))
                reduced_[j] = x[j] == lower[j] ? nudge(j, 0) : x[j] == upper[j] ? -nudge(j, 0) : 0;
        shifted_ = true;
    }

    // Breaks the ties on which the dual method has been circling.
    void perturb(u64 salt) {
        for (int j = 0; j < n_ + m_; ++j)
            if (status[j] != basic && lower[j] < upper[j] && (x[j] == lower[j] || x[j] == upper[j]))
                reduced_[j] += x[j] == lower[j] ? nudge(j, salt) : -nudge(j, salt);
        shifted_ = true;
    }

    // Returns false if the basis had to be repaired, so that the round must start again.
    bool refresh() {
        const size_t columns = std::ranges::count_if(head_, [&](i32 j) { return j < n_; });
        factorize();
        if (columns != size_t(std::ranges::count_if(head_, [&](i32 j) { return j < n_; }))) return false;
        if (!shifted_) price();
        return place(), true;
    }

    Ending run_dual(int round, double cutoff, const Workers& workers) {
        double objective = 0;
        if (cutoff < infinity)
            for (int j = 0; j < n_; ++j) objective += cost[j] * x[j];
        int stalled = 0;
        for (i64 count = iteration_limit(round); count > 0; --count) {
            if (stale() && !refresh()) return failed;
            const int position = leaving();
            if (position < 0) return optimal;
            if (objective > cutoff && !shifted_) return cut_off;
            workers.check();
            const int left = head_[position];
            const double sign = x[left] > upper[left] ? -1 : 1, goal = sign < 0 ? upper[left] : lower[left];
            double slope = sign * (goal - x[left]);
            solve_row(position, sign);
            const int entering = entering_in_dual(slope);
            if (entering < 0) {
                ray = inverse_row_;
                doubtful_ = factors_.updates() > 0 && slope < 1e-5;
                return infeasible;
            }
            solve_column(entering);
            if (!agrees(position, entering, sign)) {
                if (factors_.updates() == 0 || !refresh()) return failed;
                continue;
            }
            for (i32 j : flipped_)
                objective +=
                    reduced_[j] * (status[j] == at_upper ? lower[j] - upper[j] : upper[j] - lower[j]);
            update_weights(position, entering, sign), apply_flips();
            const double distance = (x[left] - goal) / column_[position];
            const double ratio = std::min(reduced_[entering] / row_[entering], 0.0);
            objective += reduced_[entering] * distance;
            move(entering, distance);
            exchange(position, entering, ratio, sign < 0 ? at_upper : at_lower);
            stalled = ratio < -tolerance.dual ? 0 : stalled + 1;
            if (stalled > 20 + m_ / 4) perturb(u64(count) % 64), stalled = 0;
        }
        return failed;
    }

    int leaving() const {
        int best = -1;
        double most = 0;
        for (int i = 0; i < m_; ++i)
            if (const double beyond = miss(head_[i]); beyond * beyond > most * weight_[head_[i]])
                best = i, most = beyond * beyond / weight_[head_[i]];
        return best;
    }

    // Harris's ratio test with long steps: variables whose whole range is not enough go to `flipped_`.
    // `slope` is what the row is still missed by.
    int entering_in_dual(double& slope) {
        candidates_.clear(), flipped_.clear();
        for (i32 j : touched()) {
            const double entry = row_[j];
            const bool moves = ((entry < -smallest_pivot) & (x[j] < upper[j])) |
                               ((entry > smallest_pivot) & (x[j] > lower[j]));
            if (!moves || status[j] == basic) continue;
            const double inverse = 1 / entry, ratio = std::max(-reduced_[j] * inverse, 0.0);
            candidates_.push_back({ratio, ratio + tolerance.dual * std::abs(inverse), j});
        }
        auto first = candidates_.begin();
        for (int pass = 0; first != candidates_.end(); ++pass) {
            if (pass == selections_before_sorting)
                std::sort(first, candidates_.end(),
                          [](const Candidate& a, const Candidate& b) { return a.ratio < b.ratio; });
            double limit = infinity, drop = 0;
            auto last = first;
            if (pass >= selections_before_sorting) {
                for (; last != candidates_.end() && last->ratio <= limit; ++last)
                    limit = std::min(limit, last->loose_ratio);
            } else {
                for (auto each = first; each != candidates_.end(); ++each)
                    limit = std::min(limit, each->loose_ratio);
                last = std::partition(first, candidates_.end(),
                                      [&](const Candidate& each) { return each.ratio <= limit; });
            }
            i32 best = first->variable;
            for (auto each = first; each != last; ++each) {
                const i32 j = each->variable;
                drop += std::abs(row_[j]) * (upper[j] - lower[j]);
                if (std::abs(row_[j]) > std::abs(row_[best])) best = j;
            }
            if (drop >= slope - tolerance.primal) return best;
            for (slope -= drop; first != last; ++first) flipped_.push_back(first->variable);
        }
        return -1;
    }

    void apply_flips() {
        if (flipped_.empty()) return;
        std::ranges::fill(spare_, 0);
        for (i32 j : flipped_) {
            status[j] = status[j] == at_upper ? at_lower : at_upper;
            const double value = status[j] == at_upper ? upper[j] : lower[j];
            add_column(j, value - std::exchange(x[j], value), spare_.data());
        }
        factors_.solve(spare_.data());
        for (int i = 0; i < m_; ++i) x[head_[i]] -= spare_[i];
    }

    // Dual steepest edge (Forrest and Goldfarb 1992).
    void update_weights(int position, int entering, double sign) {
        double own = 0;
        for (int i = 0; i < m_; ++i) own += inverse_row_[i] * inverse_row_[i];
        const double inverse = 1 / column_[position];
        if (place_count_ > 1) {
            factors_.solve(inverse_row_.data());
            for (i32 i : places()) {
                const double ratio = column_[i] * inverse;
                double& weight = weight_[head_[i]];
                weight = std::max(weight + ratio * (ratio * own - 2 * sign * inverse_row_[i]), 1e-4);
            }
        }
        weight_[entering] = std::max(own * inverse * inverse, 1e-4);
    }

    Ending run_primal(int round, const Workers& workers) {
        devex_.assign(n_ + m_, 1);
        int stalled = 0;
        for (i64 count = iteration_limit(round); count > 0; --count) {
            if (stale() && !refresh()) return failed;
            const bool circling = stalled > 50 + m_;
            // A degenerate vertex can hold this method for longer than a start from the slacks takes.
            if (circling && std::exchange(may_restart_, false)) return start({}), failed;
            const int entering = entering_in_primal(circling ? u64(count) : 0);
            if (entering < 0) return optimal;
            workers.check();
            const double direction = reduced_[entering] < 0 ? 1 : -1;
            solve_column(entering);
            double distance = upper[entering] - lower[entering];
            const int position = leaving_in_primal(direction, distance);
            if (distance == infinity) return keep_ray(entering, direction), unbounded;
            stalled = distance > tolerance.primal ? 0 : stalled + 1;
            if (position < 0) {
                move(entering, direction * distance);
                status[entering] = direction > 0 ? at_upper : at_lower;
                x[entering] = direction > 0 ? upper[entering] : lower[entering];
                continue;
            }
            solve_row(position, 1);
            if (!agrees(position, entering, 1) && factors_.updates() > 0) {
                if (!refresh()) return failed;
                continue;
            }
            const double pivot = column_[position], reference = devex_[entering] / (pivot * pivot);
            for (i32 j : touched()) devex_[j] = std::max(devex_[j], row_[j] * row_[j] * reference);
            devex_[head_[position]] = std::max(reference, 1.0), weight_[entering] = 1;
            if (reference > 1e8) devex_.assign(n_ + m_, 1);
            move(entering, direction * distance);
            exchange(position, entering, reduced_[entering] / pivot,
                     direction * pivot < 0 ? at_upper : at_lower);
        }
        return failed;
    }

    // By Devex weights, or with a `salt` at random.
    int entering_in_primal(u64 salt) {
        int best = -1;
        double most = 0;
        for (int j = 0; j < n_ + m_; ++j) {
            if (!improves(j)) continue;
            const double score =
                salt ? double(1 + scramble(salt * 31 + j) % 1024) : reduced_[j] * reduced_[j] / devex_[j];
            if (score > most) best = j, most = score;
        }
        return work += n_, best;
    }

    // Harris's ratio test. Returns -1 if the entering variable reaches its own bound first.
    int leaving_in_primal(double direction, double& distance) const {
        auto room = [&](i32 i) {
            const i32 j = head_[i];
            return std::max(direction * column_[i] > 0 ? x[j] - lower[j] : upper[j] - x[j], 0.0);
        };
        double limit = distance, largest = smallest_pivot;
        for (i32 i : places())
            if (std::abs(column_[i]) > smallest_pivot)
                limit = std::min(limit, (room(i) + tolerance.primal / 10) / std::abs(column_[i]));
        if (limit >= distance) return -1;
        int best = -1;
        for (i32 i : places())
            if (const double size = std::abs(column_[i]); size > largest && room(i) <= limit * size)
                best = i, largest = size;
        if (best >= 0) distance = room(best) / largest;
        return best;
    }

    void keep_ray(int entering, double direction) {
        ray.assign(n_ + m_, 0), ray[entering] = direction;
        for (i32 i : places())
            if (std::abs(column_[i]) > smallest_pivot) ray[head_[i]] = -direction * column_[i];
        ray.resize(n_);
    }
};
