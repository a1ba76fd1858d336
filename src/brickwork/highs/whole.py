"""Has HiGHS carry a search to its end, from the incumbent."""

from dataclasses import replace

import numpy as np

from brickwork.highs.instance import Options
from brickwork.highs.referee import highs_noise
from brickwork.highs.run import HighsAnswer, run_highs
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.search.settings import usable_cores
from brickwork.search.state import Search

# HiGHS's presolve has given wrong optima on models of a few columns, which do not need it.
TINY_COLUMNS = 40
TINY_NONZEROS = TINY_COLUMNS**2
# A tiny model that takes more nodes than this needs presolve after all, for example to bound its integers.
TINY_NODES = 2_000
# One with no more than 2 to this power of integer points does not: starting again would only lose the work.
TINY_BITS = 40
# Aiming a little inside the gap keeps rounding from leaving it just open.
GAP_SHARE = 0.99


def solve_with_highs(
    search: Search,
    program: Program | None = None,
    *,
    node_limit: int | None = None,
    presolve: bool = True,
    options: Options | None = None,
) -> HighsAnswer:
    """Finish the search with HiGHS, as far as the limits and its numerics allow.

    `program`, if given, is the search's program with tighter bounds that hold every solution better
    than the incumbent.
    """
    search.method = search.method or "highs"
    program = search.program if program is None else _admitting(program, search.solution())
    options = {"threads": min(search.workers.threads, usable_cores()), **(options or {})}
    nodes = 0
    if len(program.cost) <= TINY_COLUMNS and program.matrix.nnz <= TINY_NONZEROS:
        if _integer_bits(program) <= TINY_BITS:
            return _run(search, program, node_limit, False, options)
        few = TINY_NODES if node_limit is None else min(node_limit, TINY_NODES)
        answer = _run(search, program, few, False, options)
        if answer.finished or search.done or search.stopped or few == node_limit:
            return answer
        nodes, node_limit = answer.nodes, node_limit and node_limit - few
    answer = _run(
        search, program, node_limit, presolve, {"mip_heuristic_run_feasibility_jump": True, **options}
    )
    return replace(answer, nodes=nodes + answer.nodes)


def _integer_bits(program: Program) -> float:
    """The binary logarithm of the number of points within the integer columns' bounds."""
    with np.errstate(invalid="ignore"):
        widths = np.fmax(program.upper - program.lower, 0)
    return float(np.log2(1 + widths[program.integer]).sum())


def _admitting(program: Program, x: Floats | None) -> Program:
    """Widen the bounds to hold the incumbent, so that HiGHS can start from it."""
    if x is None:
        return program
    inside = program.semicontinuous & (x == 0)
    return program._with(
        lower=np.where(inside, program.lower, np.minimum(program.lower, x)),
        upper=np.where(inside, program.upper, np.maximum(program.upper, x)),
    )


def _run(
    search: Search, program: Program, nodes: int | None, presolve: bool, options: Options
) -> HighsAnswer:
    answer = run_highs(
        program,
        search,
        relative_gap=GAP_SHARE * search.gap,
        absolute_gap=GAP_SHARE * search.absolute_gap,
        start=search.solution(),
        node_limit=nodes,
        presolve=presolve,
        options=options,
        on_solution=lambda objective, x: search.offer(objective, lambda: x),
        on_bound=lambda bound: search.raise_bound(bound - highs_noise(bound, search.step)),
        until=lambda: search.done,
        shares_solutions=program is search.program,
    )
    if answer.unbounded:
        search.declare_unbounded()
    return answer
