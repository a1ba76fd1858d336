"""Branch-and-bound below a cutoff: dives from the open node with the least bound."""

import math
from dataclasses import dataclass
from typing import Generic

import numpy as np

from brickwork.nfold.branching.relaxation import Relaxation, Solved, State
from brickwork.search.nodes import NodeQueue
from brickwork.search.pseudocosts import Move, PseudoCosts
from brickwork.search.state import Search

# Strong branching solves both children of this many candidates, among those whose pseudocosts are in doubt.
STRONG_CANDIDATES = 6
RELIABLE_COUNT = 1


@dataclass(frozen=True, eq=False)
class _Node(Generic[State]):
    state: State
    solved: Solved[State] | None
    bound: float  # rounded up to a value of the objective
    discrepancies: int  # how often the path to it has not followed a dive


class Tree(Generic[State]):
    """Without `pseudocosts`, it branches on the candidate nearest to rounding up, and goes up first."""

    def __init__(
        self,
        relaxation: Relaxation[State],
        search: Search,
        root: State,
        cutoff: float = math.inf,
        pseudocosts: PseudoCosts | None = None,
        quick: bool = False,
    ) -> None:
        self._width, self._strong = (1, 1) if quick else (relaxation.batch, STRONG_CANDIDATES)
        self.relaxation, self.search, self.pseudocosts, self._cutoff = relaxation, search, pseudocosts, cutoff
        self.queue: NodeQueue[_Node[State]] = NodeQueue()
        self.nodes = 1
        self._push(relaxation.solve([root], self.cutoff)[0], -math.inf, 0, dive=True)

    @property
    def cutoff(self) -> float:
        return min(self._cutoff, self.search.target)

    @property
    def bound(self) -> float:
        """On the root's solutions, unless the search has a better one."""
        return min(self.queue.bound, self.cutoff)

    def step(self) -> None:
        if self.pseudocosts:
            self._branch_strongly()
        else:
            self._go_up()

    def _branch_strongly(self) -> None:
        nodes: list[_Node[State]] = []
        while len(self.queue) and len(nodes) < self._width:
            if (node := self.queue.pop()).bound < self.cutoff:
                nodes.append(node)
        trials = [
            (node, node.solved, place) for node in nodes if node.solved for place in self._choose(node.solved)
        ]
        states = [
            child
            for _, parent, place in trials
            for child in self.relaxation.children(
                parent.state, int(parent.candidates[place]), float(parent.values[place])
            )
        ]
        solved = self.relaxation.solve(states, self.cutoff)
        best: dict[_Node[State], tuple[float, list[Solved[State] | None]]] = {}
        for k, (node, parent, place) in enumerate(trials):
            children = solved[2 * k : 2 * k + 2]
            score = self._learn(parent, place, children)
            if node not in best or score > best[node][0]:
                best[node] = score, children
        for node, (_, (down, up)) in best.items():
            first, second = (down, up) if down and (not up or down.bound < up.bound) else (up, down)
            crowded = len(self.queue) > self.relaxation.most_nodes
            self._push(second, node.bound, node.discrepancies + 1, dive=crowded)
            self._push(first, node.bound, node.discrepancies, dive=True)
        self.nodes += 2 * len(nodes)

    def _go_up(self) -> None:
        """The child below is solved only when its turn comes."""
        if (node := self.queue.pop()).bound >= self.cutoff:
            return
        state, rank = node.state, node.discrepancies
        if node.solved:
            values = node.solved.values
            place = int((values % 1).argmax())
            deep = len(self.queue) > self.relaxation.most_nodes
            down, state = self.relaxation.children(
                state, int(node.solved.candidates[place]), float(values[place])
            )
            self.queue.push(_Node(down, None, node.bound, rank + 1), deep, rank + 1)
        self._push(self.relaxation.solve([state], self.cutoff)[0], node.bound, rank, dive=True)
        self.nodes += 1

    def _push(self, solved: Solved[State] | None, above: float, discrepancies: int, dive: bool) -> None:
        if solved:
            bound = max(self.search.attainable(solved.bound), above)
            if len(solved.candidates):
                self.queue.push(_Node(solved.state, solved, bound, discrepancies), dive, discrepancies)
            else:
                self.queue.close(bound)

    def _choose(self, solved: Solved[State]) -> list[int]:
        part = solved.values - np.floor(solved.values)
        assert self.pseudocosts
        gains = np.maximum(self.pseudocosts.expected(solved.candidates, part), solved.floors - solved.bound)
        gains = np.minimum(gains, self.cutoff - solved.bound) + 1e-6 * gains.mean()
        ranked = np.argsort(-gains[0] * gains[1], kind="stable")[: self._strong]
        doubted = self.pseudocosts.counts[:, solved.candidates[ranked]].min(axis=0) < RELIABLE_COUNT
        doubted[0] = True
        return list(ranked[doubted])

    def _learn(self, parent: Solved[State], place: int, children: list[Solved[State] | None]) -> float:
        """The product of the gains."""
        score, part, room = 1.0, float(parent.values[place] % 1), self.cutoff - parent.bound
        for up, child in enumerate(children):
            gain = max(child.bound - parent.bound, 0) if child else room
            if self.pseudocosts:
                move = Move(int(parent.candidates[place]), bool(up), max(abs(up - part), 0.05), 0.0)
                self.pseudocosts.learn(move, gain)
            score *= (gain if child else 2 * room) + 1e-6 * (room if room < math.inf else 1)
        return score
