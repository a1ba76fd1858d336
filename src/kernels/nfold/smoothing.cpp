// The Lagrangian dual with each minimum softened: a kind takes each point with a weight exp(-reduced /
// softness).
#include "module.hpp"
#include "nfold/table.hpp"
#include "workers.hpp"

namespace {

// A point this many times the softness above the cheapest has no weight worth counting.
constexpr double reach = 16;

// A dense vector that knows its nonzeros.
struct Scattered {
    std::vector<double> value;
    std::vector<u8> listed;
    std::vector<i32> places;

    explicit Scattered(size_t size) : value(size), listed(size) {}

    void add(i32 place, double amount) {
        if (!std::exchange(listed[place], 1)) places.push_back(place);
        value[place] += amount;
    }
    void clear() {
        for (i32 place : places) value[place] = 0, listed[place] = 0;
        places.clear();
    }
};

// One kind's points that have weight.
class Mixture {
public:
    struct Share {
        i32 point;
        double reduced, weight;
    };

    std::vector<Share> others;  // beside the cheapest
    i32 best = 0;
    double least = 0, total = 1;  // `total` is the sum of the weights before they were made to sum to 1

    Mixture(const Table& table, const double* prices, double softness)
        : table_(table), prices_(prices), softness_(softness) {}

    void load(i64 kind, double count) {
        const i32 first = table_.starts[kind], size = table_.starts[kind + 1] - first;
        if (i32(priced_.size()) < size) priced_.resize(size);
        double* const priced = priced_.data();
        best =
            table_.cheapest(kind, prices_, [&](i32 point, double value) { priced[point - first] = value; });
        least = priced[best - first], total = 1, others.clear();
        const double limit = least + softness_ * (count > 1 ? reach + std::log(count) : reach);
        int near = 0;
        for (i32 k = 0; k < size; ++k) near += priced[k] < limit;
        if (near < 2) return;
        for (i32 k = 0; k < size; ++k) {
            if (priced[k] >= limit || first + k == best) continue;
            others.push_back({first + k, priced[k] - least, std::exp((least - priced[k]) / softness_)});
            total += others.back().weight;
        }
        for (Share& share : others) share.weight /= total;
    }

    // Adds what the move from the cheapest point to `point` changes.
    void add_change(i32 point, double factor, Scattered& sum) const {
        table_.usage.each(point, [&](i32 row, double amount) { sum.add(row, factor * amount); });
        table_.usage.each(best, [&](i32 row, double amount) { sum.add(row, -factor * amount); });
    }

private:
    const Table& table_;
    const double* prices_;
    double softness_;
    std::vector<double> priced_;
};

class Sums {
public:
    static constexpr size_t head = 3;  // the dual, its softened value, and the mixture's reduced cost
    std::vector<double> all;           // then the usage, then its covariance or only the variances

    Sums(size_t rows, bool full)
        : all(head + rows + (full ? rows * rows : rows)),
          rows_(rows),
          full_(full),
          change_(rows),
          mean_(rows) {}

    void add(const Table& table, const Mixture& mixture, double count, double softness) {
        double* const usage = all.data() + head;
        all[0] += count * mixture.least, all[1] += count * mixture.least;
        table.usage.each(mixture.best, [&](i32 row, double amount) { usage[row] += count * amount; });
        if (mixture.others.empty()) return;
        all[1] -= count * softness * std::log(mixture.total);
        for (const Mixture::Share& share : mixture.others) {
            all[2] += count * share.weight * share.reduced;
            mixture.add_change(share.point, 1, change_);
            for (i32 row : change_.places) mean_.add(row, share.weight * change_.value[row]);
            add_square(change_, count * share.weight);
        }
        for (i32 row : mean_.places) usage[row] += count * mean_.value[row];
        add_square(mean_, -count);
    }

private:
    size_t rows_;
    bool full_;
    Scattered change_, mean_;
    std::vector<std::pair<i32, double>> packed_;

