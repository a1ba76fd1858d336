// The last points of a Lagrangian relaxation, and the prices near a centre at which they promise the best
// bound.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrays.hpp"

class Bundle {
public:
    struct Point {
        double cost;
        std::vector<double> usage;
        std::vector<std::pair<i32, double>> columns;
        double share = 0;
    };

    std::vector<Point> points;

    Bundle(std::vector<double> lower, std::vector<double> upper)
        : lower_(std::move(lower)),
          upper_(std::move(upper)),
          side_(lower_.size()),
          mean_(lower_.size()),
          gram_(most_points * most_points) {}

    void add(Point point) {
        point.share = points.empty();
        const size_t place = points.size() < most_points ? points.size() : make_room();
        points.resize(std::max(points.size(), place + 1)), slopes_.resize(points.size());
        points[place] = std::move(point), measure(place);
    }

    // The bound that a point allows at these prices.
    double value(const Point& point, const std::vector<double>& prices) const {
        double sum = point.cost;
        for (size_t i = 0; i < prices.size(); ++i)
            if (prices[i] != 0) sum += prices[i] * ((prices[i] > 0 ? lower_ : upper_)[i] - point.usage[i]);
        return sum;
    }

    // Maximises the least `value` minus |prices - centre|^2 / (2 * stride). Returns the value of the mixture
    // there.
    double propose(const std::vector<double>& centre, double stride, std::vector<double>& prices) {
        double promised = 0;
        for (int pass = 0; pass < 3; ++pass) {
            mix(centre, stride), std::ranges::fill(mean_, 0), promised = 0;
            for (const Point& point : points) {
                promised += point.share * point.cost;
                for (size_t i = 0; point.share > 0 && i < mean_.size(); ++i)
                    mean_[i] += point.share * point.usage[i];
            }
            bool turned = false;
            for (size_t i = 0; i < mean_.size(); ++i) {
                prices[i] = std::max(centre[i] + stride * (lower_[i] - mean_[i]), 0.0) +
                            std::min(centre[i] + stride * (upper_[i] - mean_[i]), 0.0);
                if (prices[i] != 0) promised += prices[i] * ((prices[i] > 0 ? lower_ : upper_)[i] - mean_[i]);
                // The two sides of an equation are alike.
                const int side = upper_[i] - lower_[i] < 1e-5 ? 1 : (prices[i] > 0) - (prices[i] < 0);
                turned |= std::exchange(side_[i], side) != side;
            }
            if (!turned) break;
            for (size_t k = 0; k < points.size(); ++k) measure(k, k + 1);
        }
        return promised;
    }

private:
    static constexpr size_t most_points = 48;

    std::vector<double> lower_, upper_;
    std::vector<int> side_;  // the sign of each row's price
    std::vector<double> mean_, gram_, gradient_;
    std::vector<std::vector<double>> slopes_;

    static double dot(const std::vector<double>& a, const std::vector<double>& b) {
        return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
    }

    void measure(size_t k, size_t others = most_points) {
        slopes_[k].resize(side_.size());
        for (size_t i = 0; i < side_.size(); ++i)
            slopes_[k][i] = side_[i] ? (side_[i] > 0 ? lower_ : upper_)[i] - points[k].usage[i] : 0;
        for (size_t l = 0; l < std::min(others, points.size()); ++l)
            gram_[k * most_points + l] = gram_[l * most_points + k] = dot(slopes_[k], slopes_[l]);
    }

    // The dual quadratic program over the shares, by moving weight between two points at a time.
    void mix(const std::vector<double>& centre, double stride) {
        const size_t count = points.size();
        gradient_.resize(count);
        for (size_t k = 0; k < count; ++k) {
            gradient_[k] = points[k].cost + dot(centre, slopes_[k]);
            for (size_t l = 0; l < count; ++l)
                gradient_[k] += stride * gram_[k * most_points + l] * points[l].share;
        }
        double first = 0;
        for (size_t move = 0; move < 6 * count; ++move) {
            size_t to = 0, from = count;
            for (size_t k = 0; k < count; ++k) {
                if (gradient_[k] < gradient_[to]) to = k;
                if (points[k].share > 0 && (from == count || gradient_[k] > gradient_[from])) from = k;
            }
            const double gain = gradient_[from] - gradient_[to];
            first = std::max(first, gain);
            if (gain <= 1e-3 * first) break;
            const double *a = &gram_[to * most_points], *b = &gram_[from * most_points];
            const double amount = std::min(points[from].share,
                                           gain / std::max(stride * (a[to] - 2 * a[from] + b[from]), 1e-300));
            points[from].share -= amount, points[to].share += amount;
            for (size_t k = 0; k < count; ++k) gradient_[k] += stride * amount * (a[k] - b[k]);
        }
    }

    // Frees the place of the point with the least share, which joins the next least.
    size_t make_room() {
        std::vector<size_t> order(points.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::partial_sort(order, order.begin() + 2, {},
                                  [&](size_t k) { return std::pair(points[k].share, -gradient_[k]); });
        Point &gone = points[order[0]], &kept = points[order[1]];
        if (gone.share == 0) return order[0];
        const double part = gone.share / (gone.share + kept.share);
        kept.share += gone.share, kept.cost += part * (gone.cost - kept.cost);
        for (size_t i = 0; i < mean_.size(); ++i) kept.usage[i] += part * (gone.usage[i] - kept.usage[i]);
        std::vector<std::pair<i32, double>> both;
        both.reserve(kept.columns.size() + gone.columns.size());
        for (const auto& [j, value] : kept.columns) both.emplace_back(j, (1 - part) * value);
        for (const auto& [j, value] : gone.columns) both.emplace_back(j, part * value);
        std::ranges::sort(both), kept.columns.clear();
        for (const auto& [j, value] : both)
            if (!kept.columns.empty() && kept.columns.back().first == j)
                kept.columns.back().second += value;
            else
                kept.columns.emplace_back(j, value);
        return measure(order[1]), order[0];
    }
};
