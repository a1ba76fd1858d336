"""Guessing the heaviest weight of an optimal solution (§4.2, §4.3.1)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import takewhile

from brickwork.theory.exact.trace import record
from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.shape import Shape


def weight_windows(shapes: Sequence[Shape], k: int, loss: Fraction, best: Best) -> Iterator[list[Shape]]:
    """For each guess w, the shapes that weigh at most w and more than `loss` * w / k, heaviest first.

    The right guess keeps 1 - `loss` of the best k. Guesses that cannot beat the best so far are left out.
    """
    ordered = sorted(shapes, key=lambda shape: -shape.weight)
    for start, heaviest in enumerate(ordered):
        if start and ordered[start - 1].weight == heaviest.weight:
            continue
        best.check()
        if sum(shape.weight for shape in ordered[start : start + k]) <= best.bar:
            return
        best.steps["heaviest weights"] += 1
        window = heavier_than(loss * heaviest.weight // k, ordered[start:])
        record("heaviest shape", row=heaviest.row, shapes=len(window))
        yield window


def heavier_than(limit: int, ordered: Sequence[Shape]) -> list[Shape]:
    return list(takewhile(lambda shape: shape.weight > limit, ordered))
