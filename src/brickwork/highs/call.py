"""One call of HiGHS, taken at its word. It needs no SciPy, so that a child process starts quickly."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, Protocol

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus, cb

from brickwork.highs.instance import Options, new_highs, run_to_status

if TYPE_CHECKING:
    from brickwork.model.arrays import Flags, Floats, Ints


# The first message of a child process.
READY = "ready"


@dataclass(frozen=True)
class Request:
    """A program that minimises, with its matrix as compressed rows, and how to solve it."""

    cost: Floats
    offset: float
    starts: Ints
    columns: Ints
    entries: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    options: Options
    start: Floats | None


class Outcome(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED_OR_INFEASIBLE = auto()
    LIMIT = auto()
    FAILED = auto()


@dataclass(frozen=True)
class Reply:
    """What HiGHS claims."""

    outcome: Outcome
    x: Floats | None = None
    bound: float = -math.inf
    row_prices: Floats | None = None
    nodes: int = 0


class Listener(Protocol):
    """Follows a call while it runs."""

    def hear_solution(self, x: Floats) -> None: ...
    def hear_bound(self, bound: float) -> None: ...
    def wants_stop(self) -> bool: ...
    def pause(self) -> None:
        """Wait for as long as HiGHS is to rest."""

    def new_start(self) -> Floats | None:
        """A better solution that was found elsewhere since the last call."""


_OUTCOMES = {
    HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
    HighsModelStatus.kObjectiveBound: Outcome.INFEASIBLE,
    HighsModelStatus.kUnbounded: Outcome.UNBOUNDED_OR_INFEASIBLE,
    HighsModelStatus.kUnboundedOrInfeasible: Outcome.UNBOUNDED_OR_INFEASIBLE,
    HighsModelStatus.kObjectiveTarget: Outcome.LIMIT,
    HighsModelStatus.kTimeLimit: Outcome.LIMIT,
    HighsModelStatus.kIterationLimit: Outcome.LIMIT,
    HighsModelStatus.kSolutionLimit: Outcome.LIMIT,
    HighsModelStatus.kInterrupt: Outcome.LIMIT,
}
_MIP_EVENTS = (cb.kCallbackMipInterrupt, cb.kCallbackMipImprovingSolution, cb.kCallbackMipUserSolution)
_LP_EVENTS = (cb.kCallbackSimplexInterrupt, cb.kCallbackIpmInterrupt)


def call_here(request: Request, listener: Listener) -> Reply:
    """Run HiGHS on the calling thread."""
    highs = new_highs(request.options)
    try:
        if _load(highs, request) == HighsStatus.kError:
            return Reply(Outcome.FAILED)
        is_mip = bool(request.integer.any())
        relay = _Relay(listener)
        highs.setCallback(relay, None)
        for event in _MIP_EVENTS if is_mip else _LP_EVENTS:
            highs.startCallback(event)
        run_to_status(highs)
        if relay.failure:
            raise relay.failure
        return _read_reply(highs, is_mip)
    finally:
        # The object is part of a reference cycle, so its memory would wait for the garbage collector.
        highs.setCallback(None, None)
        highs.clearModel()


def _load(highs: highspy.Highs, request: Request) -> HighsStatus:
    status = highs.passModel(
        len(request.cost),
        len(request.row_lower),
        len(request.entries),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        request.offset,
        request.cost,
        request.lower,
        request.upper,
        request.row_lower,
        request.row_upper,
        request.starts.astype(np.int32, copy=False),
        request.columns.astype(np.int32, copy=False),
        request.entries,
        request.integer.astype(np.int32),
    )
    if request.start is not None and status != HighsStatus.kError:
        highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)
    return status


def _read_reply(highs: highspy.Highs, is_mip: bool) -> Reply:
    outcome = _OUTCOMES.get(highs.getModelStatus(), Outcome.FAILED)
    info, solution = highs.getInfo(), highs.getSolution()
    claimed = outcome is Outcome.OPTIMAL or info.primal_solution_status == highspy.kSolutionStatusFeasible
    x = np.array(solution.col_value) if solution.value_valid and claimed else None
    if is_mip:
        has_bound = info.valid and info.mip_node_count >= 0 and outcome in (Outcome.OPTIMAL, Outcome.LIMIT)
        bound = info.mip_dual_bound if has_bound else -math.inf
        return Reply(outcome, x, bound, nodes=max(info.mip_node_count, 0))
    if outcome is Outcome.OPTIMAL:
        prices = np.array(solution.row_dual) if solution.dual_valid else None
        return Reply(outcome, x, info.objective_function_value, prices)
    return Reply(outcome, x)


class _Relay:
    """Passes HiGHS's events to a listener, and keeps an exception from unwinding through HiGHS."""

    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.bound = -math.inf
        self.failure: BaseException | None = None

    def __call__(
        self,
        event: cb.HighsCallbackType,
        message: str,
        news: cb.HighsCallbackOutput,
        answer: cb.HighsCallbackInput,
        attachment: object,
    ) -> None:
        is_solution = int(event) in (int(cb.kCallbackMipImprovingSolution), int(cb.kCallbackMipUserSolution))
        try:
            if int(event) == int(cb.kCallbackMipUserSolution):
                if (start := self.listener.new_start()) is not None:
                    answer.setSolution(start)
                return
            if is_solution:
                self.listener.hear_solution(np.array(news.mip_solution))
                return
            if int(event) == int(cb.kCallbackMipInterrupt) and self.bound < news.mip_dual_bound:
                self.bound = news.mip_dual_bound
                self.listener.hear_bound(self.bound)
            self.listener.pause()
            stop = self.listener.wants_stop()
        except BaseException as failure:
            self.failure, stop = self.failure or failure, True
        if not is_solution and (stop or self.failure):
            answer.user_interrupt = True
