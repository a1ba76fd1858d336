"""Branch and cut on one connected graph, in steps that the caller can interleave with other work."""

import math
from collections.abc import Generator, Iterator
from typing import TypeAlias

import numpy as np

from brickwork._kernels import Workers
from brickwork.packing.graph import NOTHING, Graph, Reduction, Vertices
from brickwork.packing.nodes import Branch, Node
from brickwork.packing.tables import solve_by_tables

# Each step yields its work, counted in list entries read. Counts, unlike clocks, make runs repeatable.
Steps: TypeAlias = Iterator[int]
# What Python spends on a step, and what reducing or looking for cuts costs for each edge, in that unit.
STEP_WORK = 200_000
EDGE_WORK = 100

# Rounds of cuts go on while the last few closed this share of the gap. The root is given more patience,
# because its cuts serve every node.
LEAST_PROGRESS = 0.1
ROOT_PATIENCE = 5
NODE_PATIENCE = 1
# Cliques are the strongest rows, so the root looks for nothing else in its first rounds.
CLIQUE_ROUNDS = 3
# Folding loses the cuts, so a node starts afresh only when that leaves at most this share of the graph.
FRESH_SHARE = 0.6
# Fixed vertices are removed once they are this share of a node: fewer do not pay for the copy.
FIXED_SHARE = 0.1
# Waiting nodes keep their graphs and cuts up to about this many entries, a few hundred megabytes.
WAITING_ENTRIES = 2 * 10**7


class Proof:
    """Looks for the heaviest choice that outweighs `floor`, and may miss it by `slack`."""

    def __init__(self, graph: Graph, workers: Workers, floor: int = 0, slack: int = 0) -> None:
        self.graph, self.workers, self.floor, self.slack = graph, workers, floor, slack
        self.chosen, self.value = NOTHING, 0
        self.bound = sum(graph.weight.tolist())  # on the optimum, if that is above `floor`
        self.x = np.ones(len(graph))  # the root's fractional choice
        self._open: list[Branch] = []
        self._rounds = 0

    @property
    def needed(self) -> int:
        """The least weight that is still worth finding."""
        return max(self.value, self.floor) + self.slack + 1

    @property
    def finished(self) -> bool:
        return self.bound < self.needed

    def offer(self, chosen: Vertices) -> None:
        self.chosen = self.graph.merged(self.chosen, chosen)
        self.value = self.graph.value(self.chosen)

    def steps(self) -> Steps:
        graph = self.graph
        if (best := solve_by_tables(graph, self.workers)) is not None:
            self.offer(best)
            self.bound = self.value
            return
        self._open = [Branch(np.arange(len(graph), dtype=np.int32), NOTHING, 0, self.bound)]
        at_root = True
        while self._open:
            if not isinstance(branch := self._open.pop(), Node):
                branch = branch.opened(graph, self.workers)
                yield STEP_WORK + EDGE_WORK * len(branch.graph.neighbours)
            node = yield from self._tighten(branch, at_root)
            at_root = False
            if node is not None and not (yield from self._solve_afresh(node)):
                later, first = node.children()
                room = len(self._open) * later.entries < WAITING_ENTRIES
                self._open += [later if room else later.bare(), first]
            self._review_bound()

    def _review_bound(self, *current: Node) -> None:
        bounds = [node.bound for node in (*self._open, *current)]
        self.bound = min(self.bound, max([self.needed - 1, *bounds]))

    def _tighten(self, node: Node, at_root: bool) -> Generator[int, None, Node | None]:
        """Add cuts and fix vertices while that pays. Returns what is left of the node, if anything."""
        patience = ROOT_PATIENCE if at_root else NODE_PATIENCE
        bounds: list[float] = [node.bound] if not at_root else []
        while node.bound >= self.needed:
            relaxation = node.relaxation
            work = relaxation.improve(self.needed - node.gained, self.workers)
            bounds.append(min([node.gained + relaxation.bound, *bounds[-1:]]))
            node.bound = min(node.bound, node.gained + math.floor(relaxation.bound))
            self.offer(np.concatenate([node.taken, node.free[node.graph.greedy(relaxation.appeal)]]))
            self._review_bound(node)
            if at_root:
                self.x = np.zeros(len(self.graph))
                self.x[node.taken], self.x[node.free] = 1, relaxation.x
            yield work + STEP_WORK + EDGE_WORK * len(node.graph.neighbours)
            if node.bound < self.needed:
                break
            gap = bounds[-1] - self.needed + 1
            stalled = len(bounds) > patience and bounds[-1 - patience] - bounds[-1] < LEAST_PROGRESS * gap
            taken, barred = relaxation.settled(self.needed - node.gained)
            if not node.graph.independent(taken):
                break
            if stalled or len(taken) + barred.sum() > FIXED_SHARE * len(barred):
                node = node.narrowed(taken, barred)
            if stalled or len(node.free) <= FRESH_SHARE * len(self.graph):
                return node
            self._rounds += 1
            node.relaxation.add_cliques(node.graph, self.workers)
            if self._rounds > CLIQUE_ROUNDS:
                node.relaxation.add_cuts(self._rounds, self.workers)
        return None

    def _solve_afresh(self, node: Node) -> Generator[int, None, bool]:
        """Finish the node by proofs of their own, if reductions break it into much smaller graphs."""
        reduction = Reduction(node.graph, self.workers)
        parts = reduction.graph.components()
        yield STEP_WORK + EDGE_WORK * len(node.graph.neighbours)
        if parts and len(parts[-1][1]) > FRESH_SHARE * len(self.graph):
            return False
        chosen, value = [NOTHING], node.gained + reduction.gained
        for number, (members, part) in enumerate(parts, 1):
            # Only for the last part is it known what it has to reach.
            floor = max(self.value, self.floor) - value if number == len(parts) else 0
            proof = Proof(part, self.workers, floor, self.slack // len(parts))
            yield from proof.steps()
            chosen.append(members[proof.chosen])
            value += proof.value
        self.offer(np.concatenate([node.taken, node.free[reduction.lift(np.concatenate(chosen))]]))
        return True
