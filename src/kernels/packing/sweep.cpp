// Sweeps over closed boxes: their maximal cliques, and the pairs that meet.
#include "module.hpp"
#include "packing/front.hpp"

namespace {

// A peak is a bottom whose next side on the front is a top. The boxes over it form a maximal clique
// when one of them is about to leave, and none has left since the last one came.
std::tuple<bool, PackedArrays> maximal_cliques(InMatrix<i32> ranks, i64 most_entries, const Workers& workers) {
    PackedLists cliques;
    const bool complete = without_gil([&] {
        Front front(ranks);
        Heights sides(front.events.size()), peaks = sides, fresh = sides;
        auto review = [&](i32 h) {
            if (h == Heights::none) return;
            const bool peak = front.side_at[h] % 2 == 0 && sides.from(h) == h && front.side_at[sides.from(h + 1)] % 2;
            peaks.set(h, peak);
            if (!peak) fresh.set(h, false);
        };
        for (i32 side : front.events) {
            workers.check();
            const i32 box = side / 2, bottom = front.bottom(box), top = front.top(box);
            const bool comes = side % 2 == 0;
            for (i32 h = bottom; !comes && (h = fresh.from(h)) < top;) {
                front.meeting(h, h, [&](i32 member) { cliques.members.push_back(member); });
                cliques.close();
                fresh.set(h, false);
                if (i64(cliques.members.size()) > most_entries) return cliques = {}, false;
            }
            front.set(box, comes);
            sides.set(bottom, comes), sides.set(top, comes);
            for (i32 h : {sides.before(bottom), bottom, sides.before(top)}) review(h);
            for (i32 h = bottom; comes && (h = peaks.from(h)) < top; ++h) fresh.set(h, true);
        }
        return true;
    });
    return {complete, to_numpy(std::move(cliques))};
}

// How many pairs of boxes meet, without listing them.
i64 count_meetings(InMatrix<i32> ranks) {
    nb::gil_scoped_release release;
    const Front front(ranks);
    const i32 size = i32(front.events.size());
    std::vector<i32> bottoms(size + 1), tops(size + 1);  // Fenwick trees
    auto add = [&](auto& tree, i32 h, i32 change) {
        for (++h; h <= size; h += h & -h) tree[h] += change;
    };
    auto below = [](const auto& tree, i32 h) {
        i64 count = 0;
        for (; h; h &= h - 1) count += tree[h];
        return count;
    };
    i64 pairs = 0;
    for (i32 side : front.events) {
        const i32 bottom = front.bottom(side / 2), top = front.top(side / 2), change = side % 2 ? -1 : 1;
        if (change > 0) pairs += below(bottoms, top) - below(tops, bottom);
        add(bottoms, bottom, change), add(tops, top, change);
    }
    return pairs;
}

// Each box's neighbours: those that meet it, and those of its group. Groups are below the number of boxes.
PackedArrays conflict_lists(InMatrix<i32> ranks, In<i32> groups, const Workers& workers) {
    PackedLists graph;
    without_gil([&] {
        const i32 size = i32(groups.size()), *group = groups.data();
        Front front(ranks);
        PackedLists earlier;
        std::vector<i32> arrivals, last(size, -1), previous(size);
        graph.starts.assign(size + 2, 0);
        for (i32 side : front.events) {
            workers.check();
            const i32 box = side / 2, own = group[box];
            if (side % 2 == 0) {
                auto join = [&](i32 other) {
                    earlier.members.push_back(other);
                    ++graph.starts[box + 2], ++graph.starts[other + 2];
                };
                front.meeting(front.bottom(box), front.top(box), [&](i32 other) {
                    if (own < 0 || group[other] != own) join(other);
                });
                if (own >= 0) {
                    for (i32 other = last[own]; other >= 0; other = previous[other]) join(other);
                    previous[box] = std::exchange(last[own], box);
                }
                earlier.close();
                arrivals.push_back(box);
            }
            front.set(box, side % 2 == 0);
        }
        std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
        graph.members.resize(graph.starts.back());
        for (i32 turn = 0; turn < size; ++turn)
            for (i32 other : earlier[turn]) {
                graph.members[graph.starts[arrivals[turn] + 1]++] = other;
                graph.members[graph.starts[other + 1]++] = arrivals[turn];
            }
        graph.starts.pop_back();
    });
    return to_numpy(std::move(graph));
}

}  // namespace

KERNEL(module) {
    module.def("maximal_cliques", &maximal_cliques, "ranks"_a, "most_entries"_a, "workers"_a);
    module.def("count_meetings", &count_meetings, "ranks"_a);
    module.def("conflict_lists", &conflict_lists, "ranks"_a, "groups"_a, "workers"_a);
}
