// A sum of millions of doubles that does not drift, on any processor (Neumaier 1974).
#pragma once

#include <cmath>

class CompensatedSum {
public:
    void operator+=(double term) {
        const double sum = sum_ + term, kept = sum - sum_;
        lost_ += (sum_ - (sum - kept)) + (term - kept);
        sum_ = sum;
    }

    explicit operator double() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

private:
    double sum_ = 0, lost_ = 0;
};
