"""What a first stage costs on scenarios that it was not chosen for."""

from dataclasses import dataclass

from brickwork.model.summary import counted


@dataclass(frozen=True)
class Estimate:
    """The mean objective on a fresh sample of `scenarios`, and a 95% interval for its expectation.

    The numbers are None if the first stage leaves some of them `infeasible`, and the interval's also if there
    is only one observation.
    """

    scenarios: int
    objective: float | None
    low: float | None
    high: float | None
    infeasible: int = 0

    def __str__(self) -> str:
        fresh = counted(self.scenarios, "fresh scenario")
        if self.objective is None:
            return f"this first stage is infeasible in at least {self.infeasible:,} of {fresh}"
        interval = "" if self.low is None else f", 95% interval {self.low:.7g} to {self.high:.7g}"
        return f"{self.objective:.7g} for this first stage on {fresh}{interval}"
