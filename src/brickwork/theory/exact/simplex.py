"""The simplex method, which is linear in the cost (§1.1.3). It remembers its pivots for the next cost."""

from collections.abc import Sequence

from brickwork.theory.exact.program import NONNEGATIVE, ONLY_ZERO, Exact, Range
from brickwork.theory.exact.rationals import ONE, ZERO, Sparse, Vector, activity, plus_multiple
from brickwork.theory.exact.rounds import Algorithm, Outcome, Ray, at_once, charge
from brickwork.theory.exact.symbolic import Number, all_known, plus


class _Basis:
    """A basic solution, and for each other column how all columns change when it rises by one."""

    def __init__(self, x: Vector, edges: dict[int, Sparse], bounds: Sequence[Range]) -> None:
        self.x, self.edges, self.bounds = x, edges, bounds
        self.moves = [
            (column, way)
            for column in sorted(edges)
            for way, end in ((1, bounds[column].high), (-1, bounds[column].low))
            if end is None or x[column] != end
        ]
        self.neighbours: dict[int, _Basis | Ray] = {}

    def slopes(self, cost: Sequence[Number], known: bool) -> list[Number]:
        slopes = []
        for column, way in self.moves:
            slope = cost[column]
            for other, rate in self.edges[column].items():
                if not known:
                    slope = plus(slope, cost[other] * rate)
                elif cost[other]:
                    slope += cost[other] * rate
            slopes.append(slope if way > 0 else -slope)
        return slopes

    def after(self, move: int) -> "_Basis | Ray":
        entering, way = self.moves[move]
        edge = {**self.edges[entering], entering: ONE}
        steps = [
            (abs((end - self.x[column]) / rate), column)
            for column, rate in edge.items()
            if (end := self.bounds[column][(rate > 0) == (way > 0)]) is not None
        ]
        charge(len(edge))
        if not steps:
            return Ray(tuple(edge.get(column, ZERO) * way for column in range(len(self.x))))
        step, leaving = min(steps)
        x = list(self.x)
        for column, rate in edge.items():
            x[column] += way * step * rate
        if leaving == entering:
            return _Basis(tuple(x), self.edges, self.bounds)
        edges = {
            column: plus_multiple(other, -other[leaving] / edge[leaving], edge) if leaving in other else other
            for column, other in self.edges.items()
            if column != entering
        }
        charge(len(edges))
        edges[leaving] = {column: rate / edge[leaving] for column, rate in edge.items() if column != leaving}
        return _Basis(tuple(x), edges, self.bounds)


class Simplex:
    """Minimises any cost over the rows and bounds of one program, from the basis at which it last ended."""

    def __init__(self, program: Exact) -> None:
        self.basis = at_once(_feasible_basis(program))

    def solve(self, cost: Sequence[Number]) -> Algorithm[Outcome]:
        if self.basis is None:
            return None
        end = yield from _descend(self.basis, cost, remember=True)
        if isinstance(end, _Basis):
            self.basis = end
        return _outcome(end, len(cost))


def simplex(program: Exact, cost: Sequence[Number] | None = None) -> Algorithm[Outcome]:
    """Solve once, at the program's own cost unless another is given."""
    if (start := (yield from _feasible_basis(program))) is None:
        return None
    end = yield from _descend(start, program.cost if cost is None else cost, remember=False)
    return _outcome(end, len(program.cost))


def _outcome(end: _Basis | Ray, columns: int) -> Outcome:
    return Ray(end.direction[:columns]) if isinstance(end, Ray) else end.x[:columns]


def _feasible_basis(program: Exact) -> Algorithm[_Basis | None]:
    """Each row's activity is a basic column. Where it starts outside its limits, the excess is."""
    if program.contradictory:
        return None
    bounds = list(program.bounds)
    x = [next((end for end in ends if end is not None), ZERO) for ends in bounds]
    edges: dict[int, Sparse] = {column: {} for column in range(len(x))}
    excesses = []
    for row in program.rows:
        level = activity(row.entries, x)
        basic, rate = len(x), ONE
        x.append(row.limits.nearest(level))
        bounds.append(row.limits)
        if excess := level - x[-1]:
            basic, rate = len(x), ONE if excess > 0 else -ONE
            edges[basic - 1] = {basic: -rate}
            excesses.append(basic)
            x.append(abs(excess))
            bounds.append(NONNEGATIVE)
        for column, entry in row.entries.items():
            edges[column][basic] = entry * rate
    basis = _Basis(tuple(x), edges, bounds)
    if not excesses:
        return basis
    cost = [ZERO] * len(x)
    for column in excesses:
        cost[column] = ONE
    end = yield from _descend(basis, cost, remember=False)
    if isinstance(end, Ray) or any(end.x[column] for column in excesses):
        return None
    for column in excesses:
        bounds[column] = ONLY_ZERO
    return _Basis(end.x, {j: edge for j, edge in end.edges.items() if not bounds[j].single}, bounds)


def _descend(basis: _Basis, cost: Sequence[Number], remember: bool) -> Algorithm[_Basis | Ray]:
    known, stalled = all_known(cost), False
    cost = [*cost, *[ZERO] * (len(basis.x) - len(cost))]
    while True:
        slopes = basis.slopes(cost, known)
        signs = yield slopes
        if -1 not in signs:
            return basis
        # Bland's rule cannot cycle and needs no further comparison. The steepest move is quicker.
        move = min(range(len(slopes)), key=slopes.__getitem__) if known and not stalled else signs.index(-1)
        following = basis.neighbours.get(move) or basis.after(move)
        if remember:
            basis.neighbours[move] = following
        if isinstance(following, Ray):
            return following
        entering = basis.moves[move][0]
        basis, stalled = following, following.x[entering] == basis.x[entering]
