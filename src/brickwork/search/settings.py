"""How to solve: the arguments of `solve`, checked once."""

import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TextIO

from brickwork.model.arguments import whole_number
from brickwork.model.errors import InputError

METHODS = ("auto", "blocks", "highs", "proximity", "enumeration", "parametric")
# More threads than this only exhaust the system.
MOST_THREADS = 1024


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The last three settings concern HiGHS alone, and only `milp` offers them."""

    gap: float | None = None
    abs_gap: float | None = None
    time_limit: float | None = None
    threads: int | None = None
    method: str = "auto"
    seed: int = 0
    duals: bool = False
    explain: bool = False
    progress: bool = False
    log: Sequence[TextIO] | None = ()  # beside the logger; None silences that too, for auxiliary solves
    client: Any = None  # of a Dask cluster
    node_limit: int | None = None
    presolve: bool = True
    highs_options: Mapping[str, bool | int | float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, gap in (("gap", self.gap), ("absolute gap", self.abs_gap)):
            if gap is not None and not (_not_negative(gap) and gap < math.inf):
                raise InputError(f"the {name} must be a finite number that is not negative, not {gap!r}")
        if self.time_limit is not None and not _not_negative(self.time_limit):
            raise InputError(f"the time limit must be a number that is not negative, not {self.time_limit!r}")
        if self.threads is not None:
            whole_number(self.threads, "the number of threads", 1)
        whole_number(self.seed, "the seed", 0)
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if self.client is not None:
            _check_client(self.client)
            if self.method not in ("auto", "blocks"):
                raise InputError(f"only the methods auto and blocks run on a cluster, not {self.method}")

    @property
    def seconds(self) -> float:
        return math.inf if self.time_limit is None else float(self.time_limit)

    @property
    def thread_count(self) -> int:
        return min(int(self.threads or usable_cores()), MOST_THREADS)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _not_negative(value: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value >= 0


def _check_client(client: Any) -> None:
    distributed = sys.modules.get("distributed")
    if distributed is None or not isinstance(client, distributed.Client):
        raise InputError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise InputError("the Dask client must not be asynchronous")
    if client.status != "running":
        raise InputError(f"the Dask client is {client.status}")
