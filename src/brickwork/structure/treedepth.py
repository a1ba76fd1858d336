"""Elimination forests of a matrix's columns: its primal treedepth, and by the transpose its dual one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from brickwork._kernels import eliminate_columns
from brickwork.model.arrays import Ints, Matrix

# The exact search keeps sets of columns as bit masks, and gives up after this many sets: about 0.2 s.
# So it always finishes on 12 columns, and on more when they have structure.
MOST_SEARCHED_COLUMNS = 64
MOST_SEARCHED_SETS = 2**12
# Several elimination orders are tried, unless the matrix has more entries or the exact search is sure to end.
MOST_RETRIED_ENTRIES = 10**5
RETRIES = 4
# With a longer row the forest is deep in any order, and a radix sort without random ties is much quicker.
LONGEST_SHUFFLED = 10**5


@dataclass(frozen=True, eq=False)
class Forest:
    """A forest in which any two columns that share a row are ancestor and descendant (rows, for the dual).

    Attributes
    ----------
    parent, level, size
        For each vertex: its parent or -1, its number of ancestors, and the size of its subtree.
    exact
        Whether `depth` is proved to be the treedepth. Otherwise it is an upper bound.
    """

    parent: Ints
    level: Ints
    size: Ints
    exact: bool

    @property
    def depth(self) -> int:
        return int(self.level.max(initial=-1)) + 1

    @property
    def split(self) -> tuple[int, int]:
        """(p, q): without the p vertices above the first branching, no block has more than q."""
        branching = np.flatnonzero(np.bincount(self.level) > 1)
        if not len(branching):
            return self.depth, 0
        return int(branching[0]), int(self.size[self.level == branching[0]].max())


def primal_forest(matrix: Matrix) -> Forest:
    """A shallow elimination forest of the columns, in time close to linear."""
    return _forest(matrix.T.tocsr())


def dual_forest(matrix: Matrix) -> Forest:
    """A shallow elimination forest of the rows."""
    return _forest(matrix)


def _forest(incidence: Matrix) -> Forest:
    """Each row of `incidence` is a vertex, and each column a clique."""
    starts, cliques = (np.asarray(part, np.int32) for part in (incidence.indptr, incidence.indices))
    clique_sizes = np.bincount(cliques, minlength=incidence.shape[1])

    def eliminated(order: Ints) -> Forest:
        vertex, parent, size = eliminate_columns(starts, cliques, len(clique_sizes), order.astype(np.int64))
        # In preorder, the ancestors of a place are the earlier places whose subtrees have not ended.
        places = np.arange(len(vertex))
        level = places - np.cumsum(np.bincount(places + size, minlength=1))[:-1]
        place = np.empty_like(places)
        place[vertex] = places
        return Forest(np.where(parent < 0, -1, vertex[parent])[place], level[place], size[place], False)

    forest = min(map(eliminated, _orders(starts, cliques, clique_sizes)), key=lambda found: found.depth)
    if forest.depth <= max(clique_sizes.max(initial=0), 1):
        return replace(forest, exact=True)
    if incidence.shape[0] > MOST_SEARCHED_COLUMNS:
        return forest
    try:
        order = _ExactSearch(incidence).order()
    except _TooManySets:
        return forest
    return replace(min(forest, eliminated(order), key=lambda found: found.depth), exact=True)


def _orders(starts: Ints, cliques: Ints, clique_sizes: Ints) -> Iterator[Ints]:
    """Vertices in few cliques go to the leaves. Ties are broken at random, which keeps paths shallow."""
    rng = np.random.default_rng(0)
    degree = np.diff(starts)
    if clique_sizes.max(initial=0) > LONGEST_SHUFFLED:
        yield np.argsort(degree.astype(np.min_scalar_type(degree.max())), kind="stable")
        return
    weights = [degree]
    if 2 ** min(len(degree), 64) > MOST_SEARCHED_SETS and len(cliques) <= MOST_RETRIED_ENTRIES:
        neighbours = np.diff(np.concatenate([[0], np.cumsum(clique_sizes[cliques] - 1)])[starts])
        weights = [degree, neighbours] * RETRIES
    for weight in weights:
        yield np.argsort(weight + rng.random(len(weight)))


class _TooManySets(Exception):
    pass


class _ExactSearch:
    """The recursive definition of treedepth, remembered for each connected set."""

    def __init__(self, incidence: Matrix) -> None:
        pattern = incidence.astype(bool)
        adjacent = sparse.csr_array(pattern @ pattern.T).toarray()
        self.reach = [
            sum(1 << int(other) for other in np.flatnonzero(row)) | 1 << vertex
            for vertex, row in enumerate(adjacent)
        ]
        self.best: dict[int, tuple[int, int]] = {}  # depth and root

    def order(self) -> Ints:
        roots: list[int] = []
        waiting = list(self._components((1 << len(self.reach)) - 1))
        while waiting:
            part = waiting.pop()
            roots.append(self._solve(part)[1])
            waiting += self._components(part ^ 1 << roots[-1])
        return np.array(roots[::-1])

    def _solve(self, part: int) -> tuple[int, int]:
        if part not in self.best:
            if len(self.best) >= MOST_SEARCHED_SETS:
                raise _TooManySets
            members = [vertex for vertex in range(part.bit_length()) if part >> vertex & 1]
            # A vertex next to all others is the root of some best forest.
            roots = [vertex for vertex in members if not part & ~self.reach[vertex]][:1] or members
            self.best[part] = min((1 + self._depth(part ^ 1 << root), root) for root in roots)
        return self.best[part]

    def _depth(self, vertices: int) -> int:
        return max((self._solve(part)[0] for part in self._components(vertices)), default=0)

    def _components(self, vertices: int) -> Iterator[int]:
        while vertices:
            part = frontier = vertices & -vertices
            while frontier:
                vertex = frontier.bit_length() - 1
                fresh = self.reach[vertex] & vertices & ~part
                part, frontier = part | fresh, frontier ^ 1 << vertex | fresh
            yield part
            vertices ^= part
