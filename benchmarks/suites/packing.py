"""Rectangles and segments.

The time of brickwork includes finding the conflicts; that of the peers does not.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import brickwork
from benchmarks.cases import Answer, Case, Generated, Solver, Stored, Trial, sized
from benchmarks.solvers.ours import answer_of
from benchmarks.solvers.peers import HIGHS, PEERS
from benchmarks.workloads.files import read_shapes, write_shapes
from benchmarks.workloads.shapes import Shapes

OPTIMA = {"cities": 386594, "boxes": 76570, "wires": 200818}
MAPS = {
    "german_towns": 2382,
    "american_towns": 5581,
    "munich_drillholes": 2999,
    "dense_map": 3083,
    "hard_grid": 2971,
}


def pack(trial: Trial) -> Answer:
    shapes, run = read_shapes(trial.path), brickwork.pack
    trial.start_clock()
    limits = {"gap": trial.gap, "time_limit": trial.time_limit, "threads": trial.threads}
    return answer_of(run(shapes.boxes, shapes.weight, shapes.group, **limits, **trial.options), maximize=True)


@dataclass(frozen=True)
class Spread:
    """Random boxes around points that are `spacing` apart: at 0 they share a point, and at 2 none meet."""

    size: int
    spacing: float

    def prepare(self, folder: Path, data: Path, seed: int) -> Path:
        rng, number = np.random.default_rng(seed), np.arange(self.size)
        centres = self.spacing * np.column_stack(np.divmod(number, round(self.size**0.5)))
        boxes = np.tile(centres, 2) + rng.uniform(0.1, 0.9, (self.size, 4)) * [-1, -1, 1, 1]
        write_shapes(Shapes(boxes, rng.integers(1, 1000, self.size), number), path := folder / "spread.csv")
        return path


@dataclass(frozen=True)
class Extremal:
    """The segments M_k of Theorem 5.11."""

    k: int

    def prepare(self, folder: Path, data: Path, seed: int) -> Path:
        from brickwork.theory import extremal_segments

        boxes = extremal_segments(self.k)
        write_shapes(
            Shapes(boxes, np.ones(len(boxes)), np.arange(len(boxes))), path := folder / "extremal.csv"
        )
        return path


PACK = Solver("brickwork", pack)

CASES = [
    *(
        Case(
            sized(family, 10**4),
            Generated(family, 10**4),
            PACK,
            PEERS if family == "cities" else (HIGHS,),
            optimum=optimum,
        )
        for family, optimum in OPTIMA.items()
    ),
    *(Case(name, Stored(f"labels/{name}.csv"), PACK, (HIGHS,), optimum=best) for name, best in MAPS.items()),
    Case("scatter 10^4", Generated("scatter", 10**4), PACK, (HIGHS,), time_limit=10),
    Case("cities 10^5", Generated("cities", 10**5), PACK, time_limit=60),
    Case("boxes 10^6", Generated("boxes", 10**6), PACK, time_limit=60),
    Case("10^5 disjoint boxes", Spread(10**5, 2), PACK),
    Case("10^5 boxes that share a point", Spread(10**5, 0), PACK, grows_from="10^5 disjoint boxes"),
    Case("M_6", Extremal(6), PACK, (HIGHS,), optimum=52),
]
