// Sweeps that never list pairs, for boxes with too many conflicts.
#include "module.hpp"
#include "packing/front.hpp"

namespace {

// A sum for each height. Adds to a range of heights, and finds the largest sum in one.
class Depths {
    struct Node {
        double added = 0, most = 0;  // `most` includes what was added here and below
    };
    i64 size;
    std::vector<Node> nodes;

    double above(i64 node) const {
        double total = 0;
        while (node /= 2) total += nodes[node].added;
        return total;
    }
    template <class Visit>
    void cover(i64 bottom, i64 top, Visit visit) const {
        for (bottom += size, top += size + 1; bottom < top; bottom /= 2, top /= 2) {
            if (bottom % 2) visit(bottom++);
            if (top % 2) visit(--top);
        }
    }

public:
    explicit Depths(size_t heights) : size(i64(std::bit_ceil(heights + 1))), nodes(2 * size) {}

    void add(i32 bottom, i32 top, double amount) {
        cover(bottom, top, [&](i64 node) { nodes[node].added += amount, nodes[node].most += amount; });
        for (i64 node : {bottom + size, top + size})
            while (node /= 2)
                nodes[node].most = nodes[node].added + std::max(nodes[2 * node].most, nodes[2 * node + 1].most);
    }

    // The deepest height of the range, or -1 if none is deeper than `least`.
    i32 deepest(i32 bottom, i32 top, double least) const {
        i64 best = -1;
        if (nodes[1].most <= least) return -1;
        cover(bottom, top, [&](i64 node) {
            if (const double depth = nodes[node].most + above(node); depth > least) least = depth, best = node;
        });
        if (best < 0) return -1;
        while (best < size) best = 2 * best + (nodes[2 * best + 1].most > nodes[2 * best].most);
        return i32(best - size);
    }
};

// Lists all boxes over points where `x` sums to more than `least`. Each box with a positive `x` looks for one
// such point on its right side, unless it is listed already. Stops after `most_entries`.
PackedArrays crowded_points(InMatrix<i32> ranks, In<double> x, double least, i64 most_entries,
                            const Workers& workers) {
    PackedLists rows;
    without_gil([&] {
        Front front(ranks);
        Depths depths(front.events.size());
        std::vector<u8> listed(x.size());
        for (i32 side : front.events) {
            workers.check();
            const i32 box = side / 2, bottom = front.bottom(box), top = front.top(box);
            const bool comes = side % 2 == 0;
            if (const i32 h = comes || listed[box] || x(box) <= 0 ? -1 : depths.deepest(bottom, top, least); h >= 0) {
                front.meeting(h, h, [&](i32 member) { rows.members.push_back(member), listed[member] = true; });
                rows.close();
                if (i64(rows.members.size()) > most_entries) break;
            }
            front.set(box, comes);
            if (x(box) > 0) depths.add(bottom, top, comes ? x(box) : -x(box));
        }
    });
    return to_numpy(std::move(rows));
}

// The boxes that meet none of the `chosen` ones, which are disjoint.
Out<i32> clear_boxes(InMatrix<i32> ranks, In<bool> chosen) {
    std::vector<i32> clear;
    without_gil([&] {
        Front front(ranks);  // holds the boxes that are clear so far
        Heights chosen_sides(front.events.size());
        std::vector<u8> waiting(chosen.size());
        std::vector<i32> met;
        for (i32 side : front.events) {
            const i32 box = side / 2, bottom = front.bottom(box), top = front.top(box);
            const bool comes = side % 2 == 0;
            if (chosen(box)) {
                chosen_sides.set(bottom, comes), chosen_sides.set(top, comes);
                if (comes) front.meeting(bottom, top, [&](i32 other) { met.push_back(other); });
                for (i32 other : met) front.set(other, false), waiting[other] = false;
                met.clear();
            } else if (comes) {
                const i32 next = chosen_sides.from(bottom);
                if (next == Heights::none || (next > top && front.side_at[next] % 2 == 0))
                    front.set(box, true), waiting[box] = true;
            } else if (waiting[box]) front.set(box, false), clear.push_back(box);
        }
    });
    return to_numpy(std::move(clear));
}

// Drops boxes that contain another one which is no lighter, and is in their group or in none. It looks at no
// more than `visits_each` pairs for each box so far, and so may miss some.
Out<i32> undominated_boxes(InMatrix<i32> ranks, In<i32> group, In<i64> weight, i64 visits_each,
                           const Workers& workers) {
    std::vector<i32> kept;
    without_gil([&] {
        Front front(ranks);
        std::vector<u8> dropped(weight.size());
        std::vector<i32> around;
        i64 visits = 0;
        for (i32 side : front.events) {
            workers.check();
            const i32 box = side / 2;
            if (dropped[box]) continue;
            front.set(box, side % 2 == 0);
            if (side % 2 == 0) visits += visits_each;
            else kept.push_back(box);
            if (side % 2 == 0 || visits < 0) continue;
            // With its ends swapped, a range meets the boxes that span it.
            front.meeting(front.top(box), front.bottom(box), [&](i32 other) {
                --visits;
                if (ranks(other, 0) <= ranks(box, 0) && weight(other) <= weight(box) &&
                    (group(box) < 0 || group(box) == group(other)))
                    around.push_back(other);
            });
            for (i32 other : around) front.set(other, false), dropped[other] = true;
            around.clear();
        }
    });
    return to_numpy(std::move(kept));
}

}  // namespace

KERNEL(module) {
    module.def("crowded_points", &crowded_points, "ranks"_a, "x"_a, "least"_a, "most_entries"_a, "workers"_a);
    module.def("undominated_boxes", &undominated_boxes, "ranks"_a, "group"_a, "weight"_a, "visits_each"_a,
               "workers"_a);
    module.def("clear_boxes", &clear_boxes, "ranks"_a, "chosen"_a);
}
