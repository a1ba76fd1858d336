// Piecewise linear functions of one variable that need not be convex, continuous or defined everywhere.
#pragma once

#include <algorithm>
#include <cmath>

#include "arrays.hpp"

struct Piecewise {
    struct Segment {
        double from, to, value, slope;  // `value` is at `from`

        double at(double x) const { return value + slope * (x - from); }
    };
    struct Point {
        double x, value;
    };

    std::vector<Segment> segments;  // of positive length, in order, sharing at most their ends
    std::vector<Point> points;      // that lie below the segments

    bool empty() const { return segments.empty() && points.empty(); }
    size_t size() const { return segments.size() + points.size(); }
    void clear() { segments.clear(), points.clear(); }

    std::pair<double, double> domain() const {
        double least = segments.empty() ? infinity : segments[0].from,
               most = segments.empty() ? -infinity : segments.back().to;
        for (const Point& point : points) least = std::min(least, point.x), most = std::max(most, point.x);
        return {least, most};
    }

    // The least value within `play` of `x`.
    double at(double x, double play) const {
        double least = on_segments(x, play);
        for (const Point& point : points)
            if (std::abs(point.x - x) <= play) least = std::min(least, point.value);
        return least;
    }

    double on_segments(double x, double play) const {
        double least = infinity;
        for (auto each = std::ranges::lower_bound(segments, x - play, {}, &Segment::to);
             each != segments.end() && each->from <= x + play; ++each)
            least = std::min(least, each->at(std::clamp(x, each->from, each->to)));
        return least;
    }

    // Becomes x -> value + slope * x + self(x - by).
    void shift(double by, double value, double slope = 0) {
        for (Segment& each : segments)
            each.from += by, each.to += by, each.value += value + slope * each.from, each.slope += slope;
        for (Point& point : points) point.x += by, point.value += value + slope * point.x;
    }

    void stretch(double factor) {
        if (factor == 1) return;
        for (Segment& each : segments) {
            if (factor < 0) each = {each.to, each.from, each.at(each.to), each.slope};
            each.from *= factor, each.to *= factor, each.slope /= factor;
        }
        if (factor < 0) std::ranges::reverse(segments);
        for (Point& point : points) point.x *= factor;
    }

    // What only touches the range, or misses it by `play`, is kept as a point.
    void clip(double least, double most, double play) {
        std::erase_if(points,
                      [&](const Point& point) { return point.x < least - play || point.x > most + play; });
        size_t kept = 0;
        for (const Segment each : segments) {
            const double from = std::max(each.from, least), to = std::min(each.to, most);
            if (to > from)
                segments[kept++] = {from, to, each.at(from), each.slope};
            else if (to >= from - play)
                points.push_back({std::min(from, each.to), each.at(std::min(from, each.to))});
        }
        segments.resize(kept);
    }

    void drop_covered_points(double play) {
        if (points.size() > 1) std::ranges::sort(points, {}, &Point::x);
        size_t kept = 0;
        for (const Point point : points) {
            if (on_segments(point.x, play / 16) <= point.value) continue;
            if (kept && point.x - points[kept - 1].x <= play / 16)
                points[kept - 1].value = std::min(points[kept - 1].value, point.value);
            else
                points[kept++] = point;
        }
        points.resize(kept);
    }
};

// Operations that need scratch space.
class PiecewiseAlgebra {
public:
    using Segment = Piecewise::Segment;
    using Segments = std::vector<Segment>;

    // Lowers `f` to `other` wherever that is less.
    void lower_to(Piecewise& f, const Piecewise& other) {
        envelope(f.segments, other.segments, merged_), f.segments.swap(merged_);
        f.points.insert(f.points.end(), other.points.begin(), other.points.end());
    }

    // Makes `out` the least of f(x - amount) + slope * amount, over amounts from 0 to `length`.
    void extend(const Piecewise& f, double length, double slope, Piecewise& out) {
        low_.clear(), high_.clear(), origins_.clear();
        for (const Segment& each : f.segments) {
            const bool gentle = each.slope < slope;
            if (gentle)
                low_.push_back(each);
            else
                high_.push_back(
                    {each.from + length, each.to + length, each.value + slope * length, each.slope});
            origins_.push_back(gentle ? Piecewise::Point{each.to, each.at(each.to)}
                                      : Piecewise::Point{each.from, each.value});
        }
        origins_.insert(origins_.end(), f.points.begin(), f.points.end());
        if (!f.points.empty()) std::ranges::sort(origins_, {}, &Piecewise::Point::x);
        sweep_origins(length, slope);
        envelope(low_, high_, merged_), out.clear(), envelope(merged_, rays_, out.segments);
    }

private:
    Segments low_, high_, rays_, merged_;
    std::vector<Piecewise::Point> origins_, window_;

    // A segment that continues the last one joins it.
    static void append(Segments& out, const Segment& line, double from, double to) {
        if (!(to > from)) return;
        const double value = line.at(from);
        if (!out.empty() && out.back().to == from && out.back().slope == line.slope &&
            std::abs(out.back().at(from) - value) <= 1e-14 * std::abs(value))
            out.back().to = to;
        else
            out.push_back({from, to, value, line.slope});
    }

    // The lower envelope of equally long and steep segments is a minimum over a sliding window.
    void sweep_origins(double length, double slope) {
        rays_.clear(), window_.clear();
        size_t first = 0;
        double done = -infinity;
        auto advance = [&](double until) {
            for (; first < window_.size(); ++first) {
                const auto [x, value] = window_[first];
                const double end = std::min(x + length, until);
                append(rays_, {x, end, value, slope}, std::max(x, done), end), done = std::max(done, end);
                if (x + length > until) break;
            }
        };
        for (const Piecewise::Point& origin : origins_) {
            advance(origin.x);
            while (window_.size() > first &&
                   window_.back().value + slope * (origin.x - window_.back().x) >= origin.value)
                window_.pop_back();
            window_.push_back(origin);
        }
        advance(infinity);
    }

    static void envelope(const Segments& a, const Segments& b, Segments& out) {
        out.clear();
        auto p = a.begin(), q = b.begin();
        double done = -infinity;
        while (p != a.end() && q != b.end()) {
            const double p_from = std::max(p->from, done), q_from = std::max(q->from, done);
            if (p_from < q_from)
                append(out, *p, p_from, done = std::min(p->to, q_from));
            else if (q_from < p_from)
                append(out, *q, q_from, done = std::min(q->to, p_from));
            else
                lower_of(*p, *q, p_from, done = std::min(p->to, q->to), out);
            p += p->to <= done, q += q->to <= done;
        }
        for (; p != a.end(); ++p) append(out, *p, std::max(p->from, done), p->to);
        for (; q != b.end(); ++q) append(out, *q, std::max(q->from, done), q->to);
    }

    static void lower_of(const Segment& p, const Segment& q, double from, double to, Segments& out) {
        const double start = p.at(from) - q.at(from), end = p.at(to) - q.at(to),
                     noise = 1e-14 * (std::abs(p.value) + std::abs(q.value));
        if (start <= noise && end <= noise) return append(out, p, from, to);
        if (start >= -noise && end >= -noise) return append(out, q, from, to);
        const double crossing = std::clamp(from + (to - from) * start / (start - end), from, to);
        append(out, start < 0 ? p : q, from, crossing), append(out, start < 0 ? q : p, crossing, to);
    }
};
