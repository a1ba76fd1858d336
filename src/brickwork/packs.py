"""`pack`: the heaviest choice of rectangles, segments and points without conflicts."""

import math
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from brickwork.model.arguments import exact_epsilon
from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError
from brickwork.model.packing_result import Packing
from brickwork.model.program import Program
from brickwork.model.result import Status, relative_gap
from brickwork.model.shapes import Shapes, checked_shapes
from brickwork.model.summary import counted
from brickwork.packing.engine import solve_packing
from brickwork.packing.scoreboard import offer_rows
from brickwork.search.settings import Settings
from brickwork.search.supervision import new_search, supervise

METHODS = ("auto", "rectangles", "segments", "triangle-free")


def pack(
    boxes: Any,
    weight: ArrayLike | str | None = None,
    group: ArrayLike | str | None = None,
    max_count: int | None = None,
    *,
    touching: bool = False,
    method: str = "auto",
    epsilon: float | None = None,
    gap: float | None = None,
    time_limit: float | None = 10,
    threads: int | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Packing:
    """Choose the heaviest set of axis-parallel rectangles, segments and points that do not overlap.

    Parameters
    ----------
    boxes
        An array with a row of `xmin, ymin, xmax, ymax` for each shape, or a data frame with these columns
        and optionally `weight` and `group`. Shapes are closed, and coordinates are compared exactly.
    weight
        A real number for each shape, or the name of a column. The default is 1.
    group
        A label for each shape, or the name of a column. At most one shape of a group is chosen.
        None, NaN and empty text mean no group.
    max_count
        The most shapes that may be chosen.
    touching
        Let shapes touch: rectangles along their edges, and segments at their ends. Segments that cross
        or run along each other still conflict, as do equal points, and a shape inside a rectangle.
    method
        `"auto"` is the fast engine. `"rectangles"`, `"segments"` and `"triangle-free"` run the
        published algorithms.
    epsilon
        The share of the optimum that `"rectangles"` and `"segments"` may lose.
    gap
        The relative distance between objective and bound at which to stop. The default is 0 for integer
        weights, and otherwise 1e-6. On real weights, 0 means 1e-9.
    time_limit
        Seconds of wall time, or None. After it, as after Ctrl-C, the best choice so far is returned.
    threads
        The default is every core that the process may use.
    seed
        For random choices. It can change which optimal choice is returned.
    progress
        Draw the best value, the bound and the gap on standard error.

    Returns
    -------
    Packing
        Its `chosen` rows have been checked against the input, and its bound is proved.

    Raises
    ------
    InputError
        If an argument cannot be used. A bad value is named by its row, counted from 0.

    Examples
    --------
    >>> result = pack([[0, 0, 2, 1], [1, 0, 4, 1], [3, 0, 5, 1]], weight=[2, 3, 2])
    >>> print(result.status, result.objective, result.chosen)
    optimal 4.0 [0 2]
    """
    if hasattr(boxes, "columns"):
        from brickwork.formats.shape_frame import frame_columns

        boxes, weight, group = frame_columns(boxes, weight, group)
    elif isinstance(weight, str) or isinstance(group, str):
        raise InputError("weight and group can name a column only when boxes is a data frame")
    shapes = checked_shapes(boxes, weight, group, max_count, touching)
    settings = Settings(gap=gap, time_limit=time_limit, threads=threads, seed=seed, progress=progress)
    return pack_shapes(shapes, settings, method, epsilon)


def pack_shapes(
    shapes: Shapes, settings: Settings, method: str = "auto", epsilon: float | None = None
) -> Packing:
    """`pack`, for shapes that are already checked."""
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if epsilon is not None and method not in ("rectangles", "segments"):
        raise InputError("epsilon applies only to the methods rectangles and segments")
    if epsilon is not None:
        exact_epsilon(epsilon)
    return _Job(shapes, settings, method, epsilon).run()


class _Job:
    """One packing, from checked arguments to the result. The search minimises minus the weight."""

    def __init__(self, shapes: Shapes, settings: Settings, method: str, epsilon: float | None) -> None:
        self.began = perf_counter()
        self.shapes, self.settings, self.method, self.epsilon = shapes, settings, method, epsilon
        self.note = ""
        self.steps: list[Any] = []
        gains = np.maximum(shapes.weight, 0)
        # The search's tolerances suit values from 1 on. Scaling by a power of two is exact.
        heaviest = float(gains.max(initial=0))
        self.shift = 1 - math.frexp(heaviest)[1] if method == "auto" and 0 < heaviest < 1 else 0
        gains = np.ldexp(gains, self.shift)
        program = Program(-gains, sparse.csr_array((0, len(shapes))), upper=1, integer=True)
        self.search = new_search(program, settings, self.began, -math.ldexp(1.0, -self.shift))
        self.search.method = "packing" if method == "auto" else method
        self.ceiling = math.fsum(np.sort(gains)[::-1][: shapes.max_count].tolist())
        offer_rows(self.search, np.zeros(0, np.int64))

    def run(self) -> Packing:
        search, sign = self.search, self.search.log.scale
        search.log.note(f"model: {counted(len(self.shapes), 'shape')}")
        unfinished = supervise(self._work, search, self.settings.progress)
        if self.method == "auto":
            search.raise_bound(-self.ceiling)
        # Read in this order, the claims hold even while the search goes on: it only ever improves.
        done, bound = search.done, max(search.bound, -self.ceiling)
        chosen = self._checked_choice()
        objective = math.fsum(self.shapes.weight[chosen].tolist())
        closed = done and search.best - bound <= search.step / 2
        bound = objective if closed else max(sign * bound + 0.0, objective)
        result = Packing(
            status=Status.OPTIMAL if done and not self._too_many(chosen) else unfinished,
            objective=objective,
            bound=bound,
            gap=relative_gap(math.ldexp(objective, self.shift), math.ldexp(bound, self.shift)),
            chosen=chosen,
            seconds=perf_counter() - self.began,
            method=search.method,
            note=self.note,
            trace=tuple(self.steps),
        )
        search.log.outcome(result)
        return result

    def _work(self) -> None:
        search = self.search
        if self.method == "auto":
            solve_packing(self.shapes, search)
            if not search.done and not search.stopped:
                self.note = "The gap that is left cannot be closed within the limits of memory and precision."
                search.log.note("the packing engine stops: memory or precision is short")
            return
        from brickwork.theory.exact.trace import kept_in
        from brickwork.theory.geometry.methods import pack_as_published

        with kept_in(self.steps):
            answer = pack_as_published(self.shapes, self.method, self.epsilon, search)
        self.note = answer.note
        rows = np.asarray(answer.chosen, np.int64)
        offer_rows(search, rows[self.shapes.weight[rows] > 0])
        search.raise_bound(search.best if answer.exact else -min(answer.bound, self.ceiling))

    def _too_many(self, chosen: Ints) -> bool:
        return self.shapes.max_count is not None and len(chosen) > self.shapes.max_count

    def _checked_choice(self) -> Ints:
        x = self.search.solution()
        chosen = np.zeros(0, np.int64) if x is None else np.flatnonzero(x)
        self.shapes.require_apart(chosen)
        if self._too_many(chosen) and self.method != "rectangles":
            raise RuntimeError("a fault in brickwork: too many shapes were chosen")
        return chosen
