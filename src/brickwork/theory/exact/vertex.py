"""Moves an optimal solution to a vertex, block by block, so that few columns are looked at together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from gmpy2 import mpq

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import Exact, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Sparse, Vector, plus_multiple
from brickwork.theory.exact.rounds import charge


def linking_rows(block: Exact) -> tuple[list[Row], Exact]:
    """The rows above the first branching of the elimination forest, and the block without them."""
    rows = sorted(block.rows, key=lambda row: row.level)
    count = 1
    while count < len(rows) and (count + 1 == len(rows) or rows[count].level != rows[count + 1].level):
        count += 1
    return rows[:count], replace(block, rows=rows[count:])


def to_vertex(program: Exact, x: Sequence[mpq]) -> Vector:
    """A vertex of the least face that holds `x`, so one of equal cost if `x` is optimal.

    The rows are equations. If the face holds a line, the result lies in one of its minimal faces.
    """
    walk = _Walk(program, x)
    loose = [column for column in range(len(x)) if walk.loose(column)]
    kept = set(loose)
    charge(len(x))
    rows = [row._replace(entries={j: a for j, a in row.entries.items() if j in kept}) for row in program.rows]
    walk.directions(loose, program.part(loose, rows), [], [])
    return tuple(walk.x)


class _Walk:
    def __init__(self, program: Exact, x: Sequence[mpq]) -> None:
        self.bounds, self.x = program.bounds, list(x)

    def loose(self, column: int) -> bool:
        return all(end is None or end != self.x[column] for end in self.bounds[column])

    def directions(
        self, columns: list[int], rest: Exact, own: list[Sparse], above: list[Sparse]
    ) -> list[Sparse]:
        """A basis of the moves that keep `own` rows and `rest`, once none is left that keeps `above` too."""
        pool: list[Sparse] = []
        for places, block in rest.blocks():
            heed_limit()
            inside = [columns[place] for place in places]
            if block.rows:
                top, below = linking_rows(block)
                rows = [{inside[j]: entry for j, entry in row.entries.items()} for row in top]
                pool += self.directions(inside, below, rows, own + above)
            else:
                pool.append({inside[0]: ONE})
            while free := _keeping(pool, own + above):
                pool = _keeping(pool, ({column: ONE} for column in self._move(free[0])))
        return _keeping(pool, own)

    def _move(self, direction: Sparse) -> list[int]:
        """Go to the nearest bound on the line. Returns the columns that are now held."""
        steps = [
            (end - self.x[column]) / rate
            for column, rate in direction.items()
            for end in self.bounds[column]
            if end is not None
        ]
        charge(len(direction))
        if not steps:
            return [next(iter(direction))]
        step = min(steps, key=abs)
        for column, rate in direction.items():
            self.x[column] += step * rate
        return [column for column in direction if not self.loose(column)]


def _keeping(directions: list[Sparse], rows: Iterable[Sparse]) -> list[Sparse]:
    """A basis of the combinations of `directions` that change none of `rows`."""
    for row in rows:
        changes = [sum((rate * row.get(j, ZERO) for j, rate in move.items()), ZERO) for move in directions]
        charge(sum(map(len, directions)))
        pivot = next((k for k, change in enumerate(changes) if change), None)
        if pivot is not None:
            directions = [
                plus_multiple(move, -change / changes[pivot], directions[pivot]) if change else move
                for k, (move, change) in enumerate(zip(directions, changes, strict=True))
                if k != pivot
            ]
    return directions
