"""Linear algorithms as generators, which lets them run side by side and inside each other.

An algorithm yields the numbers whose signs it needs in one parallel round, and is sent those signs.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from random import Random
from typing import TypeAlias, TypeVar

from brickwork.theory.exact.limit import heed_limit
from brickwork.theory.exact.rationals import Vector, sign
from brickwork.theory.exact.symbolic import Number, terms_of

# One step of a brick takes microseconds as a rule, too little to read the clock each time.
STEPS_BETWEEN_CHECKS = 16

T = TypeVar("T")
Algorithm: TypeAlias = Generator[list[Number], list[int], T]


@dataclass(frozen=True)
class Ray:
    """A direction in which the cost falls for ever. It does not say that any point is feasible."""

    direction: Vector


Outcome: TypeAlias = Vector | Ray | None  # None is infeasible
Solver: TypeAlias = Callable[[Sequence[Number]], Algorithm[Outcome]]


@dataclass
class Meter:
    """Runs algorithms on known numbers, and counts their rounds and comparisons."""

    rounds: int = 0
    operations: int = 0

    @contextmanager
    def charged(self) -> Iterator[None]:
        """Count the work between the rounds too."""
        token = _METER.set(self)
        try:
            yield
        finally:
            _METER.reset(token)

    def run(self, algorithm: Algorithm[T]) -> T:
        try:
            batch = next(algorithm)
            while True:
                heed_limit()
                self.rounds += bool(batch)
                self.operations += len(batch)
                batch = algorithm.send(list(map(sign, batch)))
        except StopIteration as end:
            result: T = end.value
            return result


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


def charge(steps: int) -> None:
    """Count work that compares no costs, such as listing points, as operations of the run."""
    if (meter := _METER.get()) is not None:
        meter.operations += steps


def at_once(algorithm: Algorithm[T]) -> T:
    """Run an algorithm on known numbers between two rounds, and charge its comparisons."""
    meter = Meter()
    result = meter.run(algorithm)
    charge(meter.operations)
    return result


def answered(algorithm: Algorithm[T], answer: Callable[[list[Number]], Algorithm[list[int]]]) -> Algorithm[T]:
    """Run `algorithm`, and have another algorithm find the signs that it asks for."""
    try:
        batch = next(algorithm)
        while True:
            batch = algorithm.send((yield from answer(batch)))
    except StopIteration as end:
        result: T = end.value
        return result


def lexicographic(batch: list[Number]) -> Algorithm[list[int]]:
    """Signs, when each unknown is positive and infinitely smaller than the one before."""
    return (yield [next(filter(None, terms_of(number)), terms_of(number)[0]) for number in batch])


def together(algorithms: Iterable[Algorithm[T]]) -> Algorithm[list[T]]:
    """Run in lockstep: each round holds the comparisons of all algorithms that have not ended."""
    results: dict[int, T] = {}
    running = [(k, algorithm, 0, 0) for k, algorithm in enumerate(algorithms)]
    signs: list[int] | None = None
    while running:
        batch: list[Number] = []
        waiting = []
        for k, algorithm, begin, end in running:
            if not (k + 1) % STEPS_BETWEEN_CHECKS:
                heed_limit()
            try:
                asked = next(algorithm) if signs is None else algorithm.send(signs[begin:end])
            except StopIteration as stop:
                results[k] = stop.value
            else:
                waiting.append((k, algorithm, len(batch), len(batch) + len(asked)))
                batch += asked
        running = waiting
        signs = (yield batch) if batch else []
    return [results[k] for k in range(len(results))]


def sign_of(number: Number) -> Algorithm[int]:
    return (yield [number])[0]


def least(values: Sequence[Number]) -> Algorithm[int]:
    """Where the first least value stands, by a tournament."""
    left = list(range(len(values)))
    while len(left) > 1:
        pairs = list(zip(left[::2], left[1::2], strict=False))
        signs = yield [values[b] - values[a] for a, b in pairs]
        left = [pair[order < 0] for pair, order in zip(pairs, signs, strict=True)] + left[2 * len(pairs) :]
    return left[0]


def median(values: Sequence[Number]) -> Algorithm[tuple[Number, list[int]]]:
    """The median, and the sign of each value minus it. Seeded quickselect, with a round for each pivot."""
    if len(values) == 1:
        return values[0], [0]
    order, left, rank = [0] * len(values), list(range(len(values))), len(values) // 2
    while True:
        pivot = values[left[int(_PIVOTS[len(left) % len(_PIVOTS)] * len(left))]]
        signs = yield [values[k] - pivot for k in left]
        below, equal = signs.count(-1), signs.count(0)
        side = -1 if rank < below else int(rank >= below + equal)
        for k, found in zip(left, signs, strict=True):
            order[k] = found or -side
        if not side:
            return pivot, order
        left = [k for k, found in zip(left, signs, strict=True) if found == side]
        rank -= (below + equal) * (side > 0)


# Drawn once, so that a run can be repeated without paying for a generator at each call.
_PIVOTS = [Random(seed).random() for seed in range(101)]
