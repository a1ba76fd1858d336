// The sets of moves within an allowance, one for each change in the linking rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hashing.hpp"
#include "workers.hpp"

// Each copy of a group makes at most one of the group's moves.
struct Moves {
    size_t rows;
    const i32* starts;
    const double *copies, *reduced, *change;
};

class MoveSets {
public:
    double allowance;            // no set cheaper than this is missing, unless `centre` is given
    std::vector<double> reduced;  // of each set
    std::vector<double> change;   // of each set, row by row

    // When the list grows past `most`, the costliest sets go; or, given `centre`, those farthest from it.
    MoveSets(const Moves& moves, double allowance, size_t most, const double* centre, const double* weight, double dominance_price)
        : allowance(allowance), reduced{0}, change(moves.rows, 0), moves_(moves), rows_(moves.rows), most_(most),
          centre_(centre), weight_(weight), dominance_price_(dominance_price), last_{-1} {
        index();
    }

    size_t size() const { return reduced.size(); }

    // Groups must come cheapest first, each with its cheapest move first.
    void add_group(i32 group, const Workers& workers) {
        const double cheapest = moves_.reduced[moves_.starts[group]];
        if (cheapest >= allowance) return;
        // A set that cannot afford this group can afford no later one.
        std::erase_if(live_, [&](i32 set) { return !(is_live_[set] = reduced[set] + cheapest < allowance); });
        fresh_ = live_;
        // A further copy can only add something new to a set that the copy before it made.
        for (double copy = 0; copy < moves_.copies[group] && !fresh_.empty(); ++copy) {
            workers.check();
            if (copy >= double(most_)) return void(allowance = centre_ ? allowance : std::min(allowance, copy * cheapest));
            extend(group);
            if (size() > most_ + most_ / 2) trim();
        }
    }

    std::vector<i32> moves_of(i64 set) const {
        std::vector<i32> moves;
        for (i64 step = last_[set]; step >= 0; step = steps_[step].before) moves.push_back(steps_[step].move);
        return moves;
    }

private:
    struct Step {
        i32 move, before;
    };
    struct Source {
        double reduced;
        i32 set, last;
    };

    void extend(i32 group) {
        sources_.clear();
        for (i32 set : fresh_) sources_.push_back({reduced[set], set, last_[set]});
        fresh_.clear();
        first_fresh_step_ = i64(steps_.size());
        sum_.resize(rows_);
        for (i32 move = moves_.starts[group]; move < moves_.starts[group + 1]; ++move) {
            // A wide group could outgrow memory before the next trim, so the allowance gives way at once.
            if (size() > 4 * most_) return void(allowance = centre_ ? allowance : std::min(allowance, moves_.reduced[move]));
            for (const Source& source : sources_) {
                const double total = source.reduced + moves_.reduced[move];
                if (total >= allowance) continue;
                for (size_t row = 0; row < rows_; ++row) sum_[row] = change[source.set * rows_ + row] + moves_.change[move * rows_ + row];
                if (centre_ && distance(sum_.data()) > radius_) continue;
                offer(total, {move, source.last});
            }
        }
    }

    void offer(double total, Step step) {
        i32& slot = find(sum_.data());
        if (slot >= 0 && reduced[slot] <= total) return;
        if (steps_.size() >= size_t(std::numeric_limits<i32>::max())) throw std::bad_alloc();
        steps_.push_back(step);
        if (slot < 0) {
            slot = i32(size());
            reduced.push_back(infinity), last_.push_back(-1), is_live_.push_back(false);
            change.insert(change.end(), sum_.begin(), sum_.end());
        }
        if (!std::exchange(is_live_[slot], true)) live_.push_back(slot);
        if (last_[slot] < first_fresh_step_) fresh_.push_back(slot);
        reduced[slot] = total, last_[slot] = i32(steps_.size()) - 1;
        if (2 * size() > slots_.size()) rehash();
    }

    i32& find(const double* sum) {
        u64 hash = 0;
        for (size_t row = 0; row < rows_; ++row) hash = mix(hash, sum[row]);
        for (;; ++hash) {
            i32& slot = slots_[hash & (slots_.size() - 1)];
            if (slot < 0 || std::equal(sum, sum + rows_, change.data() + slot * rows_)) return slot;
        }
    }

    void rehash() {
        slots_.assign(std::bit_ceil(3 * size() + 16), -1);
        for (size_t set = 0; set < size(); ++set) find(change.data() + set * rows_) = i32(set);
    }

    void index() {
        rehash();
        is_live_.assign(size(), true), live_.resize(size());
        std::iota(live_.begin(), live_.end(), 0);
    }

    double distance(const double* sum) const {
        double squares = 0;
        for (size_t row = 0; row < rows_; ++row) {
            const double offset = (sum[row] - centre_[row]) * weight_[row];
            squares += offset * offset;
        }
        return squares;
    }

    // With one row that has only an upper limit, a set is useless beside one that uses less and costs less.
    void mark_dominated(std::vector<double>& score) const {
        std::vector<i32> order(size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](i32 a, i32 b) { return change[a] < change[b]; });
        double least = infinity;
        for (i32 set : order) {
            const double cost = reduced[set] - dominance_price_ * change[set];
            if (cost >= least) score[set] = infinity;
            least = std::min(least, cost);
        }
    }

    void trim() {
        std::vector<double> score = reduced;
        if (centre_)
            for (size_t set = 1; set < size(); ++set) score[set] = distance(change.data() + set * rows_);
        else if (dominance_price_ >= 0) mark_dominated(score);
        std::vector<double> sorted = score;
        std::nth_element(sorted.begin(), sorted.begin() + most_, sorted.end());
        const double limit = sorted[most_];
        (centre_ ? radius_ : allowance) = std::min(centre_ ? radius_ : allowance, limit);
        std::vector<char> is_fresh(size());
        for (i32 set : fresh_) is_fresh[set] = true;
        fresh_.clear();
        size_t kept = 0;
        for (size_t set = 0; set < score.size(); ++set) {
            if (score[set] > limit || score[set] == infinity || (score[set] == limit && kept >= most_)) continue;
            if (is_fresh[set]) fresh_.push_back(i32(kept));
            reduced[kept] = reduced[set], last_[kept] = last_[set];
            std::copy_n(change.data() + set * rows_, rows_, change.data() + kept++ * rows_);
        }
        reduced.resize(kept), last_.resize(kept), change.resize(kept * rows_);
        index();
    }

    const Moves moves_;
    const size_t rows_, most_;
    const double *centre_, *weight_;
    const double dominance_price_;  // negative when no set can dominate another
    double radius_ = infinity;
    i64 first_fresh_step_ = 0;
    std::vector<i32> last_, slots_, live_, fresh_;
    std::vector<char> is_live_;
    std::vector<Step> steps_;
    std::vector<Source> sources_;
    std::vector<double> sum_;
};
