"""What `allocate` reports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from brickwork.allocation.greedy import greedy_choice
from brickwork.allocation.prices import account_prices
from brickwork.allocation.problem import Problem
from brickwork.model.arrays import Floats, Ints
from brickwork.model.result import Status, Structure
from brickwork.model.summary import aligned, counted, number, outcome_lines

# As many limits as fit on a screen beside the rest.
MOST_LISTED = 20


@dataclass(frozen=True)
class Budget:
    """One limited sum. `price` is the change in the objective, at the margin, if the limit rises by one."""

    used: float
    at_least: float | None
    at_most: float | None
    price: float | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Allocation:
    """A choice of rows. A value that does not exist is `None`.

    Attributes
    ----------
    status, objective, bound, gap, seconds, method, structure
        As in `Result`.
    chosen
        The positions of the chosen rows in the table, counted from 0, in rising order.
    conflict
        If the status is `infeasible`, limits that cannot be met together.
    """

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    method: str
    structure: Structure
    chosen: Ints
    conflict: tuple[str, ...]
    _problem: Problem
    _prices: Mapping[str, float]

    @cached_property
    def budgets(self) -> dict[str, Budget]:
        """Each limited sum, by names like `spend`, `spend[region=north]` and `count[offer=gold]`."""
        if self.objective is None:
            return {}
        problem = self._problem
        used, prices = self._use_of_accounts()
        columns = (used, *problem.limits, prices)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return {
            problem.name(row): Budget(total, *(value if math.isfinite(value) else None for value in rest))
            for row, (total, *rest) in enumerate(rows)
            if math.isfinite(rest[0]) or math.isfinite(rest[1])
        }

    @cached_property
    def greedy(self) -> float | None:
        """The objective of the greedy rule, or None if that rule misses a limit or was not run."""
        return None if self.status == Status.INFEASIBLE else self._greedy_objective()

    def _use_of_accounts(self) -> tuple[Floats, Floats]:
        """How much of each is used, and at what price."""
        problem = self._problem
        used = np.asarray(problem.usage @ problem.indicator(self.chosen))
        return used, account_prices(problem, self._prices)

    def _greedy_objective(self) -> float | None:
        program = self._problem.program
        chosen = greedy_choice(self._problem, program)
        return None if chosen is None else float(program.cost[chosen].sum())

    def __repr__(self) -> str:
        lines = outcome_lines(self)
        if self.objective is not None:
            owners = f"{counted(self._problem.owners, 'value')} of {self._problem.request.by}"
            lines.append(("chosen", f"{counted(len(self.chosen), 'row')}, for {owners}"))
            lines.append(("greedy", self._comparison(self.objective)))
        return "\n\n".join(filter(None, [aligned(lines), self._budget_table(), self._conflict_list()]))

    def _comparison(self, objective: float) -> str:
        if self.greedy is None:
            return "misses a limit"
        lead = (objective - self.greedy) * (1 if self._problem.program.maximize else -1)
        if number(self.greedy) == number(objective):
            return f"{number(self.greedy)}, the same"
        share = f" ({100 * abs(lead / self.greedy):.3g}%)" if self.greedy else ""
        verdict = "better" if lead > 0 else "worse"
        return f"{number(self.greedy)}; this choice is {verdict} by {abs(lead):.9g}{share}"

    def _budget_table(self) -> str:
        if not self.budgets:
            return ""
        rows = [("limit", "used", "at least", "at most", "price")]
        for name, budget in islice(self.budgets.items(), MOST_LISTED):
            price = "" if budget.price is None else f"{budget.price:.5g}"
            rows.append((name, number(budget.used), number(budget.at_least), number(budget.at_most), price))
        names, *columns = (column for column in zip(*rows, strict=True) if any(column[1:]))
        padded = [[name.ljust(max(map(len, names))) for name in names]]
        padded += [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
        return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True)) + _more(
            len(self.budgets)
        )

    def _conflict_list(self) -> str:
        if not self.conflict:
            return ""
        request, several = self._problem.request, len(self.conflict) > 1
        title = "These limits cannot be met together" if several else "This limit cannot be met"
        rule = f"{'exactly' if request.exactly_one else 'at most'} one row for each {request.by}"
        return "\n  ".join([f"{title}, with {rule}:", *self.conflict[:MOST_LISTED]]) + _more(
            len(self.conflict)
        )


def _more(count: int) -> str:
    return f"\nand {count - MOST_LISTED:,} more" if count > MOST_LISTED else ""
