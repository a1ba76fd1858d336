"""Guessing the combinatorial type of a solution (Lem. 4.4)."""

from collections.abc import Iterator, Sequence

from brickwork.theory.geometry.best import Best
from brickwork.theory.geometry.grid import CombinatorialType

TypeSet = tuple[CombinatorialType, ...]


def type_sets(
    types: Sequence[CombinatorialType], k: int, best: Best, filler: int = 0, leading: int | None = None
) -> Iterator[TypeSet]:
    """The sets of at most k types without a common grid point that could beat the best so far.

    `types` has the heaviest first. With a `filler`, a set leaves at least one place free, and each free
    place counts as that weight. A set begins with one of the first `leading` types, and comes after its
    extensions, which usually prune it.
    """
    most = k - 1 if filler else k

    def extend(
        chosen: TypeSet, weight: int, rest: Sequence[CombinatorialType], tried: int | None
    ) -> Iterator[TypeSet]:
        free = most - len(chosen)
        for place, added in enumerate(rest[:tried] if free else ()):
            best.check()
            surplus = sum(max(later.weight - filler, 0) for later in rest[place + 1 : place + free])
            if weight + added.weight + (free - 1) * filler + surplus <= best.bar:
                break
            apart = [t for t in rest[place + 1 :] if not t.span.within(0, added.span)] if free > 1 else []
            yield from extend((*chosen, added), weight + added.weight, apart, None)
        if weight + free * filler > best.bar:
            yield chosen

    return extend((), filler, types, leading)
