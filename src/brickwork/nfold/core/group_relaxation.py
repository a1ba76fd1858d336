"""For ties: Gomory's group relaxation of a core.

Moves that cost nothing and have thousands of copies can be made as often as needed, in either direction.
The other moves then only have to reach the target modulo their lattice, which has few residues.
"""

import math
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.lattice import echelon_basis

# One pass over this many residues takes a millisecond, and all passes together about a second.
MOST_RESIDUES = 2**17
MOST_WORK = 2**25
# Below this, doubles hold the lattice's vectors and their small combinations exactly.
LARGEST_CHANGE = 2.0**40


@dataclass(frozen=True)
class GroupOptimum:
    bound: float  # on the cost of all amounts that are not negative and reach the target
    amounts: Floats | None  # that reach it at this cost; those of the free moves can be negative


def solve_group_relaxation(change: Floats, cost: Floats, room: Floats, target: Floats) -> GroupOptimum | None:
    """Each move is a row of whole numbers in `change`. Those with most `room` are set free."""
    if np.abs(change).max(initial=0) > LARGEST_CHANGE or np.abs(target).max() > LARGEST_CHANGE:
        return None
    free = _independent(change, np.lexsort((cost, -room)))
    lattice = list(echelon_basis(change[free].astype(int).tolist()).values())
    if (
        len(lattice) < len(target)
        or math.prod(vector[row] for row, vector in enumerate(lattice)) > MOST_RESIDUES
    ):
        return None
    residues = _Residues(lattice)
    bound, amounts = _shortest_path(residues, residues.of(change), cost, int(residues.of(target[None])[0]))
    if amounts is not None:
        amounts[free] += np.rint(np.linalg.solve(change[free].T, target - amounts @ change))
    return GroupOptimum(bound, amounts)


class _Residues:
    """Numbers the classes of whole vectors modulo a lattice with a triangular basis."""

    def __init__(self, lattice: list[list[int]]) -> None:
        self.shape = tuple(vector[row] for row, vector in enumerate(lattice))
        self.count = math.prod(self.shape)
        # The lattice holds `count` times every unit vector, so any entry may be reduced by it.
        self._basis = np.array([[entry % self.count for entry in vector] for vector in lattice])
        self._members = np.column_stack(np.unravel_index(np.arange(self.count), self.shape))

    def of(self, vectors: Floats | Ints) -> Ints:
        rest = vectors.astype(np.int64) % self.count
        for row, size in enumerate(self.shape):
            times, rest[:, row] = np.divmod(rest[:, row], size)
            rest[:, row + 1 :] = (
                rest[:, row + 1 :] - np.outer(times, self._basis[row, row + 1 :])
            ) % self.count
        return np.asarray(np.ravel_multi_index(tuple(rest.T), self.shape))

    def minus(self, residue: int) -> Ints:
        """Each residue, less this one."""
        return self.of(self._members - self._members[residue])


def _shortest_path(residues: _Residues, steps: Ints, cost: Floats, goal: int) -> tuple[float, Floats | None]:
    least, last = np.full(residues.count, np.inf), np.full(residues.count, -1)
    least[0], bound = 0.0, math.inf
    order = np.argsort(cost, kind="stable")
    order = order[np.sort(np.unique(steps[order], return_index=True)[1])]
    before: dict[int, Ints] = {}
    for move in order:
        if (
            cost[move] >= least[goal]
            or len(before) * residues.count > MOST_WORK // residues.count.bit_length()
        ):
            bound = cost[move]
            break
        # Taking the move 1, 2, 4, ... times in turn covers every number of times.
        source = before[move] = residues.minus(steps[move])
        price = cost[move]
        while (better := (further := least[source] + price) < least).any():
            least[better], last[better] = further[better], move
            source, price = source[source], 2 * price
    amounts, residue = np.zeros(len(cost)), goal
    for _ in range(residues.count):
        if last[residue] < 0:
            break
        amounts[last[residue]] += 1
        residue = before[last[residue]][residue]
    return min(bound, float(least[goal])), None if residue else amounts


def _independent(vectors: Floats, order: Ints) -> list[int]:
    """The first vectors, in this order, that span the space."""
    rest, picked = vectors[order], []
    sizes = np.linalg.norm(rest, axis=1)
    for _ in range(vectors.shape[1]):
        outside = np.flatnonzero(np.linalg.norm(rest, axis=1) > 1e-7 * sizes)
        if not len(outside):
            break
        picked.append(int(order[outside[0]]))
        axis = rest[outside[0]] / np.linalg.norm(rest[outside[0]])
        rest = rest - np.outer(rest @ axis, axis)
    return picked
