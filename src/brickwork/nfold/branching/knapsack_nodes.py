"""Nodes of 0-1 knapsack bricks: a bundle method from the parent's prices, and fixing by dynamic programming.

This follows Posta, Ferland and Michelon (2012), for any linking rows and with opening columns.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from brickwork._kernels import bound_knapsack_nodes
from brickwork.model.arrays import Floats, Ints
from brickwork.nfold.branching.knapsacks import Knapsacks
from brickwork.nfold.branching.relaxation import Solved
from brickwork.nfold.formulation.formulation import Formulation
from brickwork.search.state import Search

# Tests turn this off.
FIXING = True
UNDECIDED = 2
# An opening column whose share is further than this from 0 and 1 is branched on before all others.
OPENING_DOUBT = 0.1
QUEUE_BYTES = 2**28
# Of the kernel's work, and of a call to it, in a second.
WORK_RATE, CALL_RATE = 1e9, 2e4


NODE_STEPS, ROOT_STEPS = 25, 150


@dataclass(frozen=True, eq=False)
class Domain:
    columns: NDArray[np.uint8]  # 0, 1 or `UNDECIDED`
    prices: Floats
    stride: float  # how far the prices move for each unit that a row is missed by
    mixture: tuple[Ints, Floats] | None = None  # undecided columns, with their shares


class KnapsackNodes:
    batch = 4

    def __init__(self, knapsacks: Knapsacks, formulation: Formulation, search: Search) -> None:
        self.knapsacks, self.formulation, self.search = knapsacks, formulation, search
        self.columns = len(knapsacks.cost)
        self.most_nodes = QUEUE_BYTES // (self.columns + 64 * len(knapsacks.row_lower) + 1_000)
        self.work = 0.0
        self.opens = np.isin(np.arange(self.columns), knapsacks.opening)
        self._ceiling = formulation.cost_ceiling + formulation.cost_scale

    @property
    def counts(self) -> str:
        return f"{self.columns:,} columns"

    def root(self) -> Domain:
        knapsacks, scale = self.knapsacks, self.formulation.linking.scale
        columns = np.where(knapsacks.lower < knapsacks.upper, UNDECIDED, knapsacks.upper).astype(np.uint8)
        return Domain(columns, 0 * scale, self.formulation.cost_scale / 4)

    def ascend(self) -> Iterator[Solved[Domain] | None]:
        """The root after each round of steps, until one gains little."""
        domain, bound = self.root(), -math.inf
        while solved := self.solve([domain], self.search.target, ROOT_STEPS)[0]:
            yield solved
            if solved.bound - bound <= max(self.search.step / 4, 1e-3 * self.formulation.cost_scale):
                return
            domain, bound = solved.state, solved.bound
        yield None

    def solve(
        self, states: Sequence[Domain], cutoff: float, steps: int = NODE_STEPS
    ) -> list[Solved[Domain] | None]:
        if not states:
            return []
        search, offset = self.search, self.search.program.offset
        search.check()
        columns, prices = (
            np.array([each.columns for each in states]),
            np.array([each.prices for each in states]),
        )
        strides = np.array([each.stride for each in states])
        enough = max(search.step / 50, 1e-4 * self.formulation.cost_scale)
        answers = bound_knapsack_nodes(
            self.knapsacks,
            columns,
            prices,
            strides,
            min(cutoff, self._ceiling) - offset,
            steps,
            enough,
            FIXING,
            search.workers,
        )
        solved: list[Solved[Domain] | None] = []
        for k, (bound, stride, work, value, ones, taken, numbers) in enumerate(answers):
            self.work += work / WORK_RATE + 1 / CALL_RATE
            if value + offset < search.best:
                self._offer(value + offset, ones)
            if bound == math.inf:
                solved.append(None)
                continue
            numbers = numbers.reshape(-1, 3).T
            domain = Domain(columns[k].copy(), prices[k].copy(), stride, (taken, numbers[0]))
            chosen = self.opens[taken] & (np.abs(numbers[0] - 0.5) < 0.5 - OPENING_DOUBT)
            chosen = chosen if chosen.any() else slice(None)
            shares, floors = numbers[0, chosen].clip(1e-3, 1 - 1e-3), numbers[1:, chosen] + offset
            solved.append(Solved(domain, bound + offset, taken[chosen], shares, floors))
        return solved

    def children(self, state: Domain, candidate: int, value: float) -> tuple[Domain, Domain]:
        down, up = state.columns.copy(), state.columns.copy()
        down[candidate], up[candidate] = 0, 1
        return Domain(down, state.prices, state.stride), Domain(up, state.prices, state.stride)

    def _offer(self, value: float, ones: Ints) -> None:
        x = np.zeros(self.columns)
        x[self.formulation.bricks.order[ones]] = 1
        self.search.offer(value, lambda: x)
