"""Baker's technique on the Gaifman graph (§4.2.4, §4.2.5)."""

from collections import Counter
from collections.abc import Iterator

from brickwork.theory.exact.trace import record, watched
from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.shape import Shape
from brickwork.theory.geometry.vcsp.instance import Vcsp
from brickwork.theory.geometry.vcsp.programme import best_assignment


def solve_by_layers(instance: Vcsp[Shape | None], period: int, best: Best) -> None:
    """Offer rectangles with at least 1 - 1/`period` of the best revenue.

    In each component, every `period`-th layer is deleted, for each shift in turn. What is left has
    treewidth O(`period`) by Lemma 4.8, and is solved exactly.
    """
    chosen: list[Shape] = []
    lossy = False
    for layer in component_layers(instance.neighbours()):
        # A component with fewer layers than shifts has a shift that deletes nothing, and none is better.
        deep = max(layer.values()) >= period - 1
        lossy |= deep
        solutions = []
        for shift in range(period) if deep else [period - 1]:
            kept = [x for x, distance in layer.items() if distance % period != shift]
            best.steps["layer deletions"] += len(kept) < len(layer)
            solution = best_assignment(instance.restricted(kept), best.check)
            assert solution is not None  # choosing no rectangle is always allowed
            solutions.append(solution)
        if len(layer) > 1 and watched():
            sizes = Counter(layer.values()).values()
            kept_rows = [[shape.row for shape in solution.labels if shape] for solution in solutions]
            record("layers", sizes=list(sizes), period=period, deleted=deep, rows=kept_rows)
        chosen += filter(None, max(solutions, key=lambda solution: solution.revenue).labels)
    best.offer(chosen)
    if lossy:
        # This is all that a guess up to that weight promises. Without it, equal guesses are never pruned.
        best.bar = max(best.bar, sum(shape.weight for shape in chosen) * period // (period - 1))


def component_layers(neighbours: list[set[int]]) -> Iterator[dict[int, int]]:
    """For each connected component, the distance of each of its vertices from the first."""
    seen: set[int] = set()
    for root in range(len(neighbours)):
        if root in seen:
            continue
        layer, queue = {root: 0}, [root]
        for vertex in queue:
            for reached in sorted(neighbours[vertex] - layer.keys()):
                layer[reached] = layer[vertex] + 1
                queue.append(reached)
        seen.update(layer)
        yield layer