    // Off the diagonal, each product goes to one of its two places.
    void add_square(Scattered& vector, double factor) {
        double* const squares = all.data() + head + rows_;
        packed_.clear();
        for (i32 row : vector.places)
            if (vector.value[row] != 0) packed_.emplace_back(row, vector.value[row]);
        for (size_t a = 0; a < packed_.size(); ++a) {
            const auto [row, amount] = packed_[a];
            if (!full_) squares[row] += factor * amount * amount;
            for (size_t b = a; full_ && b < packed_.size(); ++b)
                squares[row * rows_ + packed_[b].first] += factor * amount * packed_[b].second;
        }
        vector.clear();
    }
};

auto softened_sums(nb::handle source, In<double> count, In<double> prices, double softness, bool full,
                   const Workers& workers) {
    const Table table(source);
    const size_t rows = prices.size();
    // Each chunk has sums of its own, which must not outweigh its points.
    const i64 most_chunks = 1 + table.usage.index.size() / i64(4 * rows * (full ? rows : 1) + 1);
    const i64 chunk_size = std::max(table.chunk_size(), Workers::chunks(table.kinds(), most_chunks));
    std::vector<std::vector<double>> parts(Workers::chunks(table.kinds(), chunk_size));
    std::vector<double> total = Sums(rows, full).all;
    without_gil([&] {
        workers.for_chunks(table.kinds(), chunk_size, [&](i64 chunk, i64 begin, i64 end) {
            Mixture mixture(table, prices.data(), softness);
            Sums sums(rows, full);
            for (i64 kind = begin; kind < end; ++kind)
                if (count(kind) > 0)
                    mixture.load(kind, count(kind)), sums.add(table, mixture, count(kind), softness);
            parts[chunk] = std::move(sums.all);
        });
        for (const auto& part : parts)
            for (size_t k = 0; k < total.size(); ++k) total[k] += part[k];
    });
    return to_numpy(std::move(total));
}

auto round_mixtures(nb::handle source, In<double> count, In<double> prices, double softness,
                    In<double> row_scale) {
    const Table table(source);
    std::vector<i32> base(table.kinds()), points;
    std::vector<double> amounts;
    without_gil([&] {
        Mixture mixture(table, prices.data(), softness);
        Scattered change(prices.size());
        std::vector<double> drift(
            prices.size());    // of the rounded usage from the mixtures', in typical entries
        double overspent = 0;  // the same for the reduced costs
        auto shift = [&](i32 point, double factor) {
            mixture.add_change(point, factor, change);
            for (i32 row : change.places) drift[row] += change.value[row] / row_scale(row);
            change.clear();
        };
        auto growth = [](double before, double by) {
            return std::pow(std::max(before + by, 0.0), 2) - std::pow(std::max(before, 0.0), 2);
        };
        for (i64 kind = 0; kind < table.kinds(); ++kind) {
            mixture.load(kind, count(kind)), base[kind] = mixture.best;
            if (count(kind) != 1) {
                for (const Mixture::Share& share : mixture.others)
                    points.push_back(share.point), amounts.push_back(count(kind) * share.weight);
                continue;
            }
            for (const Mixture::Share& share : mixture.others)
                shift(share.point, -share.weight), overspent -= share.weight * share.reduced / softness;
            double least = 0, reduced = 0;
            for (const Mixture::Share& share : mixture.others) {
                double grown = growth(overspent, share.reduced / softness);
                mixture.add_change(share.point, 1, change);
                for (i32 row : change.places) {
                    const double by = change.value[row] / row_scale(row);
                    grown += by * (2 * drift[row] + by);
                }
                change.clear();
                if (grown < least) least = grown, base[kind] = share.point, reduced = share.reduced;
            }
            if (base[kind] != mixture.best) shift(base[kind], 1), overspent += reduced / softness;
        }
    });
    return std::tuple{to_numpy(std::move(base)), to_numpy(std::move(points)), to_numpy(std::move(amounts))};
}

}  // namespace

KERNEL(module) {
    module.def(
        "softened_sums", softened_sums, "table"_a, "count"_a, "prices"_a, "softness"_a, "full"_a, "workers"_a,
        "Over `count` copies of each kind, end to end: the cheapest priced cost, its softened value, the "
        "mixture's\n"
        "reduced cost, its usage, and the usage's variances or, if `full`, a half of its covariance matrix.");
    module.def("round_mixtures", round_mixtures, "table"_a, "count"_a, "prices"_a, "softness"_a,
               "row_scale"_a,
               "A point for each kind, such that the usage stays near the mixtures'. Kinds of several copies "
               "get their\n"
               "cheapest, and the other points and their amounts follow.");
}
