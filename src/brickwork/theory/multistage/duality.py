"""A linear program with linking columns, through its dual and complementary slackness (§3.5)."""

from collections.abc import Callable, Sequence

from gmpy2 import mpq

from brickwork.theory.exact.program import EVERYTHING, NONNEGATIVE, Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Sparse, inner
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, charge, together
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.exact.trace import record
from brickwork.theory.linear.nesting import SMALL_BRICK, parametric_lp, solve_column, with_levels
from brickwork.theory.multistage.columns import joined


def lp_through_dual(program: Exact, nested: bool, branched: bool = False) -> Algorithm[Outcome]:
    """Lem. 3.3 and 3.4. The columns are in the order of an elimination forest.

    Once the forest has `branched`, a small block is a brick, and its dual goes to the simplex method.
    """
    if program.contradictory:
        return None
    blocks = program.blocks()
    return (yield from blocks_through_dual(blocks, nested, branched or len(blocks) > 1))


def blocks_through_dual(
    blocks: list[tuple[list[int], Exact]], nested: bool, branched: bool
) -> Algorithm[Outcome]:
    return joined(blocks, (yield from together(_solve_block(block, nested, branched) for _, block in blocks)))


def _solve_block(block: Exact, nested: bool, branched: bool) -> Algorithm[Outcome]:
    if len(block.cost) == 1:
        return (yield from _solve_one_column(block))

    def solve(dual: Exact) -> Algorithm[Outcome]:
        """Lem. 3.15."""
        if branched and not nested and len(dual.rows) <= SMALL_BRICK:
            return simplex(dual)
        return parametric_lp(with_levels(dual), nested, vertex=False)

    dual = _Dual(block, block.cost)
    multipliers = yield from solve(dual.program)
    if not isinstance(multipliers, tuple):
        return None if multipliers else Ray(())  # a ray of the dual proves that the block is infeasible
    first = yield from _first_value(dual.optimal_face(multipliers), solve)
    if not branched:
        record(
            "first value", columns=len(block.cost), cost=-inner(dual.program.cost, multipliers), value=first
        )
    rest = yield from lp_through_dual(block.with_first_fixed(first), nested, branched)
    assert isinstance(rest, tuple)
    return (first, *rest)


def _solve_one_column(block: Exact) -> Algorithm[Outcome]:
    """The base case (2.10): the rows are bounds."""
    bounds = block.bounds[0]
    for row in block.rows:
        bounds = bounds.meet(row.limits.times(ONE / row.entries[0]))
    charge(len(block.rows))
    return None if bounds.empty else (yield from solve_column(bounds, block.cost))


def _first_value(face: Exact, solve: Callable[[Exact], Algorithm[Outcome]]) -> Algorithm[mpq]:
    """Claim 3.19: the least value of the first column; for a free one, the greatest or any."""
    if face.bounds[0].single:
        return face.bounds[0].nearest(ZERO)
    for way in (ONE, -ONE):
        dual = _Dual(face, [way] + [ZERO] * (len(face.cost) - 1))
        multipliers = yield from solve(dual.program)
        if isinstance(multipliers, tuple):
            return -way * inner(dual.program.cost, multipliers)
    return ZERO


class _Dual:
    """A multiplier for each finite limit of a row or column, and a row for each column. It minimises too."""

    def __init__(self, primal: Exact, cost: Sequence[mpq]) -> None:
        self.primal = primal
        self.constraints = [*primal.rows, *(Row({j: ONE}, ends) for j, ends in enumerate(primal.bounds))]
        self.sides: list[tuple[int, mpq]] = []
        bounds: list[Range] = []
        entries: list[Sparse] = [{} for _ in cost]
        for k, (row, limits, _) in enumerate(self.constraints):
            signs = [EVERYTHING] if limits.single else [NONNEGATIVE, Range(None, ZERO)]
            for end, sign in zip(limits, signs, strict=False):
                if end is not None:
                    for column, entry in row.items():
                        entries[column][len(bounds)] = entry
                    self.sides.append((k, end))
                    bounds.append(sign)
        rows = [Row(row, Range(value, value)) for row, value in zip(entries, cost, strict=True)]
        self.program = Exact([-end for _, end in self.sides], bounds, rows)

    def optimal_face(self, multipliers: Sequence[mpq]) -> Exact:
        """Lem. 3.18: the optimal solutions are those that are tight wherever a multiplier is not 0."""
        tight = list(self.constraints)
        for (k, end), multiplier in zip(self.sides, multipliers, strict=True):
            if multiplier:
                tight[k] = Row(tight[k].entries, Range(end, end))
        count = len(self.primal.rows)
        return Exact(self.primal.cost, [row.limits for row in tight[count:]], tight[:count])
