// The extreme rays of a cone inside the nonnegative orthant, by the double description method.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include "arrays.hpp"

class Cone {
public:
    static constexpr int most_faces = 128;

    void start(int dimension) {
        dimension_ = faces_ = dimension;
        coordinates_.assign(size_t(dimension) * dimension, 0);
        tight_.assign(dimension, {});
        for (int ray = 0; ray < dimension; ++ray) {
            coordinates_[size_t(ray) * dimension + ray] = 1;
            for (int face = 0; face < dimension; ++face)
                if (face != ray) tight_[ray].add(face);
        }
    }

    void copy(const Cone& other) {
        dimension_ = other.dimension_, faces_ = other.faces_;
        coordinates_ = other.coordinates_, tight_ = other.tight_;
    }

    size_t size() const { return tight_.size(); }
    const double* ray(size_t index) const { return coordinates_.data() + index * dimension_; }

    // Keeps the part where normal . y >= 0, or = 0. Returns false if the rays grow past `most_rays`, or if
    // rounding leaves it in doubt on which side one lies: a lost vertex would make a bound wrong.
    bool cut(const double* normal, bool equality, size_t most_rays) {
        inside_.clear(), outside_.clear(), height_.resize(size());
        for (size_t index = 0; index < size(); ++index) {
            double height = 0, scale = 0;
            for (int k = 0; k < dimension_; ++k) {
                const double term = normal[k] * ray(index)[k];
                height += term, scale += std::abs(term);
            }
            if (std::abs(height) <= surely_on * scale) height = 0;
            else if (std::abs(height) < surely_off * scale) return false;
            else (height > 0 ? inside_ : outside_).push_back(index);
            height_[index] = height;
        }
        if (outside_.empty() && (!equality || inside_.empty())) return true;
        if (faces_ == most_faces) return false;
        const size_t old = size();
        for (size_t a : inside_)
            for (size_t b : outside_) {
                const Faces shared = tight_[a] & tight_[b];
                if (!adjacent(shared, old)) continue;
                if (size() >= old + most_rays) return false;
                add_between(a, b, shared);
            }
        size_t kept = 0;
        for (size_t index = 0; index < size(); ++index) {
            const double height = index < old ? height_[index] : 0;
            if (height < 0 || (equality && height > 0)) continue;
            if (height == 0) tight_[index].add(faces_);
            if (kept != index) std::copy_n(ray(index), dimension_, coordinates_.data() + kept * dimension_);
            tight_[kept++] = tight_[index];
        }
        ++faces_;
        tight_.resize(kept), coordinates_.resize(kept * dimension_);
        return kept <= most_rays;
    }

private:
    // Coordinates are sums of nonnegative terms, so their error stays a small multiple of 1e-16.
    static constexpr double surely_on = 1e-13, surely_off = 1e-10;

    struct Faces {
        u64 low = 0, high = 0;
        void add(int face) { (face < 64 ? low : high) |= u64(1) << face % 64; }
        Faces operator&(const Faces& other) const { return {low & other.low, high & other.high}; }
        bool operator==(const Faces&) const = default;
        int count() const { return std::popcount(low) + (high ? std::popcount(high) : 0); }
    };

    // Two rays span an edge when no third lies on all the faces that they share.
    bool adjacent(const Faces& shared, size_t rays) const {
        if (shared.count() < dimension_ - 2) return false;
        int on_all = 0;
        for (size_t index = 0; index < rays && on_all < 3; ++index) on_all += (tight_[index] & shared) == shared;
        return on_all < 3;
    }

    void add_between(size_t a, size_t b, const Faces& shared) {
        coordinates_.resize(coordinates_.size() + dimension_);
        double* between = coordinates_.data() + size() * dimension_;
        for (int k = 0; k < dimension_; ++k) between[k] = height_[a] * ray(b)[k] - height_[b] * ray(a)[k];
        const double scale = between[0] > 0 ? between[0] : *std::max_element(between, between + dimension_);
        for (int k = 0; k < dimension_; ++k) between[k] /= scale;
        tight_.push_back(shared);
    }

    int dimension_ = 0, faces_ = 0;
    std::vector<double> coordinates_, height_;  // a ray whose first coordinate is not 0 has it equal to 1
    std::vector<Faces> tight_;
    std::vector<size_t> inside_, outside_;
};
