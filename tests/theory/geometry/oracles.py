"""Seeded inputs on small lattices, where shapes touch, nest and repeat, and brute force to judge them."""

from itertools import combinations

import numpy as np

from brickwork.model.shapes import checked_shapes
from brickwork.theory.geometry.shape import exact_shapes


def random_rectangles(rng, n, side=8, size=4):
    low = rng.integers(0, side, (n, 2))
    boxes = np.hstack([low, low + rng.integers(0, size + 1, (n, 2))])
    boxes[-1] = boxes[0]
    return boxes


def random_segments(rng, n, side=6, size=4):
    low = rng.integers(0, side, (n, 2))
    boxes = np.hstack(
        [low, low + rng.integers(0, size + 1, (n, 1)) * np.eye(2, dtype=int)[rng.integers(0, 2, n)]]
    )
    boxes[-1] = boxes[0]
    return boxes


def segments_on_few_lines(rng, n):
    """Many collinear segments of both directions."""
    line, start = rng.choice([3, 8], n), rng.integers(0, 12, n)
    boxes = np.column_stack([start, line, start + rng.integers(0, 5, n), line])
    return np.where(rng.random((n, 1)) < 0.5, boxes, boxes[:, [1, 0, 3, 2]])


def random_weights(rng, n):
    return rng.integers(1, rng.choice([2, 3, 5, 100]), n)


def without_triples(boxes):
    """The segments that can be added one by one, on a lattice, without covering a point three times."""
    cover, kept = np.zeros((boxes.max() + 1,) * 2, int), []
    for box in boxes:
        covered = cover[box[0] : box[2] + 1, box[1] : box[3] + 1]
        if covered.max() < 2:
            covered += 1
            kept.append(box)
    return np.array(kept)


def meeting(boxes):
    boxes = np.asarray(boxes).reshape(-1, 4)
    reaches = (boxes[:, None, :2] <= boxes[None, :, 2:]).all(axis=2)
    return reaches & reaches.T & ~np.eye(len(boxes), dtype=bool)


def disjoint(boxes):
    return not meeting(boxes).any()


def independent_sets(boxes, k):
    meets = meeting(boxes).tolist()
    for size in range(k + 1):
        for rows in combinations(range(len(boxes)), size):
            if not any(meets[a][b] for a, b in combinations(rows, 2)):
                yield rows


def optimum(boxes, weight, k):
    weight = list(weight)
    return max(sum(weight[row] for row in rows) for rows in independent_sets(boxes, k))


def as_shapes(boxes, weight=None):
    return exact_shapes(checked_shapes(boxes, weight))[0]


def corners(shapes):
    return [shape[:4] for shape in shapes]
