"""Slow and obvious answers, and small inputs full of shared edges, corners and degenerate shapes."""

from functools import cache

import numpy as np
import pytest
from scipy import optimize, sparse

from brickwork.packing.graph import Graph


class Oracle:
    @staticmethod
    def boxes(rng, count, side=8, longest=4):
        low = rng.integers(0, side, (count, 2))
        return np.hstack([low, low + rng.integers(0, longest, (count, 2))])

    @staticmethod
    def conflicts(boxes, group=None, touching=False):
        """From the points of a half-integer grid that each shape covers."""
        grid = np.arange(0, 2 * np.max(boxes, initial=0) + 1) / 2
        meets = np.ones((len(boxes), len(boxes)), bool)
        for low, high in ((boxes[:, [axis]], boxes[:, [axis + 2]]) for axis in (0, 1)):
            covers = (low <= grid) & (grid <= high)
            if touching:
                covers &= (low == high) | ((low < grid) & (grid < high))
            meets &= covers.astype(np.float32) @ covers.T > 0
        if group is not None:
            meets |= (group[:, None] == group) & (group >= 0)
        np.fill_diagonal(meets, False)
        return meets

    @staticmethod
    def heaviest(conflicts, weight, most=None):
        masks = [sum(1 << int(u) for u in np.flatnonzero(row)) for row in conflicts]
        weight = weight.tolist()

        @cache
        def best(among, room):
            if not among or room == 0:
                return 0
            v = among.bit_length() - 1
            rest = among ^ 1 << v
            return max(best(rest, room), weight[v] + best(rest & ~masks[v], room and room - 1))

        return best((1 << len(weight)) - 1, most)

    @staticmethod
    def by_highs(boxes, weight, group=None, most=None):
        """One row for each grid point of closed integer boxes, and for each group."""
        side = boxes.max() + 1
        cells = [
            (x * side + y, box)
            for box, (left, bottom, right, top) in enumerate(boxes.tolist())
            for x in range(left, right + 1)
            for y in range(bottom, top + 1)
        ]
        if group is not None:
            cells += [(side * side + label, box) for box, label in enumerate(group)]
        rows = [optimize.LinearConstraint(sparse.csr_array((np.ones(len(cells)), np.transpose(cells))), ub=1)]
        if most is not None:
            rows.append(optimize.LinearConstraint(np.ones(len(boxes)), ub=most))
        answer = optimize.milp(
            -weight, constraints=rows, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
        )
        return -answer.fun

    @staticmethod
    def graph(conflicts, weight):
        lists = sparse.csr_array(conflicts)
        return Graph(lists.indptr.astype(np.int64), lists.indices.astype(np.int32), weight.astype(np.int64))

    @classmethod
    def graphs(cls, count, sizes):
        """Random graphs of any density, with equal, tied and spread weights, and their matrices."""
        for seed in range(count):
            rng = np.random.default_rng(seed)
            size = rng.integers(*sizes)
            upper = np.triu(rng.random((size, size)) < rng.uniform(0.08, 0.5), 1)
            weight = rng.integers(*[(1, 2), (1, 4), (1, 1000), (90, 100)][seed % 4], size)
            yield cls.graph(upper | upper.T, weight), upper | upper.T

    @staticmethod
    def valid(conflicts, chosen):
        return len(set(chosen.tolist())) == len(chosen) and not conflicts[np.ix_(chosen, chosen)].any()


@pytest.fixture(scope="session")
def oracle():
    return Oracle
