"""Checks a solution against a program as given. It shares no code with the engines."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from brickwork.model.arrays import Floats, Ints
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.tolerances import FEASIBILITY, INTEGRALITY, PRINTED_OBJECTIVE, ROUNDING

# As many violations as a reader takes in at a glance.
MOST_NAMED = 10


@dataclass(frozen=True)
class Violation:
    """A value that is `amount` away from what its row, its column or the objective allows."""

    kind: str  # value, bound, integrality, row, sos or objective
    name: str
    amount: float
    message: str


@dataclass(frozen=True)
class Verdict:
    """A solution's objective, its number of violations, and the worst of them, worst first."""

    objective: float
    count: int
    worst: tuple[Violation, ...]

    @property
    def accepted(self) -> bool:
        return self.count == 0


@dataclass(frozen=True)
class _Misses:
    """All violations of one kind."""

    kind: str
    positions: Ints
    values: Floats
    amounts: Floats


def check(program: Program, x: Floats, claimed: float | None = None) -> Verdict:
    """Check `x` against all constraints as written, and its objective against `claimed` if that is given.

    Tolerances are absolute. Only the rounding error of the numbers involved is allowed on top of them.
    """
    if x.shape != program.cost.shape:
        raise InputError(f"the solution has shape {x.shape}, but the program has {len(program.cost)} columns")
    with np.errstate(over="ignore", invalid="ignore"):
        terms = program.cost * x
        objective = float(terms.sum()) + program.offset
        found = [misses for misses in _find_misses(program, x) if len(misses.positions)]
        named = [violation for misses in found for violation in _name_worst(program, misses, x)]
        count = sum(len(misses.positions) for misses in found)
        if claimed is not None and claimed != objective and not _agree(claimed, objective, terms):
            message = f"the objective is {objective:.15g}, not {claimed:.15g} as stated"
            named.append(Violation("objective", "objective", abs(claimed - objective), message))
            count += 1
    named.sort(key=lambda violation: (violation.kind == "objective", -violation.amount))
    return Verdict(objective, count, tuple(named[:MOST_NAMED]))


def _agree(claimed: float, objective: float, terms: Floats) -> bool:
    size = max(float(np.abs(terms).sum()), abs(objective))
    return abs(claimed - objective) <= FEASIBILITY + PRINTED_OBJECTIVE * size < np.inf


def _find_misses(program: Program, x: Floats) -> Iterator[_Misses]:
    """Exact comparisons pick the suspects, so that tolerances are worked out for few values."""
    if not np.isfinite(x).all():
        columns = np.flatnonzero(~np.isfinite(x))
        yield _Misses("value", columns, x[columns], np.full(len(columns), np.inf))
        return
    if len(columns := np.flatnonzero((x < program.lower) | (x > program.upper))):
        yield _missed_bounds(program, columns, x[columns])
    if len(columns := np.flatnonzero((np.rint(x) != x) & program.integer)):
        yield _missed_integers(columns, x[columns])
    activity = np.asarray(program.matrix @ x)
    within = (activity >= program.row_lower - FEASIBILITY) & (activity <= program.row_upper + FEASIBILITY)
    within &= np.isfinite(activity)
    within[program.indicators.idle_rows(x)] = True
    if len(rows := np.flatnonzero(~within)):
        yield _missed_rows(program, rows, x)
    if program.sos:
        yield _missed_sets(program, x)


def _missed_bounds(program: Program, columns: Ints, values: Floats) -> _Misses:
    amounts = np.maximum(program.lower[columns] - values, values - program.upper[columns])
    amounts = np.where(program.semicontinuous[columns], np.minimum(amounts, np.abs(values)), amounts)
    wrong = amounts > FEASIBILITY + ROUNDING * np.abs(values)
    return _Misses("bound", columns[wrong], values[wrong], amounts[wrong])


def _missed_integers(columns: Ints, values: Floats) -> _Misses:
    amounts = np.abs(values - np.rint(values))
    wrong = amounts > INTEGRALITY
    return _Misses("integrality", columns[wrong], values[wrong], amounts[wrong])


def _missed_rows(program: Program, rows: Ints, x: Floats) -> _Misses:
    """Sum the suspects again, pairwise: a running sum of millions of terms drifts by more than ROUNDING."""
    suspects = program.matrix[rows]
    terms = suspects.data * x[suspects.indices]
    filled = np.diff(suspects.indptr) > 0
    activity, size = np.zeros((2, len(rows)))
    activity[filled] = np.add.reduceat(terms, suspects.indptr[:-1][filled])
    size[filled] = np.add.reduceat(np.abs(terms), suspects.indptr[:-1][filled])
    amounts = np.maximum(program.row_lower[rows] - activity, activity - program.row_upper[rows])
    overflowed = ~np.isfinite(size)
    amounts[overflowed] = np.inf
    wrong = overflowed | (amounts > FEASIBILITY + ROUNDING * size)
    return _Misses("row", rows[wrong], activity[wrong], amounts[wrong])


def _missed_sets(program: Program, x: Floats) -> _Misses:
    """A set is missed by the sum of what lies outside its best window."""
    sets = program.sos
    sizes = np.abs(x[sets.columns])
    wrong = np.flatnonzero(sets.too_wide(sizes > FEASIBILITY))
    amounts = sizes * sets.outside_best_window(x) if len(wrong) else sizes
    totals = np.bincount(sets.owner, amounts, len(sets))[wrong].astype(np.float64)
    return _Misses("sos", wrong, totals, totals)


def _name_sets(program: Program, misses: _Misses, x: Floats) -> Iterator[Violation]:
    sets = program.sos
    ends = sets.starts[:-1] + np.array(sets.spans(np.abs(x[sets.columns]) > FEASIBILITY))
    for index in _worst(misses):
        position = int(misses.positions[index])
        first, last = (program.column_names[column] for column in sets.columns[ends[:, position]].tolist())
        rule = "only one column may be" if sets.widths[position] == 1 else "only two neighbours may be"
        message = f"in set {sets.names[position]}, {first} and {last} are both nonzero, where {rule}"
        yield Violation("sos", sets.names[position], float(misses.amounts[index]), message)


def _worst(misses: _Misses) -> Ints:
    return np.argsort(-misses.amounts, kind="stable")[:MOST_NAMED]


def _name_worst(program: Program, misses: _Misses, x: Floats) -> Iterator[Violation]:
    if misses.kind == "sos":
        yield from _name_sets(program, misses, x)
        return
    for index in _worst(misses):
        position, value = int(misses.positions[index]), float(misses.values[index])
        noun, names = ("row", program.row_names) if misses.kind == "row" else ("column", program.column_names)
        message = f"{noun} {names[position]} is {value:.15g}, {_fault(program, misses.kind, position, value)}"
        yield Violation(misses.kind, names[position], float(misses.amounts[index]), message)


def _fault(program: Program, kind: str, position: int, value: float) -> str:
    if not np.isfinite(value):
        return "not a finite number"
    if kind == "integrality":
        return "not an integer"
    sides = (program.row_lower, program.row_upper) if kind == "row" else (program.lower, program.upper)
    lower, upper = (side[position] for side in sides)
    if kind == "bound" and program.semicontinuous[position]:
        return f"neither 0 nor between {lower:.15g} and {upper:.15g}"
    return f"below its lower bound {lower:.15g}" if value < lower else f"above its upper bound {upper:.15g}"
