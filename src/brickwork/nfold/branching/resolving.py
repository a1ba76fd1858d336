"""Solutions for 0-1 knapsack bricks: a dive, and then small trees over a few bricks of the incumbent."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.segments import owners
from brickwork.nfold.branching.knapsack_nodes import UNDECIDED, Domain, KnapsackNodes
from brickwork.nfold.branching.relaxation import Solved
from brickwork.nfold.branching.tree import Tree
from brickwork.search.pseudocosts import PseudoCosts

# A step of a dive sets this share of the columns that the mixture takes.
DIVING_SHARE = 1 / 6
NODES = 40
FIRST_COLUMNS = 20.0


class Resolving:
    def __init__(self, relaxation: KnapsackNodes, root: Solved[Domain]) -> None:
        self.relaxation, self.search, self.root = relaxation, relaxation.search, root
        self.knapsacks = knapsacks = relaxation.knapsacks
        self.brick_of = owners(knapsacks.starts)
        self._random = np.random.default_rng(self.search.seed)
        self._sizes = [FIRST_COLUMNS, FIRST_COLUMNS]
        self._pseudocosts = PseudoCosts(relaxation.columns)

    def run(self) -> Iterator[float]:
        """Yields the work of each dive or neighbourhood, and never ends."""
        for turn in itertools.count():
            began = self.relaxation.work
            if (x := self.search.solution()) is None or turn % 64 == 0:
                self._dive(noise=0.3 if turn else 0.0)
            else:
                ones = np.flatnonzero(x[self.relaxation.formulation.bricks.order] > 0.5)
                self._solve_again(ones, turn % 2)
            yield self.relaxation.work - began

    def _dive(self, noise: float) -> None:
        """After a dead end, fewer columns are set at once, and at last the surest one is cleared."""
        relaxation, search = self.relaxation, self.search
        path, setbacks = [(self.root, DIVING_SHARE)], 0
        while path and setbacks < NODES:
            solved, share = path.pop()
            assert solved.state.mixture
            columns, shares = solved.state.mixture
            if relaxation.opens[solved.candidates[0]]:
                columns, shares = solved.candidates, solved.values
            ranked = columns[np.argsort(noise * self._random.random(len(shares)) - shares, kind="stable")]
            count = max(int(share * shares.sum()), 1)
            fixed, known = solved.state.columns.copy(), search.best
            fixed[ranked[:count]] = share > 0
            if share:
                path.append((solved, share / 3 if count > 1 else 0))
            if child := relaxation.solve([replace(solved.state, columns=fixed)], math.inf)[0]:
                path.append((child, DIVING_SHARE))
            setbacks += not child
            if search.best < known or (known < math.inf and setbacks > NODES / 5):
                return

    def _solve_again(self, ones: Ints, kind: int) -> None:
        relaxation, search = self.relaxation, self.search
        ones = ones[~relaxation.opens[ones]]
        freed = (self._related_bricks if kind else self._doubtful_columns)(ones, self._sizes[kind])
        root = self.root.state
        columns = root.columns.copy()
        kept = ones[~freed]
        columns[kept[columns[kept] == UNDECIDED]] = 1
        known = search.best
        tree = Tree(
            relaxation, search, replace(root, columns=columns), math.inf, self._pseudocosts, quick=True
        )
        while len(tree.queue) and tree.nodes < NODES:
            tree.step()
        if search.best == known:
            self._sizes[kind] = min(
                max(self._sizes[kind] * (1 / 1.1 if len(tree.queue) else 1.1), 2), len(ones)
            )

    def _shares(self) -> Floats:
        assert self.root.state.mixture
        shares: Floats = (self.root.state.columns == 1).astype(float)
        shares[self.root.state.mixture[0]] = self.root.state.mixture[1]
        return shares

    def _doubtful_columns(self, ones: Ints, size: float) -> Flags:
        """Mostly those that the root's mixture takes least."""
        keys = (self._shares()[ones] + 0.2) * self._random.random(len(ones))
        return np.asarray(keys <= np.sort(keys)[min(int(size), len(ones) - 1)]) if len(ones) else ones > 0

    def _related_bricks(self, ones: Ints, size: float) -> Flags:
        """The bricks that hold the rows in which some brick has its cheapest columns."""
        knapsacks, bricks = self.knapsacks, len(self.knapsacks.capacity)
        seed = int(self._random.integers(bricks))
        own = np.arange(knapsacks.starts[seed], knapsacks.starts[seed + 1])
        entries = abs(knapsacks.linking[own])
        rank = np.argsort(np.argsort(knapsacks.cost[own] - knapsacks.linking[own] @ self.root.state.prices))
        wanted = entries.T @ (self._random.random(len(own)) / (rank + 3.0) ** 2)
        appeal = np.bincount(self.brick_of[ones], np.asarray(abs(knapsacks.linking[ones]) @ wanted), bricks)
        appeal[seed] = math.inf
        order = np.argsort(-appeal, kind="stable")
        held = np.bincount(self.brick_of[ones], minlength=bricks)[order]
        # With few large bricks, a part of each is freed.
        chosen = order[: max(np.searchsorted(np.cumsum(held), size) + 1, 3)]
        inside = np.isin(self.brick_of[ones], chosen)
        return np.asarray(inside & (self._random.random(len(ones)) * inside.sum() < 1.5 * size))
