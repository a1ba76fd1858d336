// Elimination orders, and the heaviest independent set by dynamic programming along one.
#include <bit>
#include <queue>

#include "module.hpp"
#include "packing/graph.hpp"

namespace {

// Eliminates a vertex of least degree while one has at most `most_width` neighbours.
std::tuple<Out<i32>, PackedArrays> eliminate_by_degree(In<i64> starts, In<i32> neighbours, i64 most_width) {
    const ListsView graph(starts, neighbours);
    std::vector<i32> order;
    PackedLists bags;
    without_gil([&] {
        std::vector<std::vector<i32>> around(graph.size);
        std::vector<u8> gone(graph.size);
        std::priority_queue<std::pair<i32, i32>, std::vector<std::pair<i32, i32>>, std::greater<>> next;
        for (i32 v = 0; v < graph.size; ++v) {
            around[v].assign(graph[v].begin(), graph[v].end());
            next.emplace(i32(around[v].size()), v);
        }
        VertexMarks known(graph.size);
        while (!next.empty() && next.top().first <= most_width) {
            const auto [degree, v] = next.top();
            next.pop();
            if (gone[v] || degree != i32(around[v].size())) continue;
            gone[v] = true;
            order.push_back(v);
            const auto bag = std::move(around[v]);
            bags.members.insert(bags.members.end(), bag.begin(), bag.end());
            bags.close();
            for (i32 u : bag) {
                std::erase(around[u], v);
                known.assign(around[u]);
                for (i32 other : bag)
                    if (other != u && !known.has(other)) around[u].push_back(other);
                next.emplace(i32(around[u].size()), u);
            }
        }
    });
    return {to_numpy(std::move(order)), to_numpy(std::move(bags))};
}

// For each independent subset of a separator, the most that the vertices eliminated below it can add.
class Tables {
    struct Table {
        std::vector<u64> subsets;  // rising
        std::vector<i64> value;
        std::vector<u8> takes;
        u64 blockers = 0;  // the separator's neighbours of the eliminated vertex
        std::vector<i32> children;

        i64 find(u64 subset) const {
            return std::lower_bound(subsets.begin(), subsets.end(), subset) - subsets.begin();
        }
    };
    ListsView graph, separators;
    const i32* order;
    std::vector<Table> tables;
    std::vector<i32> slot;

    void number(i32 step, bool on) {
        i32 next = 0;
        for (i32 u : separators[step]) slot[u] = on ? next++ : -1;
    }
    u64 neighbours_of(i32 v) const {
        u64 mask = 0;
        for (i32 u : graph[v])
            if (slot[u] >= 0) mask |= u64(1) << slot[u];
        return mask;
    }

    void add_child(i32 step, i32 child, std::vector<i64>& with) {
        Table &table = tables[step], &below = tables[child];
        u64 image[64] = {}, shared = 0, own = 0, bit = 1;
        for (i32 u : separators[child]) {
            if (u == order[step]) own = bit;
            else image[slot[u]] = bit, shared |= u64(1) << slot[u];
            bit <<= 1;
        }
        for (size_t s = 0; s < table.subsets.size(); ++s) {
            u64 subset = 0;
            for (u64 rest = table.subsets[s] & shared; rest; rest &= rest - 1)
                subset |= image[std::countr_zero(rest)];
            table.value[s] += below.value[below.find(subset)];
            if (!(table.subsets[s] & table.blockers)) with[s] += below.value[below.find(subset | own)];
        }
        below.value = std::vector<i64>();
    }

public:
    Tables(ListsView graph, ListsView separators, const i32* order)
        : graph(graph), separators(separators), order(order), tables(graph.size), slot(graph.size, -1) {}

    bool list_subsets(i64 most_states) {
        // The widest separators come last, so going backwards gives up soonest.
        for (i32 step = graph.size; step--;) {
            auto& subsets = tables[step].subsets = {0};
            number(step, true);
            for (i32 u : separators[step]) {
                const u64 conflicts = neighbours_of(u);
                for (size_t s = 0, known = subsets.size(); s < known; ++s)
                    if (!(subsets[s] & conflicts)) subsets.push_back(subsets[s] | u64(1) << slot[u]);
                // Neighbouring separators are about as large.
                if (i64(subsets.size()) > most_states / 4 + 16) return false;
            }
            tables[step].blockers = neighbours_of(order[step]);
            number(step, false);
            if ((most_states -= i64(subsets.size())) < 0) return false;
        }
        return true;
    }

    void fill(const i64* weight, const i32* parent, const Workers& workers) {
        for (i32 step = 0; step < graph.size; ++step) {
            workers.check();
            Table& table = tables[step];
            const size_t states = table.subsets.size();
            std::vector<i64> with(states, weight[order[step]]);
            table.value.assign(states, 0);
            table.takes.assign(states, false);
            number(step, true);
            for (i32 child : table.children) add_child(step, child, with);
            number(step, false);
            for (size_t s = 0; s < states; ++s)
                if (!(table.subsets[s] & table.blockers) && with[s] > table.value[s])
                    table.value[s] = with[s], table.takes[s] = true;
            if (parent[step] >= 0) tables[parent[step]].children.push_back(step);
        }
    }

    std::vector<i32> trace_back() const {
        std::vector<u8> taken(graph.size);
        std::vector<i32> chosen;
        for (i32 step = graph.size; step--;) {
            u64 subset = 0, bit = 1;
            for (i32 u : separators[step]) subset |= taken[u] ? bit : 0, bit <<= 1;
            if ((taken[order[step]] = tables[step].takes[tables[step].find(subset)]))
                chosen.push_back(order[step]);
        }
        return chosen;
    }
};

// Separators hold at most 64 vertices. Returns false if the tables would need too many states.
std::tuple<bool, Out<i32>> heaviest_by_tables(In<i64> starts, In<i32> neighbours, In<i64> weight, In<i32> order,
                                              In<i64> separator_starts, In<i32> separators, In<i32> parent,
                                              i64 most_states, const Workers& workers) {
    std::vector<i32> chosen;
    const bool solved = without_gil([&] {
        Tables tables({starts, neighbours}, {separator_starts, separators}, order.data());
        if (!tables.list_subsets(most_states)) return false;
        tables.fill(weight.data(), parent.data(), workers);
        chosen = tables.trace_back();
        return true;
    });
    return {solved, to_numpy(std::move(chosen))};
}

}  // namespace

KERNEL(module) {
    module.def("eliminate_by_degree", &eliminate_by_degree, "starts"_a, "neighbours"_a, "most_width"_a);
    module.def("heaviest_by_tables", &heaviest_by_tables, "starts"_a, "neighbours"_a, "weight"_a, "order"_a,
               "separator_starts"_a, "separators"_a, "parent"_a, "most_states"_a, "workers"_a);
}
