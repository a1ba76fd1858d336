"""Narrows an infeasible program to a conflict: by its blocks, by Farkas's lemma, and then one by one."""

from collections.abc import Callable

import numpy as np

from brickwork.blockwise import Partition
from brickwork.conflicts.by_blocks import suspects
from brickwork.conflicts.evident import row_out_of_reach
from brickwork.conflicts.quickxplain import needed
from brickwork.conflicts.subsystems import Subsystems
from brickwork.highs.run import run_highs
from brickwork.model.arrays import Ints
from brickwork.model.conflict import Conflict
from brickwork.model.derived import elastic, is_plain, relaxed
from brickwork.model.tolerances import FEASIBILITY, LP_TOLERANCE
from brickwork.search.state import Search

# So few constraints are tested one by one sooner than HiGHS solves a relaxation.
FEW_CONSTRAINTS = 40
# A conflict of linking rows that holds more than this needs all its blocks, and no reader would gain.
MOST_IN_LINKED = 2_000


def explain_infeasible(
    search: Search, partition: Partition | None, solve: Callable[[Search], None], seconds_each: float
) -> Conflict:
    """The program of `search` is infeasible, and its bounds do not cross.

    Only proved conflicts replace larger ones, so running out of time costs nothing but size.
    """
    program, subsystems = search.program, Subsystems(search, solve, seconds_each)
    chosen, reason = subsystems.all, ""
    if found := row_out_of_reach(program):
        row, reason = found
        columns = program.matrix[[row]].indices
        chosen = np.append(row, subsystems.first_bound + columns)
        # A free column mends an inequality, and a continuous one any row.
        if np.isinf(program.row_upper[row] - program.row_lower[row]) or not program.integer[columns].any():
            return subsystems.named(chosen, True, reason)
    elif partition and not search.stopped:
        chosen, reason = suspects(partition, subsystems)
    chosen = subsystems.trimmed(chosen)
    if len(chosen) > MOST_IN_LINKED and (found or (reason and partition and len(partition.linking_rows))):
        return subsystems.named(chosen, False, reason)
    suspected = chosen  # in the order that is reported: linking rows first
    if len(chosen) > FEW_CONSTRAINTS and not search.stopped:
        chosen = _farkas_support(subsystems, chosen)
    subsystems.undecided = 0
    chosen = suspected[np.isin(suspected, _minimal(subsystems, chosen), kind="table")]
    irreducible = not (subsystems.undecided or search.stopped)
    part = subsystems.program_of(chosen)[0]
    if (
        irreducible
        and part.integer.any()
        and is_plain(part)
        and run_highs(relaxed(part), search).x is not None
    ):
        reason = "; ".join(filter(None, [reason, "fractions would fit, but no integers do"]))
    return subsystems.named(chosen, irreducible, reason)


def _farkas_support(subsystems: Subsystems, chosen: Ints) -> Ints:
    """If even the relaxation is infeasible: the constraints that have a multiplier in the proof."""
    part, columns = subsystems.program_of(chosen)
    answer = run_highs(elastic(relaxed(part)), subsystems.search)
    if answer.row_prices is None or answer.objective <= FEASIBILITY:
        return chosen
    rows = subsystems.parts(chosen)[0][np.abs(answer.row_prices) > LP_TOLERANCE]
    bounded = columns[np.abs(np.asarray(part.matrix.T @ answer.row_prices)) > LP_TOLERANCE]
    support = np.intersect1d(chosen, np.append(rows, subsystems.first_bound + bounded))
    return support if subsystems.conflict(support) else chosen


def _minimal(subsystems: Subsystems, chosen: Ints) -> Ints:
    """Rows go first, since tests are quick while the columns keep their bounds."""
    expired = subsystems.expired
    rows, bounds = chosen[chosen < subsystems.first_bound], chosen[chosen >= subsystems.first_bound]
    rows = needed(rows, lambda some: subsystems.conflict(some, bounds), expired)
    bounds = subsystems.trimmed(np.append(rows, bounds))[len(rows) :]
    if not len(bounds) or subsystems.conflict(rows):
        return rows
    return np.append(rows, needed(bounds, lambda some: subsystems.conflict(rows, some), expired))
