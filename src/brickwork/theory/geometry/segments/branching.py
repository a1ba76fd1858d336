"""Branching from a grid that hits every segment down to a nice one (Lem. 4.13, 4.16).

The ugliness of a grid is the least number of segments, in any optimal solution, that hold no grid point.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import CombinatorialType, Grid, stabbed
from brickwork.theory.geometry.segments.nice_grid import direction, realise, segment_types
from brickwork.theory.geometry.shape import Shape
from brickwork.theory.geometry.type_sets import TypeSet, type_sets


def grid_family(segments: Sequence[Shape], k: int, grid: Grid, best: Best) -> Iterator[Grid]:
    """Lemma 4.16: grids with at most k² more lines, one of ugliness 0 unless the best so far is optimal."""
    yield grid
    seen, level = {grid}, [grid]
    for depth in range(k):
        parents, level = level, []
        for parent in parents:
            # Each step on the way to a nice grid gives one more segment of the solution a grid point.
            for child in finer_grids(segments, k, parent, best, least_nice=depth):
                if child not in seen:
                    seen.add(child)
                    level.append(child)
                    yield child


def finer_grids(
    segments: Sequence[Shape], k: int, grid: Grid, best: Best, least_nice: int = 0
) -> Iterator[Grid]:
    """Lemma 4.13: grids with at most k more lines, one of them less ugly unless the best so far is optimal.

    It guesses the types of the solution's segments that hold a grid point, at least `least_nice` of them,
    and the type of the heaviest that holds none.
    """
    best.check()
    types = segment_types(segments, grid)
    nice = [kind for kind in types if kind.span.has_points]
    for ugly in (kind for kind in types if not kind.span.has_points):
        for guess in type_sets(nice, k, best, filler=ugly.weight):
            if len(guess) < least_nice:
                continue
            best.steps["branches"] += 1
            placed = leaving_most_space(guess, ugly, best)
            finer = None if placed is None else refined(grid, ugly, placed, k - len(guess), best)
            if finer is not None:
                yield finer
                if len(ugly.shapes) == 1:
                    break  # every other guess adds the same line


def leaving_most_space(guess: TypeSet, ugly: CombinatorialType, best: Best) -> list[Shape] | None:
    """Disjoint segments of the guessed types that keep out of the ugly type's box as far as they can.

    They reach into it along the lines that cross the ugly segment (Claim 4.14) or along the line that
    holds it (Claim 4.15). Either way those lines run along the axis on which it lies inside one cell.
    """
    box = ugly.span
    axis = 0 if box.left > box.right else 1
    across = 1 - axis
    elsewhere: list[CombinatorialType] = []
    by_line: dict[int, list[CombinatorialType]] = defaultdict(list)
    for kind in guess:
        if direction(kind.shapes[0]) == axis and box[across] <= kind.span[across] <= box[across + 2]:
            by_line[kind.span[across]].append(kind)
        else:
            elsewhere.append(kind)
    placed: list[Shape] = []
    for line in by_line.values():
        line.sort(key=lambda kind: kind.span[axis])
        before = [kind for kind in line if kind.span[axis + 2] < box[axis]]
        after = [kind for kind in reversed(line) if kind.span[axis] >= box[axis]]
        pushed = pushed_back(before, axis, 1) + pushed_back(after, axis, -1)
        if len(pushed) < len(line):
            return None  # a type has no room, or it runs through the box
        placed += pushed
    rest = realise(elsewhere, best)
    return None if rest is None else [*placed, *rest]


def pushed_back(types: Sequence[CombinatorialType], axis: int, sign: int) -> list[Shape]:
    """Along one line, for each type in turn, the free segment that ends soonest. It stops if none is free."""
    end = axis + 2 if sign > 0 else axis
    placed: list[Shape] = []
    for kind in types:
        free = [segment for segment in kind.shapes if not (placed and segment.meets(placed[-1]))]
        if not free:
            break
        placed.append(min(free, key=lambda segment: sign * segment[end]))
    return placed


def refined(
    grid: Grid, ugly: CombinatorialType, placed: Sequence[Shape], room: int, best: Best
) -> Grid | None:
    """Add lines that give a grid point to all free segments of the ugly type, or to `room` disjoint ones.

    Off the grid's lines (case 1) the new lines hold the segments; on one (case 2) they cross them.
    """
    candidates = [segment for segment in ugly.shapes if not any(map(segment.meets, placed))]
    if not candidates:
        return None
    axis = 0 if ugly.span.left > ugly.span.right else 1
    best.steps["case 2" if direction(candidates[0]) == axis else "case 1"] += 1
    lines = [segment[axis + 2] for segment in stabbed(candidates, axis)[:room]]
    return grid.with_lines(ys=lines) if axis else grid.with_lines(xs=lines)
