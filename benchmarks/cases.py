"""What a suite declares: cases, their inputs, and the solvers to compare.

Inputs and solvers run in fresh processes, so their functions must be importable by name.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

# Optima of generated inputs are stated for this seed.
DEFAULT_SEED = 1


class Source(Protocol):
    def prepare(self, folder: Path, data: Path, seed: int) -> Path:
        """The input file, written into `folder` if it has to be made."""


@dataclass(frozen=True)
class Generated:
    """A member of a family in `workloads`: shapes as `.csv`, or a shuffled program as `suffix` says."""

    family: str
    size: int
    suffix: str = ".npz"

    def prepare(self, folder: Path, data: Path, seed: int) -> Path:
        from benchmarks.workloads import files, programs, shapes

        if self.family in shapes.FAMILIES:
            path = folder / f"{self.family}.csv"
            files.write_shapes(shapes.generate(self.family, self.size, seed), path)
        else:
            path = folder / f"{self.family}{self.suffix}"
            files.write_program(programs.arrays(self.family, self.size, seed), path)
        return path


@dataclass(frozen=True)
class Stored:
    """A file under `--data`. The case is skipped without it."""

    path: str

    def prepare(self, folder: Path, data: Path, seed: int) -> Path:
        return data / self.path


def _unwatched() -> None:
    """The clock of a trial that runs in the caller's own process."""


@dataclass(frozen=True, kw_only=True)
class Trial:
    """What a solver is given. It calls `start_clock` when reading and modelling, which are free, are over."""

    path: Path
    folder: Path  # for scratch files
    gap: float
    time_limit: float
    threads: int
    options: Mapping[str, Any]
    method: str = "auto"  # of `brickwork.solve`
    gcg_python: Path | None = None
    start_clock: Callable[[], None] = _unwatched


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a solver returns. `status` is one of brickwork's, or `done` for work that is not a solve."""

    status: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    maximize: bool = False
    method: str = ""

    @property
    def finished(self) -> bool:
        return self.status in ("optimal", "infeasible", "unbounded", "done")

    @property
    def gap(self) -> float | None:
        if self.bound is None or not self.objective:
            return None
        return abs(self.objective - self.bound) / abs(self.objective)


@dataclass(frozen=True)
class Solver:
    """`name` heads a column. `--peers` selects by its first word, in lower case."""

    name: str
    run: Callable[[Trial], Answer]


@dataclass(frozen=True)
class Case:
    """One row of a table."""

    name: str
    source: Source
    ours: Solver
    peers: tuple[Solver, ...] = ()
    gap: float = 0.0
    time_limit: float | None = None  # the default is `--cap`
    options: Mapping[str, Any] = field(default_factory=dict)
    optimum: float | None = None
    grows_from: str | None = None  # an earlier case, whose time this one's is divided by
    group: str | None = None  # the class whose summary counts it
    best_known: float | None = None  # the value of a solution that is not proved optimal


def sized(family: str, size: int) -> str:
    """A name such as `coupons 10^4`."""
    digits = len(str(size)) - 1
    return f"{family} 10^{digits}" if size == 10**digits else f"{family} {size}"
