"""Parametric search and multidimensional search around the user's own linear algorithms."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from gmpy2 import mpq
from numpy.typing import ArrayLike

from brickwork._kernels import Stopped
from brickwork.model.errors import InputError
from brickwork.model.result import Status
from brickwork.theory.exact.limit import refused_after, stopped_after
from brickwork.theory.exact.program import Range, Row
from brickwork.theory.exact.rationals import (
    Sparse,
    Vector,
    fraction,
    inner,
    rational,
    rational_rows,
    rational_vector,
    sign,
)
from brickwork.theory.exact.results import ExactResult
from brickwork.theory.exact.rounds import Algorithm, Meter, Outcome
from brickwork.theory.exact.symbolic import ORACLE, Number, Symbolic, terms_of
from brickwork.theory.exact.trace import Step, kept_in
from brickwork.theory.linear.megiddo import locate
from brickwork.theory.linear.mixtures import optimal_vertex
from brickwork.theory.linear.parametric import Brick, Linked, ParametricSearch


@dataclass(frozen=True)
class Block:
    """A brick that is known only through an algorithm that optimises over it.

    Attributes
    ----------
    cost
        One number for each of its columns.
    linking
        Its part of the linking rows.
    solver
        Takes a list of `Symbolic` costs, and returns a cheapest vertex of the brick, which is a polytope, or
        `None` if it is empty. It is started anew after each round, so it must act alike on like answers.
    """

    cost: ArrayLike
    linking: ArrayLike
    solver: Callable[[list[Symbolic]], ArrayLike | None]


def parametric_search(
    blocks: Iterable[Block], target: ArrayLike, *, time_limit: float | None = None
) -> ExactResult:
    """Minimise the blocks' total cost so that their linking rows add up to `target` (Thm 2.1).

    The solution is an optimal vertex, and lists the blocks' columns in order.

    >>> def choose_one(cost):
    ...     best = min(range(len(cost)), key=cost.__getitem__)
    ...     return [k == best for k in range(len(cost))]
    >>> blocks = [Block([0, -gain], [[0, 2]], choose_one) for gain in (5, 3, 4)]
    >>> parametric_search(blocks, [3]).objective
    Fraction(-7, 1)
    """
    linked, cost = _linked(blocks, rational_vector(target, "target"))
    meter, steps = Meter(), list[Step]()
    status, x = Status.INFEASIBLE, None
    try:
        with stopped_after(time_limit), meter.charged(), kept_in(steps):
            mixture = meter.run(ParametricSearch(linked, cost).run())
            x = None if mixture is None else meter.run(optimal_vertex(linked, cost, mixture))
    except Stopped:
        status = Status.TIME_LIMIT
    if x is None:
        return ExactResult(status, None, None, meter.rounds, meter.operations, None, tuple(steps))
    value, point = fraction(inner(cost, x)), tuple(map(fraction, x))
    return ExactResult(Status.OPTIMAL, value, point, meter.rounds, meter.operations, value, tuple(steps))


def multidimensional_search(
    normals: ArrayLike,
    offsets: ArrayLike,
    oracle: Callable[[tuple[Fraction, ...], Fraction], Any],
    *,
    time_limit: float | None = None,
) -> list[int]:
    """The sign of `normal @ point - offset` for each of m hyperplanes, where the point is hidden (Thm 2.3).

    `oracle(normal, offset)` returns a number with that sign, for any hyperplane. In r dimensions it is called
    2^O(r) log m times. Raises `InputError` after `time_limit` seconds.

    >>> multidimensional_search([[1, 0], [1, 1], [0, 1]], [2, 5, 4], lambda a, f: 2 * a[0] + 5 * a[1] - f)
    [0, 1, 1]
    """
    rows, ends = rational_rows(normals, "normals"), rational_vector(offsets, "offsets")
    if len(rows) != len(ends):
        raise InputError(f"there are {len(rows)} normals, but {len(ends)} offsets")

    def ask(normal: Vector, offset: Number) -> Algorithm[int]:
        yield []  # an empty round, at which the time limit is heeded
        answer = oracle(tuple(map(fraction, normal)), fraction(-terms_of(offset)[0]))
        return sign(rational(answer, "the oracle's answer"))

    planes = [(normal, -end) for normal, end in zip(rows, ends, strict=True)]
    with refused_after(time_limit, "the search"):
        return Meter().run(locate(planes, len(rows[0]) if rows else 0, ask))


def _linked(blocks: Iterable[Block], target: Vector) -> tuple[Linked, list[mpq]]:
    cost: list[mpq] = []
    entries: list[Sparse] = [{} for _ in target]
    bricks = []
    for k, block in enumerate(blocks):
        if not isinstance(block, Block):
            raise InputError(f"block {k} must be a Block, not {type(block).__name__}")
        own = rational_vector(block.cost, f"the cost of block {k}")
        linking = rational_rows(block.linking, f"the linking rows of block {k}")
        if [len(row) for row in linking] != [len(own)] * len(target):
            raise InputError(f"the linking rows of block {k} must have shape ({len(target)}, {len(own)})")
        columns = range(len(cost), len(cost) + len(own))
        for row, values in zip(entries, linking, strict=True):
            row.update((column, value) for column, value in zip(columns, values, strict=True) if value)
        cost += own
        bricks.append(Brick(columns, partial(_replayed, block.solver, f"the solution of block {k}")))
    return Linked([Row(row, Range(end, end)) for row, end in zip(entries, target, strict=True)], bricks), cost


class _Unanswered(BaseException):
    """Leaves a solver at its first new comparison. The solver's own `except Exception` lets it pass."""

    def __init__(self, batch: list[Number]) -> None:
        self.batch = batch


def _replayed(
    solver: Callable[[list[Symbolic]], Any], name: str, cost: Sequence[Number]
) -> Algorithm[Outcome]:
    """A plain function as a generator: it cannot be paused, so it is run again with the answers so far."""
    answers: list[list[int]] = []

    def replay(batch: list[Number]) -> list[int]:
        if (signs := next(tape, None)) is None:
            raise _Unanswered(batch)
        return list(signs)

    while True:
        tape, token = iter(answers), ORACLE.set(replay)
        try:
            point = solver([Symbolic(terms_of(number)) for number in cost])
            break
        except _Unanswered as question:
            batch = question.batch
        finally:
            ORACLE.reset(token)
        answers.append((yield batch))
    x = None if point is None else rational_vector(point, name)
    if x is not None and len(x) != len(cost):
        raise InputError(f"{name} has {len(x)} entries, where {len(cost)} are needed")
    return x
