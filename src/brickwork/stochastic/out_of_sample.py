"""Tries a first stage on a fresh sample of scenarios."""

import math

import numpy as np
from scipy.special import stdtrit

from brickwork.model.arrays import Floats
from brickwork.model.derived import is_plain, minimizing, relaxed
from brickwork.model.estimate import Estimate
from brickwork.model.program import Program
from brickwork.model.stochastic import StochasticProgram
from brickwork.model.tolerances import FEASIBILITY
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.staging import arrange
from brickwork.stochastic.subproblems.evaluation import Evaluation
from brickwork.stochastic.subproblems.relaxations import Subproblems

# Integer scenarios are solved to this relative gap, which is far below the sampling error.
GAP = 1e-4


def estimate(fresh: StochasticProgram, first_stage: Floats, relax: bool, search: Search) -> Estimate:
    """Each subtree below the first stage is one observation. Of `search`, only the threads are used."""
    program = minimizing(relaxed(fresh.extensive_form) if relax else fresh.extensive_form)
    if not is_plain(program):
        raise Stalled("the scenarios have semicontinuous columns")
    found = _estimate(fresh, program, first_stage, search)
    if not found.infeasible:
        return found
    # The first stage may itself miss the rows of its own sample, by as much as the checker allows.
    wider = program._with(
        row_lower=program.row_lower - FEASIBILITY, row_upper=program.row_upper + FEASIBILITY
    )
    return _estimate(fresh, wider, first_stage, search)


def _estimate(fresh: StochasticProgram, program: Program, first_stage: Floats, search: Search) -> Estimate:
    staged = arrange(program, fresh.tree)[0].split(1)[0]
    blocks, weight = Subproblems(staged, search.workers), fresh.probability[fresh.parent == 0]
    if not (infeasible := int(np.count_nonzero((bounds := blocks.bounds_at(first_stage)) == math.inf))):
        if not np.isfinite(bounds).all():
            raise Stalled("a scenario may be unbounded")
        evaluation = Evaluation(
            staged, blocks, first_stage, math.inf, GAP * np.abs(bounds).mean() + 1e-12, None
        )
        bound, total = evaluation.run(thorough=True).tolist()
        if (infeasible := int(bound == math.inf)) == 0 and total == math.inf:
            raise Stalled("a scenario could not be solved")
    if infeasible:
        return Estimate(fresh.scenarios, None, None, None, infeasible)
    sign = -1.0 if fresh.core.maximize else 1.0
    mean = sign * (float(program.cost[: len(first_stage)] @ first_stage) + program.offset + total)
    if (count := len(weight)) < 2:
        return Estimate(fresh.scenarios, mean, None, None)
    variance = float(((evaluation.value - weight * total) ** 2).sum()) * count / (count - 1)
    half = float(stdtrit(count - 1, 0.975)) * math.sqrt(variance)
    return Estimate(fresh.scenarios, mean, mean - half, mean + half)
