// Meets in the middle: lists the sets of moves of two halves of a core, and finds the cheapest pair.
#include <optional>

#include "nfold/brick.hpp"
#include "module.hpp"
#include "nfold/move_sets.hpp"

namespace {

// What it costs to miss each row's target: rising and piecewise linear. See `brickwork.nfold.penalties`.
struct Penalties {
    Field<double> target, play, slope, length, weight;
    Field<i32> starts;  // of the pieces below, then above, each row's target

    explicit Penalties(nb::handle p)
        : target(p, "target"), play(p, "play"), slope(p, "slope"), length(p, "length"), weight(p, "weight"), starts(p, "starts") {}

    // The least penalty of a change between `low` and `high`.
    double least(size_t row, double low, double high) const {
        const double below = target[row] - high, above = low - target[row];
        double left = std::max(below, above) - play[row], total = 0;
        const size_t side = 2 * row + (above > below);
        for (i32 piece = starts[side]; piece < starts[side + 1] && left > 0; left -= length[piece++])
            total += slope[piece] * std::min(left, length[piece]);
        return left > 0 ? infinity : total;
    }
};

struct Pair {
    double total;
    i64 own = -1, other = -1;
};

// A k-d tree over the sets of one half that cost less than `limit`.
class Partners {
public:
    Partners(const MoveSets& sets, double limit, size_t rows, const Penalties& penalties)
        : sets_(sets), rows_(rows), width_(2 * rows + 1), penalties_(penalties) {
        for (size_t set = 0; set < sets.size(); ++set)
            if (sets.reduced[set] < limit) members_.push_back(i32(set));
        boxes_.resize(2 * std::bit_ceil(members_.size() / (leaf_size / 2) + 1) * width_);
        build(1, 0, members_.size());
        for (i32 set : members_) {
            packed_.push_back(sets.reduced[set]);
            packed_.insert(packed_.end(), change_of(set), change_of(set) + rows_);
        }
    }

    void improve(Pair& best, i64 set, double reduced, const double* change) const {
        const Query query{best, set, reduced, change};
        if (!members_.empty() && floor(query, 1) < best.total) search(query, 1, 0, members_.size());
    }

private:
    static constexpr size_t leaf_size = 8;

    struct Query {
        Pair& best;
        i64 set;
        double reduced;
        const double* change;
    };

    const double* change_of(i32 set) const { return sets_.change.data() + set * rows_; }

    void build(size_t node, size_t begin, size_t end) {
        double *box = &boxes_[node * width_], *low = box + 1, *high = low + rows_;
        std::fill(box, high, infinity), std::fill_n(high, rows_, -infinity);
        for (size_t k = begin; k < end; ++k) {
            *box = std::min(*box, sets_.reduced[members_[k]]);
            const double* change = change_of(members_[k]);
            for (size_t row = 0; row < rows_; ++row) low[row] = std::min(low[row], change[row]), high[row] = std::max(high[row], change[row]);
        }
        if (end - begin <= leaf_size) return;
        size_t widest = 0;
        auto extent = [&](size_t row) { return (high[row] - low[row]) * penalties_.weight[row]; };
        for (size_t row = 1; row < rows_; ++row)
            if (extent(row) > extent(widest)) widest = row;
        const size_t middle = (begin + end) / 2;
        std::nth_element(members_.begin() + begin, members_.begin() + middle, members_.begin() + end,
                         [&](i32 a, i32 b) { return change_of(a)[widest] < change_of(b)[widest]; });
        build(2 * node, begin, middle), build(2 * node + 1, middle, end);
    }

    double floor(const Query& query, double reduced, const double* low, const double* high) const {
        double total = query.reduced + reduced;
        for (size_t row = 0; row < rows_ && total < query.best.total; ++row)
            total += penalties_.least(row, query.change[row] + low[row], query.change[row] + high[row]);
        return total;
    }

    double floor(const Query& query, size_t node) const {
        const double* box = &boxes_[node * width_];
        return floor(query, *box, box + 1, box + 1 + rows_);
    }

    void search(const Query& query, size_t node, size_t begin, size_t end) const {
        if (end - begin <= leaf_size) {
            for (size_t k = begin; k < end; ++k) {
                const double* member = &packed_[k * (rows_ + 1)];
                const double total = floor(query, *member, member + 1, member + 1);
                if (total < query.best.total) query.best = {total, query.set, members_[k]};
            }
            return;
        }
        const size_t ends[] = {begin, (begin + end) / 2, end};
        const double floors[] = {floor(query, 2 * node), floor(query, 2 * node + 1)};
        const size_t first = floors[1] < floors[0];
        for (size_t child : {first, 1 - first})
            if (floors[child] < query.best.total) search(query, 2 * node + child, ends[child], ends[child + 1]);
    }

    const MoveSets& sets_;
    const size_t rows_, width_;
    const Penalties& penalties_;
    std::vector<i32> members_;
    std::vector<double> boxes_, packed_;
};

auto meet_in_the_middle(In<i32> starts, In<double> copies, In<double> reduced, InMatrix<double> change, nb::handle source,
                        double allowance, double cutoff, i64 most_sets, bool nearest, double dominance_price, const Workers& workers) {
    const Penalties penalties(source);
    const Moves moves{change.shape(1), starts.data(), copies.data(), reduced.data(), change.data()};
    std::vector<i32> chosen;
    Pair best{cutoff};
    without_gil([&] {
        std::vector<double> centre(moves.rows);
        for (size_t row = 0; row < moves.rows; ++row) centre[row] = penalties.target[row] / 2;
        std::optional<MoveSets> halves[2];
        workers.for_chunks(2, 1, [&](i64 half, i64, i64) {
            halves[half].emplace(moves, allowance, most_sets, nearest ? centre.data() : nullptr, penalties.weight.data, dominance_price);
            for (size_t group = half; group < copies.size(); group += 2) halves[half]->add_group(i32(group), workers);
        });
        allowance = std::min(halves[0]->allowance, halves[1]->allowance);
        // One set of a pair within the allowance costs at most half of it, and few sets are that cheap.
        const double limit = nearest ? infinity : std::nextafter(allowance / 2, infinity);
        Pair found[] = {best, best};
        workers.for_chunks(nearest ? 1 : 2, 1, [&](i64 half, i64, i64) {
            const MoveSets& own = *halves[half];
            const Partners partners(*halves[1 - half], limit, moves.rows, penalties);
            for (size_t set = 0; set < own.size(); ++set) {
                if (set % 1024 == 0) workers.check();
                partners.improve(found[half], i64(set), own.reduced[set], own.change.data() + set * moves.rows);
            }
        });
        const int half = found[1].total < found[0].total;
        best = found[half];
        if (best.own < 0) return;
        chosen = halves[half]->moves_of(best.own);
        for (i32 move : halves[1 - half]->moves_of(best.other)) chosen.push_back(move);
    });
    return std::tuple{best.own < 0 ? infinity : best.total, to_numpy(std::move(chosen)), nearest ? 0 : allowance};
}

}  // namespace

KERNEL(module) {
    module.def("meet_in_the_middle", meet_in_the_middle, "starts"_a, "copies"_a, "reduced"_a, "change"_a, "penalties"_a,
               "allowance"_a, "cutoff"_a, "most_sets"_a, "nearest"_a, "dominance_price"_a, "workers"_a,
               "The best set of moves found below `cutoff`: its reduced cost with penalties (inf if none), its moves,\n"
               "and the allowance below which no better set exists. Even groups form one half, odd ones the other.");
}
