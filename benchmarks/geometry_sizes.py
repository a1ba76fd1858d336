"""Time the published geometric algorithms: `python -m benchmarks.geometry_sizes [--seed N]`."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.workloads import shapes
from brickwork.packs import pack
from brickwork.theory import Step, disjoint_rectangles, extremal_segments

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


def chained(sites: int, each: int, rng: Generator) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Rectangles around sites in a row, heavier the wider they are and the nearer to its start.

    The heaviest types then form a path, which is what makes Theorem 4.1 delete layers.
    """
    centres = np.repeat(20.0 * np.arange(sites), each)[:, None] * [1, 0]
    boxes = np.hstack(
        [centres - rng.integers(1, 16, centres.shape), centres + rng.integers(1, 16, centres.shape)]
    )
    return boxes, boxes[:, 2] - boxes[:, 0] + 30 * sites - 1.5 * centres[:, 0]


def layer_deletions(boxes: NDArray[np.float64], options: dict[str, Any]) -> int:
    """In how many components Baker's layers were deleted."""
    steps: list[Step] = []
    disjoint_rectangles(
        boxes, options["weight"], k=options["max_count"], epsilon=options["epsilon"], trace=steps.append
    )
    return sum(step.name == "layers" and step.values["deleted"] for step in steps)


def cases(rng: Generator) -> Iterator[tuple[str, NDArray[np.float64], dict[str, Any]]]:
    chain, weight = chained(6, 8, rng.spawn(1)[0])
    yield (
        "chained, k = 6, ε = 0.7",
        chain,
        {"weight": weight, "max_count": 6, "method": "rectangles", "epsilon": 0.7},
    )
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
    print("| Input | Shapes | Method | Status | Objective | Bound | Layered | Seconds |\n" + "|---" * 8 + "|")
    for name, boxes, options in cases(np.random.default_rng(parser.parse_args().seed)):
        result = pack(boxes, time_limit=TIME_LIMIT, **options)
        layered = layer_deletions(boxes, options) if options["method"] == "rectangles" else ""
        print(
            f"| {name} | {len(boxes)} | {options['method']} | {result.status} | {result.objective:g} "
            f"| {result.bound:g} | {layered} | {result.seconds:.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
