"""How the objective changes when one limit is made smaller or larger."""

import math
from dataclasses import replace

import numpy as np

from brickwork.allocation.greedy import greedy_choice
from brickwork.allocation.result import Allocation
from brickwork.model.errors import InputError
from brickwork.plots.curve import Curve
from brickwork.search.settings import Settings
from brickwork.solving import Job

# From nothing to twice the limit, and closer where such curves bend most.
FACTORS = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2])
# Less than the width of the line.
VISIBLE_GAP = 1e-3


def budget_curves(allocation: Allocation, settings: Settings) -> list[Curve]:
    """A curve for each overall limit, or if there is none, for each set of limits by value.

    All the solves share one time limit.
    """
    problem = allocation._problem
    ledgers = list(zip(problem.ledgers, problem.first_rows, strict=False))
    ledgers = [entry for entry in ledgers if entry[0].keys is None] or ledgers
    if not ledgers:
        raise InputError("a curve needs a limit to vary")
    seconds = settings.seconds / (len(ledgers) * len(FACTORS))
    settings = replace(settings, gap=max(settings.gap or 0, VISIBLE_GAP), time_limit=seconds, log=None)
    curves = []
    for ledger, first in ledgers:
        best, greedy = np.full((2, len(FACTORS)), np.nan)
        proved = np.zeros(len(FACTORS), bool)
        varies_upper = bool(np.isfinite(ledger.upper).any())
        for step, factor in enumerate(FACTORS):
            limits = [side.copy() for side in problem.limits]
            varied = limits[varies_upper][first : first + len(ledger)]
            varied[np.isfinite(varied)] *= factor
            if np.array_equal(ledger.lower, ledger.upper):
                limits[0][first : first + len(ledger)] = varied
            program = problem.with_limits(*limits)
            result = allocation if factor == 1 else Job(program, settings).run()
            if result.status == "interrupted":
                raise KeyboardInterrupt
            best[step] = math.nan if result.objective is None else result.objective
            proved[step] = result.status == "optimal"
            if result.status != "infeasible" and (chosen := greedy_choice(problem, program)) is not None:
                greedy[step] = program.cost[chosen].sum()
        title, amount = f"{'limit on' if varies_upper else 'least'} {ledger.title}", 100.0
        if ledger.keys is None:
            amount = float((ledger.upper if varies_upper else ledger.lower)[0])
        else:
            title += ", % of the given amounts"
        if math.isfinite(amount):
            curves.append(Curve(title, amount, FACTORS * amount, best, proved, greedy))
    if not curves:
        raise InputError("a curve needs a finite limit to vary")
    return curves
