"""Megiddo's multidimensional search (Thm 2.3): a hidden point's side of many hyperplanes from few queries."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from brickwork.theory.exact.rationals import ONE, ZERO, Vector, sign, unit_vectors
from brickwork.theory.exact.rounds import Algorithm, median
from brickwork.theory.exact.symbolic import Number, plus

Plane: TypeAlias = tuple[Vector, Number]  # normal and offset; wanted is the sign of normal @ point + offset
Oracle: TypeAlias = Callable[[Vector, Number], Algorithm[int]]


def locate(planes: Sequence[Plane], dimension: int, oracle: Oracle) -> Algorithm[list[int]]:
    """All signs. Offsets may be symbolic: they are only compared."""
    signs = yield from _at_least(len(planes), planes, unit_vectors(dimension), oracle)
    return [signs[k] for k in range(len(planes))]


def _at_least(
    wanted: int, planes: Sequence[Plane], axes: list[Vector], oracle: Oracle
) -> Algorithm[dict[int, int]]:
    """`wanted` or more signs. Normals are in coordinates that are the products of the point with `axes`."""
    level = [k for k, (normal, _) in enumerate(planes) if not any(normal)]
    signs = dict(zip(level, (yield [planes[k][1] for k in level]), strict=True)) if level else {}
    left: Sequence[int] = range(len(planes))
    while len(signs) < wanted:
        left = [k for k in left if k not in signs]
        step = _halve_line if len(axes) == 1 else _pair_up
        found = yield from step([planes[k] for k in left], axes, oracle)
        signs.update((left[k], side) for k, side in found.items())
    return signs


def _half(planes: list[Plane], axes: list[Vector], oracle: Oracle) -> Algorithm[dict[int, int]]:
    return _at_least((len(planes) + 1) // 2, planes, axes, oracle)


def _halve_line(planes: list[Plane], axes: list[Vector], oracle: Oracle) -> Algorithm[dict[int, int]]:
    middle, orders = yield from median([offset / normal[0] for normal, offset in planes])
    side = yield from oracle(axes[0], middle)
    return {k: (side or order) * sign(planes[k][0][0]) for k, order in enumerate(orders) if side * order >= 0}


def _pair_up(planes: list[Plane], axes: list[Vector], oracle: Oracle) -> Algorithm[dict[int, int]]:
    """Settle a constant share of the planes by two searches in one dimension less."""
    upright = [k for k, (normal, _) in enumerate(planes) if not normal[1]]
    slopes = {k: normal[0] / normal[1] for k, (normal, _) in enumerate(planes) if normal[1]}
    middle = sorted(slopes.values())[len(slopes) // 2] if slopes else ZERO
    # Shear the second axis so that the median slope becomes 0, and scale each second coefficient to 1.
    sheared = tuple(b + middle * a for a, b in zip(axes[0], axes[1], strict=True))
    scaled: dict[int, Plane] = {}
    for k, slope in slopes.items():
        normal, offset = planes[k]
        scaled[k] = ((slope - middle, ONE, *(a / normal[1] for a in normal[2:])), offset / normal[1])
    falling, flat, rising = ([k for k in slopes if sign(slopes[k] - middle) == way] for way in (-1, 0, 1))
    pairs = list(zip(falling, rising, strict=False))

    differences = [_mixed(-ONE, scaled[i], ONE, scaled[j]) for i, j in pairs]
    batch = [_without(1, plane) for plane in differences + [planes[k] for k in upright]]
    across = yield from _half(batch, [axes[0], *axes[2:]], oracle)
    signs = {upright[k - len(pairs)]: side for k, side in across.items() if k >= len(pairs)}

    known = [(*pairs[k], side) for k, side in across.items() if k < len(pairs)]
    blends = [_mixed(scaled[j][0][0], scaled[i], -scaled[i][0][0], scaled[j]) for i, j, _ in known]
    batch = [_without(0, plane) for plane in blends + [scaled[k] for k in flat]]
    for k, height in (yield from _half(batch, [sheared, *axes[2:]], oracle)).items():
        # Up to a positive factor, a plane of a pair is their blend plus its slope times their difference.
        if k < len(known):
            i, j, side = known[k]
            settled = [(i, -side), (j, side)]
        else:
            settled = [(flat[k - len(known)], 0)]
        for index, tilt in settled:
            if tilt * height >= 0:
                signs[index] = (tilt or height) * sign(planes[index][0][1])
    return signs


def _mixed(a: mpq, first: Plane, b: mpq, second: Plane) -> Plane:
    normal = tuple(a * u + b * v for u, v in zip(first[0], second[0], strict=True))
    return normal, plus(first[1] * a, second[1] * b)


def _without(coordinate: int, plane: Plane) -> Plane:
    return plane[0][:coordinate] + plane[0][coordinate + 1 :], plane[1]
