"""The proof of Thm 3.7: a common sum on a ray of the intersection of the multisets' cones (Lem. 3.8)."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from brickwork.theory.exact.elimination import dual_basis
from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.program import NONNEGATIVE, ONLY_ZERO, Exact, Range, Row
from brickwork.theory.exact.rationals import ONE, ZERO, Vector, granularity, inner, unit_vectors
from brickwork.theory.exact.rounds import at_once
from brickwork.theory.exact.simplex import simplex
from brickwork.theory.exact.trace import record

Point: TypeAlias = tuple[int, ...]


class _Cone(NamedTuple):
    """The cone of independent vectors."""

    basis: list[Point]
    coefficients: list[Vector]  # functionals that give a point's multiple of each vector
    equations: list[Vector]  # functionals that are 0 on the cone


def sum_on_a_ray(multisets: Sequence[Sequence[Point]]) -> tuple[Point, list[list[int]]] | None:
    """A common sum and its positions. `None` proves only that the theorem's hypothesis fails."""
    counts = [Counter(multiset) for multiset in multisets]
    if not all(counts):
        return None
    totals = [tuple(map(sum, zip(*multiset, strict=True))) for multiset in multisets]
    target = tuple((min(entries) + max(entries)) // 2 for entries in zip(*totals, strict=True))
    if not any(target):
        return None
    cones = [_heaviest_cone(*pair, target) for pair in zip(counts, totals, strict=True)]
    for ray in _rays(cones, tuple(map(mpq, target))):
        # (L2): some multiple is in every integer cone. The least one divides the determinants' multiple.
        multiples = [[inner(functional, ray) for functional in cone.coefficients] for cone in cones]
        scale = math.lcm(*(int(value.denominator) for row in multiples for value in row))
        wanted = [
            Counter({vector: int(scale * value) for vector, value in zip(cone.basis, row, strict=True)})
            for cone, row in zip(cones, multiples, strict=True)
        ]
        fits = all(need <= have for need, have in zip(wanted, counts, strict=True))
        record("ray", generator=ray, multiple=scale, fits=fits)
        if fits:
            return tuple(int(scale * entry) for entry in ray), list(map(_positions, multisets, wanted))
    return None


def _heaviest_cone(counts: Counter[Point], total: Point, target: Point) -> _Cone:
    """(3.3), (3.4): the counts are a mixture of vertices of {x >= 0: Bx = target}. Take the heaviest."""
    left = {vector: mpq(count) for vector, count in counts.items()}
    for unit, have, want in zip(unit_vectors(len(target)), total, target, strict=True):
        if have != want:
            padding = tuple(int(entry) * (1 if want > have else -1) for entry in unit)
            left[padding] = left.get(padding, ZERO) + abs(want - have)
    unshared, heaviest, basis = ONE, ZERO, list[Point]()
    while unshared > heaviest:
        heed_limit()
        vectors = [vector for vector, count in left.items() if count]
        rows = [
            Row({k: mpq(v[j]) for k, v in enumerate(vectors) if v[j]}, Range(mpq(b), mpq(b)))
            for j, b in enumerate(target)
        ]
        vertex = {
            vector: amount
            for vector, amount in zip(vectors, _vertex(rows, len(vectors)), strict=True)
            if amount
        }
        share = min(unshared, *(left[vector] / amount for vector, amount in vertex.items()))
        for vector, amount in vertex.items():
            left[vector] -= share * amount
        unshared -= share
        if share > heaviest:
            heaviest, basis = share, list(vertex)
    record("cone", basis=basis, share=heaviest)
    functionals = dual_basis([tuple(map(mpq, vector)) for vector in basis], len(target))
    assert functionals is not None
    return _Cone(basis, functionals[: len(basis)], functionals[len(basis) :])


def _rays(cones: Sequence[_Cone], target: Vector) -> Iterator[Vector]:
    """(L3), with Carathéodory's theorem: at most d extreme rays of the intersection that add up to target."""
    first = [tuple(map(mpq, vector)) for vector in cones[0].basis]  # the rays are mixtures of these
    facets = list(dict.fromkeys(functional for cone in cones for functional in cone.coefficients))
    equations = list(dict.fromkeys(functional for cone in cones for functional in cone.equations))
    while any(target):
        rows = [
            Row(
                {k: entry for k, vector in enumerate(first) if (entry := inner(functional, vector))},
                NONNEGATIVE if inner(functional, target) else ONLY_ZERO,  # stay on the target's least face
            )
            for functional in facets + equations
        ]
        mixture = _vertex([*rows, Row(dict.fromkeys(range(len(first)), ONE), Range(ONE, ONE))], len(first))
        ray = [inner(mixture, entries) for entries in zip(*first, strict=True)]
        yield tuple(entry / granularity(ray) for entry in ray)
        most = min(inner(facet, target) / slope for facet in facets if (slope := inner(facet, ray)))
        target = tuple(a - most * b for a, b in zip(target, ray, strict=True))


def _vertex(rows: list[Row], width: int) -> Vector:
    found = at_once(simplex(Exact([ZERO] * width, [NONNEGATIVE] * width, rows)))
    assert isinstance(found, tuple)
    return found


def _positions(multiset: Sequence[Point], wanted: Counter[Point]) -> list[int]:
    seen, positions = Counter[Point](), []
    for position, vector in enumerate(multiset):
        seen[vector] += 1
        if seen[vector] <= wanted[vector]:
            positions.append(position)
    return positions
