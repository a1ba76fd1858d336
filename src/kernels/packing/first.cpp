// A choice in one pass over the coordinates as given, before any conflict is listed.
#include <map>

#include "module.hpp"
#include "packing/graph.hpp"

namespace {

// From left to right, a closed box takes the place of the chosen ones that it meets if it outweighs them,
// and they are at most `most_replaced`. Groups are below the number of boxes.
Out<i32> sweep_choice(InMatrix<double> boxes, In<i32> group, In<i64> weight, i32 most_replaced,
                      const Workers& workers) {
    std::vector<i32> chosen;
    without_gil([&] {
        std::vector<std::pair<double, i32>> arrivals(weight.size());
        for (i32 box = 0; box < i32(weight.size()); ++box) arrivals[box] = {boxes(box, 0), box};
        std::ranges::sort(arrivals);
        std::vector<u8> taken(weight.size()), group_taken(weight.size());
        auto mark = [&](i32 box, bool on) {
            taken[box] = on;
            if (group(box) >= 0) group_taken[group(box)] = on;
        };
        std::map<double, i32> front;  // chosen boxes with disjoint heights, by their tops
        for (const auto& [left, box] : arrivals) {
            workers.check();
            if (group(box) >= 0 && group_taken[group(box)]) continue;
            i64 gain = weight(box);
            i32 met = 0;
            auto other = front.lower_bound(boxes(box, 1));
            while (gain > 0 && other != front.end() && boxes(other->second, 1) <= boxes(box, 3)) {
                if (boxes(other->second, 2) < left) other = front.erase(other);
                else gain = ++met > most_replaced ? 0 : gain - weight(other++->second);
            }
            if (gain <= 0) continue;
            while (met--) mark((--other)->second, false), other = front.erase(other);
            front.emplace_hint(other, boxes(box, 3), box), mark(box, true);
        }
        for (i32 box = 0; box < i32(taken.size()); ++box)
            if (taken[box]) chosen.push_back(box);
    });
    return to_numpy(std::move(chosen));
}

}  // namespace

KERNEL(module) {
    module.def("sweep_choice", &sweep_choice, "boxes"_a, "group"_a, "weight"_a, "most_replaced"_a, "workers"_a);
}
