// The check of a packing. It reads the coordinates as given, and shares no code with the engine.
#include <algorithm>
#include <map>
#include <numeric>

#include "module.hpp"

namespace {

// A coordinate, and whether the shape stops just before it (-1), on it (0) or just after it (1).
using Side = std::pair<double, int>;

std::tuple<i64, i64> overlapping_pair(InMatrix<double> boxes, bool touching) {
    nb::gil_scoped_release release;
    const double* corner = boxes.data();
    auto side = [&](i64 box, int which) {
        const double* low = corner + 4 * box + which % 2;
        const int open = touching && low[0] < low[2];
        return Side(corner[4 * box + which], which < 2 ? open : -open);
    };
    std::vector<std::pair<Side, i64>> arrivals(boxes.shape(0));
    for (i64 box = 0; box < i64(arrivals.size()); ++box) arrivals[box] = {side(box, 0), box};
    std::sort(arrivals.begin(), arrivals.end());
    // Boxes with disjoint heights, by their tops. One that the sweep has passed leaves when it is in the way.
    std::map<Side, i64> front;
    for (const auto& [left, box] : arrivals) {
        auto other = front.lower_bound(side(box, 1));
        for (; other != front.end() && side(other->second, 1) <= side(box, 3); other = front.erase(other))
            if (side(other->second, 2) >= left) return {other->second, box};
        front.emplace_hint(other, side(box, 3), box);
    }
    return {-1, -1};
}

}  // namespace

KERNEL(module) { module.def("overlapping_pair", &overlapping_pair, "boxes"_a, "touching"_a); }
