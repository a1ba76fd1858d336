"""Runs a published algorithm on a program, and tells a ray from an unbounded program."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from gmpy2 import mpq

from brickwork._kernels import Stopped
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.result import Status
from brickwork.theory.exact.limit import stopped_after
from brickwork.theory.exact.program import Exact, exact_offset, exact_program
from brickwork.theory.exact.rationals import Vector, fraction, inner
from brickwork.theory.exact.results import NOBODY, ExactResult, OutOfReach, Unproved, Watcher
from brickwork.theory.exact.rounds import Algorithm, Meter, Outcome, Ray
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.exact.trace import Step, kept_in
from brickwork.theory.linear.nesting import parametric_lp, with_levels
from brickwork.theory.multistage.columns import forest_order, in_order
from brickwork.theory.multistage.duality import lp_through_dual
from brickwork.theory.multistage.enumeration import Enumeration
from brickwork.theory.proximity.nesting import hull_lp, proximity_ip

# Each entry becomes several Python objects: more would take gigabytes, and the search an hour.
MOST_ENTRIES = 3_000_000

Method: TypeAlias = Callable[[Exact, Watcher], Algorithm[Outcome]]


@dataclass(frozen=True)
class Methods:
    """With `nested`, a theorem that calls another gets the published algorithm, not a plain exact solver."""

    nested: bool = False

    def parametric(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        levelled = with_levels(program)
        order, primal_depth = forest_order(program)
        if primal_depth <= max((row.level for row in levelled.rows), default=0):
            return in_order(program, order, partial(lp_through_dual, nested=self.nested))
        return parametric_lp(levelled, self.nested)

    def through_dual(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        return in_order(program, forest_order(program)[0], partial(lp_through_dual, nested=self.nested))

    def hull(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        return hull_lp(program, self.nested)

    def proximity(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        return proximity_ip(program, self.nested, watcher)

    def enumeration(self, program: Exact, watcher: Watcher) -> Algorithm[Outcome]:
        relax = partial(lp_through_dual, nested=False) if self.nested else simplex
        return Enumeration(relax).solve(program, watcher)


def admitted(program: Program, integer: bool, name: str, huge_bounds: bool = True) -> Exact:
    """`program` in rationals, if the algorithm called `name` can take it."""
    if not isinstance(program, Program):
        raise InputError(f"{name} takes a Program, not {type(program).__name__}")
    if program.semicontinuous.any():
        column = program.column_names[int(program.semicontinuous.argmax())]
        raise InputError(f"{name} takes no semicontinuous columns, and {column} is one")
    if program.sos or program.indicators:
        raise InputError(f"{name} takes no SOS or indicator constraints")
    if integer and not program.integer.all():
        column = program.column_names[int(program.integer.argmin())]
        raise InputError(f"{name} takes only integer columns, and {column} is continuous")
    if program.matrix.nnz + len(program.cost) > MOST_ENTRIES:
        raise OutOfReach(f"the program is out of reach of {name}: it has over {MOST_ENTRIES:,} entries")
    return exact_program(program, huge_bounds)


def conclude(method: Method, program: Exact, meter: Meter, watcher: Watcher = NOBODY) -> Vector | Status:
    """An optimal solution, or the reason why there is none."""
    outcome = meter.run(method(program, watcher))
    if isinstance(outcome, Ray):
        # With rational data, one feasible point is enough: multiples of the ray keep it integer.
        try:
            feasible = meter.run(method(program.without_cost(), NOBODY)) is not None
        except Unproved:
            raise Unproved(None, None) from None  # its bound is for another cost
        return Status.UNBOUNDED if feasible else Status.INFEASIBLE
    if outcome is None:
        return Status.INFEASIBLE
    if not program.accepts(outcome):
        raise AssertionError("an exact algorithm returned a solution that misses a row or bound")
    return outcome


def exact_result(
    method: Method, source: Program, name: str, time_limit: float | None, *, integer: bool
) -> ExactResult:
    meter, steps = Meter(), list[Step]()
    x, bound = None, None
    try:
        with stopped_after(time_limit), meter.charged(), kept_in(steps):
            program = admitted(source, integer, name)
            found = conclude(method, program, meter)
    except Stopped:
        status = Status.TIME_LIMIT
    except Unproved as ending:
        status, x, bound = Status.APPROXIMATE, ending.x, ending.bound
    else:
        if isinstance(found, Status):
            status = found
        else:
            status, x, bound = Status.OPTIMAL, found, inner(program.cost, found)

    def objective(cost: mpq) -> Fraction:
        return fraction(exact_offset(source) + (-cost if source.maximize else cost))

    return ExactResult(
        status,
        None if x is None else objective(inner(program.cost, x)),
        None if x is None else tuple(map(fraction, x)),
        meter.rounds,
        meter.operations,
        None if bound is None else objective(bound),
        tuple(steps),
    )
