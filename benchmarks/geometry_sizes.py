"""Time the published geometric algorithms: `python -m benchmarks.geometry_sizes [--seed N]`."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.workloads import shapes
from brickwork.packs import pack
from brickwork.theory.geometry import extremal_segments

TIME_LIMIT = 60


def crowded(boxes: NDArray[np.float64], factor: int) -> NDArray[np.float64]:
    """The same shapes, moved closer together, so that the heaviest conflict and prune few guesses."""
    low = boxes[:, :2] // factor
    return np.hstack([low, low + boxes[:, 2:] - boxes[:, :2]])


def woven(lines: int, pieces: int, rng: Generator) -> NDArray[np.float64]:
    """Triangle-free segments: `lines` in each direction, cut into `pieces` between their crossings."""
    rows = []
    for order in ([0, 1, 2, 3], [1, 0, 3, 2]):
        for line in range(lines):
            cuts = np.r_[-1, np.sort(rng.choice(lines, pieces - 1, replace=False)) + 0.5, lines]
            level = np.full(pieces, line)
            rows.append(np.column_stack([cuts[:-1], level, cuts[1:], level])[:, order])
    return np.concatenate(rows)


def cases(rng: Generator) -> Iterator[tuple[str, NDArray[np.float64], dict[str, Any]]]:
    rectangles, wires = shapes.boxes(40, rng), shapes.wires(30, rng)
    for suffix, factor in (("", 1), (", crowded", 8)):
        options = {"weight": rectangles.weight, "max_count": 3, "method": "rectangles", "epsilon": 0.5}
        yield f"boxes{suffix}, k = 3, ε = 0.5", crowded(rectangles.boxes, factor), options
        options = {"weight": wires.weight, "max_count": 3, "method": "segments"}
        yield f"wires{suffix}, k = 3", crowded(wires.boxes, factor), options
        yield f"wires{suffix}, k = 3, ε = 0.5", crowded(wires.boxes, factor), {**options, "epsilon": 0.5}
    yield "woven", woven(12_500, 4, rng), {"method": "triangle-free"}
    yield "M_159", extremal_segments(159), {"method": "triangle-free"}
    yield "M_6", extremal_segments(6), {"method": "auto"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    print("| Input | Shapes | Method | Status | Objective | Bound | Seconds |\n" + "|---" * 7 + "|")
    for name, boxes, options in cases(np.random.default_rng(parser.parse_args().seed)):
        result = pack(boxes, time_limit=TIME_LIMIT, **options)
        print(
            f"| {name} | {len(boxes)} | {options['method']} | {result.status} | {result.objective:g} "
            f"| {result.bound:g} | {result.seconds:.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
