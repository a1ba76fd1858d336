"""A block that plain branch-and-bound cannot finish, with its first stage fixed."""

from brickwork._kernels import Workers
from brickwork.model.arrays import Floats
from brickwork.search.highs import run_highs
from brickwork.search.highs_referee import highs_noise
from brickwork.search.state import Search
from brickwork.stochastic.layout import Layout


def solve_hard_block(
    block: Layout, point: Floats, cutoff: float, gap: float, workers: Workers
) -> tuple[float, float, Floats | None]:
    """A bound on `min(optimum, cutoff)`, and the cost and own columns of a solution below the cutoff."""
    program, width = block.program, len(point)
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[:width] = upper[:width] = point
    program = program._with(lower=lower, upper=upper)
    search = Search(program, workers=workers)
    answer = run_highs(program, search, absolute_gap=gap, cutoff=cutoff)
    search.check()
    bound = search.attainable(answer.bound - highs_noise(answer.bound, search.step))
    return bound, answer.objective, None if answer.x is None else answer.x[width:]
