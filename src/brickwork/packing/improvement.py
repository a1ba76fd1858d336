"""Heavier choices, by annealing and by solving windows exactly around the best choice so far."""

import numpy as np

from brickwork import _kernels
from brickwork._kernels import Workers
from brickwork.model.arrays import Floats
from brickwork.packing.graph import NOTHING, Graph, Reduction, Vertices, where
from brickwork.packing.proof import EDGE_WORK, STEP_WORK
from brickwork.packing.tables import solve_by_tables

# Relative to a vertex's weight: above the first temperature a choice melts, and below the last it is frozen.
HOT, COLD = 0.25, 0.06
FIRST_SWEEPS = 200
# What a sweep costs for each vertex and each edge, in the unit of `proof.Steps`.
SWEEP_WORK = 5, 0.5
# One annealing run stays below this work, so that results come in every second or so.
LONGEST_RUN = 6e8
# Windows start at this many vertices, and grow or shrink by this factor to where tables just solve them.
FIRST_WINDOW = 150
WINDOW_GROWTH = 1.3
UNSOLVED_SHARE = 0.1
# The relaxation is taken to reject a vertex that it uses less than this.
UNUSED = 0.01


def anneal(graph: Graph, chosen: Vertices, sweeps: int, seed: int, workers: Workers) -> Vertices:
    """A choice that is no lighter than `chosen`."""
    temperatures = np.geomspace(HOT, COLD, sweeps)
    return _kernels.anneal(*graph.arrays, graph.weight.astype(float), chosen, temperatures, seed, workers)


class Improver:
    """Takes turns between its methods, on the whole graph and on the vertices that the relaxation uses."""

    def __init__(self, graph: Graph, workers: Workers, seed: list[int]) -> None:
        self.graph, self.workers = graph, workers
        self._random = np.random.default_rng(seed)
        self._methods = [(method, core) for core in (True, False) for method in (self._anneal, self._windows)]
        self._gain = np.zeros(len(self._methods))
        self._work = np.zeros(len(self._methods))
        self._sweeps = FIRST_SWEEPS
        self._window = {True: float(FIRST_WINDOW), False: float(FIRST_WINDOW)}

    def step(self, chosen: Vertices, x: Floats) -> tuple[Vertices, int]:
        """A choice that is no lighter than `chosen`, and the work that it took."""
        # Each method gets some of the work, and those that gained lately get most.
        turn = int(np.argmin(self._work / (self._gain + self._gain.mean() / 2 + 1e-9)))
        method, core = self._methods[turn]
        held = self.graph.flags(chosen)
        kept = where(held | (x > UNUSED) | (not core))
        found, work = method(self.graph.induced(kept), where(held[kept]), core)
        better = self.graph.merged(chosen, kept[found])
        self._gain[turn] = self._gain[turn] / 2 + self.graph.value(better) - self.graph.value(chosen)
        self._work[turn] += work
        return better, work

    def _seed(self) -> int:
        return int(self._random.integers(2**63))

    def _anneal(self, graph: Graph, chosen: Vertices, _core: bool) -> tuple[Vertices, int]:
        each = SWEEP_WORK[0] * len(graph) + SWEEP_WORK[1] * len(graph.neighbours)
        sweeps = int(min(self._sweeps, max(LONGEST_RUN / each, FIRST_SWEEPS)))
        self._sweeps = 2 * sweeps
        return anneal(graph, chosen, sweeps, self._seed(), self.workers), int(sweeps * each) + STEP_WORK

    def _windows(self, graph: Graph, chosen: Vertices, core: bool) -> tuple[Vertices, int]:
        """Cut the graph into windows that hold all of `chosen`, elsewhere each time, as Baker does."""
        inside = _kernels.cut_windows(
            graph.starts, graph.neighbours, chosen, int(self._window[core]), self._seed()
        )
        reduction = Reduction(graph.induced(inside), self.workers)
        found, unsolved, work = [NOTHING], 0, STEP_WORK + EDGE_WORK * len(graph.neighbours)
        for members, part in reduction.graph.components():
            if (best := solve_by_tables(part, self.workers)) is None:
                best, unsolved = part.greedy(), unsolved + len(part)
            found.append(members[best])
            work += STEP_WORK + 2 * EDGE_WORK * len(part.neighbours)
        growth = WINDOW_GROWTH if unsolved <= UNSOLVED_SHARE * len(inside) else 1 / WINDOW_GROWTH
        self._window[core] = min(self._window[core] * growth, len(self.graph))
        return inside[reduction.lift(np.concatenate(found))], work
