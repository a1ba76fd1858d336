"""What a solve reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from brickwork.model.arrays import Floats
from brickwork.model.conflict import Conflict
from brickwork.model.duals import Duals
from brickwork.model.estimate import Estimate
from brickwork.model.summary import aligned, counted, outcome_lines
from brickwork.model.tolerances import ZERO_DISTANCE


class Status(StrEnum):
    """How a solve ended. Each member equals its string."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    APPROXIMATE = "approximate"


@dataclass(frozen=True)
class Structure:
    """The blocks that were found, and how many top-level rows or columns link them."""

    kind: str
    blocks: int
    linking: int

    @property
    def linked_by_columns(self) -> bool:
        return self.kind in ("two-stage", "multistage")

    def __str__(self) -> str:
        if self.kind == "none":
            return self.kind
        if self.kind == "4-block":
            return f"4-block: {counted(self.blocks, 'block')}, {self.linking:,} linking rows and columns"
        link = "linking column" if self.linked_by_columns else "linking row"
        return f"{self.kind}: {counted(self.blocks, 'block')}, {counted(self.linking, link)}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer to a program. A value that does not exist or is infinite is `None`.

    Attributes
    ----------
    status
        `optimal` (within the asked gap), `infeasible` and `unbounded` are proved.
    objective, x
        The best solution found. It was checked against the program as given.
    bound
        A proved bound on the optimum.
    gap
        The distance between `objective` and `bound`, relative to `objective`.
    seconds
        Wall time, with structure detection and checking.
    method
        What produced the answer: `highs` when the general solver did.
    structure
        `kind`, `blocks` and `linking`, as `brickwork inspect` reports them.
    prices
        For each linking row, by name: how the objective of the relaxation changes when the row's
        limit rises by one. Empty when no engine priced the rows.
    first_stage
        For a stochastic program: the value of each column that is decided now, by name.
    column_names
        The name of each entry of `x`.
    row_duals, reduced_costs
        With `duals=True`, for every row and column by name, with the sign of `prices`. With integer
        columns they are those of the linear program that is left when these are fixed at the solution.
    conflict
        For an infeasible program, with `explain=True` or crossed bounds: `rows` and `columns` whose limits
        cannot all hold, and whether that is `irreducible`.
    ray
        For an unbounded program, with `explain=True`: the nonzeros of a direction that improves for ever.
    sample
        The number of scenarios that `read` drew. Status and bound then speak of that sample.
    estimate
        For a sample: the first stage's mean `objective` on a fresh one of `scenarios`, and the `low` and
        `high` ends of a 95% interval.
    """

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    x: Floats | None
    seconds: float
    method: str
    structure: Structure
    prices: Mapping[str, float]
    first_stage: Mapping[str, float] = field(default_factory=dict)
    column_names: Sequence[str] = ()
    conflict: Conflict | None = None
    ray: Mapping[str, float] = field(default_factory=dict)
    sample: int | None = None
    estimate: Estimate | None = None
    _duals: Duals | None = None

    @cached_property
    def values(self) -> dict[str, float]:
        """The solution by column name. It is empty when there is no solution."""
        return {} if self.x is None else dict(zip(self.column_names, self.x.tolist(), strict=True))

    @cached_property
    def row_duals(self) -> dict[str, float]:
        duals = self._duals
        return dict(zip(duals.row_names, duals.of_rows.tolist(), strict=True)) if duals else {}

    @cached_property
    def reduced_costs(self) -> dict[str, float]:
        duals = self._duals
        return dict(zip(self.column_names, duals.of_columns.tolist(), strict=True)) if duals else {}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"ray": {}} | state)  # a result of the first release has none

    def __repr__(self) -> str:
        lines = [*outcome_lines(self), ("structure", str(self.structure))]
        if self.sample:
            drawn = counted(self.sample, "scenario")
            lines.append(("sample", f"{drawn}; the status, objective and bound are those of the sample"))
        if self.estimate:
            lines.append(("estimate", str(self.estimate)))
        if conflict := self.conflict:
            lines += [("conflict", str(conflict)), ("reason", conflict.reason)][: 1 + bool(conflict.reason)]
        return aligned(lines)


def relative_gap(objective: float, bound: float) -> float:
    """The distance between a value and a bound, relative to the value (to the bound, if the value is 0)."""
    distance = abs(objective - bound)
    return 0.0 if distance <= ZERO_DISTANCE else distance / (abs(objective) or distance)
