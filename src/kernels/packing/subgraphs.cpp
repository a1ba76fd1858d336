// Induced subgraphs and connected components.
#include "module.hpp"
#include "packing/graph.hpp"

namespace {

// The graph on `kept`, numbered in that order.
PackedArrays induced_lists(In<i64> starts, In<i32> neighbours, In<i32> kept) {
    const ListsView graph(starts, neighbours);
    PackedLists part;
    without_gil([&] {
        std::vector<i32> number(graph.size, -1);
        for (size_t i = 0; i < kept.size(); ++i) number[kept(i)] = i32(i);
        for (size_t i = 0; i < kept.size(); ++i) {
            for (i32 u : graph[kept(i)])
                if (number[u] >= 0) part.members.push_back(number[u]);
            part.close();
        }
    });
    return to_numpy(std::move(part));
}

// The vertices of each component, in breadth-first order.
PackedArrays component_lists(In<i64> starts, In<i32> neighbours) {
    const ListsView graph(starts, neighbours);
    PackedLists components;
    without_gil([&] {
        std::vector<u8> seen(graph.size);
        auto& reached = components.members;
        for (i32 root = 0; root < graph.size; ++root) {
            if (std::exchange(seen[root], true)) continue;
            reached.push_back(root);
            for (size_t next = reached.size() - 1; next < reached.size(); ++next)
                for (i32 u : graph[reached[next]])
                    if (!std::exchange(seen[u], true)) reached.push_back(u);
            components.close();
        }
    });
    return to_numpy(std::move(components));
}

}  // namespace

KERNEL(module) {
    module.def("induced_lists", &induced_lists, "starts"_a, "neighbours"_a, "kept"_a);
    module.def("component_lists", &component_lists, "starts"_a, "neighbours"_a);
}
