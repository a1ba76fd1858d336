"""Dynamic programming over a tree decomposition (Thm 1.7), with a state for each independent subset."""

from brickwork._kernels import Workers, heaviest_by_tables
from brickwork.packing.graph import Graph, Vertices
from brickwork.structure.tree_decomposition import tree_decomposition

# A state is a 64-bit mask.
MOST_WIDTH = 64
# With more states for each vertex, the relaxation is mostly quicker.
STATES_EACH = 1500
# At 17 bytes each, this bounds a thread's memory.
MOST_STATES = 10**7


def solve_by_tables(graph: Graph, workers: Workers) -> Vertices | None:
    """The heaviest choice, or None if the graph is too wide."""
    tree = tree_decomposition(graph.starts, graph.neighbours, MOST_WIDTH)
    if tree is None:
        return None
    states = min(STATES_EACH * len(graph), MOST_STATES)
    solved, chosen = heaviest_by_tables(
        *graph.arrays, tree.order, tree.starts, tree.separators, tree.parent, states, workers
    )
    return chosen if solved else None
