"""What the answers so far say about the best prices."""

from brickwork.theory.exact.program import NONNEGATIVE, Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Vector
from brickwork.theory.exact.rounds import Algorithm, sign_of
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.exact.symbolic import Number, dot


class Cell:
    """The open polyhedron where `normal @ prices + offset > 0` for each wall.

    Only a hyperplane that crosses it becomes a wall. So it is never empty, and the answers stay consistent.
    """

    def __init__(self) -> None:
        self.walls: list[tuple[Vector, Number]] = []
        self.needed = 1  # how many walls were left when the redundant ones were last dropped

    def add(self, normal: Vector, offset: Number, side: int) -> None:
        wall = (tuple(a * side for a in normal), offset * (ONE * side))
        if len(normal) == 1:  # an interval has two ends
            self.walls = [old for old in self.walls if old[0][0] * wall[0][0] < 0]
        self.walls.append(wall)

    def side(self, normal: Vector, offset: Number) -> Algorithm[int]:
        """The sign that the function has on the whole cell, or 0 if its hyperplane crosses the cell."""
        if len(normal) == 1:
            factors = [normal[0] / wall[0] for wall, _ in self.walls]
            signs = yield [offset - end * k for k, (_, end) in zip(factors, self.walls, strict=True)]
            sides = (1 if k > 0 else -1 for k, sign in zip(factors, signs, strict=True) if k * sign >= 0)
            return next(sides, 0)
        if len(self.walls) > 2 * self.needed + len(normal):
            yield from self._drop_redundant_walls()
        if (yield from self._implies(normal, offset)):
            return 1
        return -(yield from self._implies(tuple(-a for a in normal), -offset))

    def _drop_redundant_walls(self) -> Algorithm[None]:
        for _ in range(len(self.walls)):
            wall = self.walls.pop(0)
            if not (yield from self._implies(*wall)):
                self.walls.append(wall)
        self.needed = len(self.walls)

    def _implies(self, normal: Vector, offset: Number) -> Algorithm[bool]:
        """By Farkas's lemma: is the function at least some combination of the walls?"""
        rows = [
            Row({k: wall[i] for k, (wall, _) in enumerate(self.walls) if wall[i]}, Range(entry, entry))
            for i, entry in enumerate(normal)
        ]
        offsets = [end for _, end in self.walls]
        weights = yield from simplex(
            Exact([ZERO] * len(offsets), [NONNEGATIVE] * len(offsets), rows), offsets
        )
        return isinstance(weights, tuple) and (yield from sign_of(offset - dot(offsets, weights))) >= 0
