"""
Hot loops on flat arrays. This stub is made by `python -m nanobind.stubgen`.
"""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy
from numpy.typing import NDArray

class Stopped(Exception):
    pass

class Workers:
    """The threads a kernel may use, and the flags that pause or stop it."""

    def __init__(self, threads: int) -> None: ...
    @property
    def threads(self) -> int: ...
    @threads.setter
    def threads(self, arg: int, /) -> None: ...
    @property
    def paused(self) -> bool: ...
    @paused.setter
    def paused(self, arg: bool, /) -> None: ...
    @property
    def resting(self) -> bool: ...
    def rest(self) -> None:
        """Wait for the end of a pause."""

    @property
    def stopped(self) -> bool: ...
    def stop(self) -> None: ...

def greedy_pass(
    order: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    owner: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    gain: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    rows: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    amounts: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    lower: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    upper: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    held: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    used: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    repairing: bool,
) -> Annotated[NDArray[numpy.int64], dict(shape=(None,))]: ...
def split_fields(
    text: bytes,
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
]:
    """
    Where each field begins and ends; for each line with fields, its first one and where it begins.
    """

def parse_numbers(
    text: bytes,
    begins: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    ends: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
    """The number that each word spells, or NaN."""

def match_keywords(
    text: bytes,
    begins: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    ends: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    keywords: Sequence[str],
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]:
    """Which keyword each word is, in any letter case, or -1."""

def split_lp_tokens(
    text: bytes,
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    Annotated[NDArray[numpy.uint8], dict(shape=(None,))],
    Annotated[NDArray[numpy.uint8], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]:
    """
    For each token: where its word begins and ends, its kind, marks, value and line from 0.
    """

class NameTable:
    """Numbers names in the order in which they first appear."""

    def __init__(self) -> None: ...
    def __len__(self) -> int: ...
    def add(
        self,
        text: bytes,
        begins: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        ends: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    ) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]:
        """Each word's number; new words get the next."""

    def find(
        self,
        text: bytes,
        begins: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        ends: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    ) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]:
        """Each word's number, or -1."""

    def spelling(self, number: int) -> bytes: ...
    def packed(self) -> tuple[bytes, Annotated[NDArray[numpy.int64], dict(shape=(None,))]]:
        """All names end to end, and where each starts."""

def group_by(
    label: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    groups: int,
) -> tuple[
    Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]
]:
    """
    A counting sort: where each group starts, and the positions in `label` group by group.
    """

def gather(
    values: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    order: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    workers: Workers,
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
    """`values[order]`."""

def gather_lines(
    matrix: object,
    order: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]:
    """The arrays of a compressed matrix with its lines taken in this order."""

def transpose_bricks(
    matrix: object,
    rows: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    row_starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    columns: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    column_starts: Annotated[
        NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]:
    """
    The arrays of `matrix[rows][:, columns].T` as compressed rows. Each brick's rows hold only its own
    columns, which ascend there and in `columns`.
    """

class ChainBricks:
    """Some bricks, of which `count` are chains."""

    def __init__(
        self,
        bricks: object,
        chosen: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        workers: Workers,
    ) -> None: ...
    @property
    def count(self) -> int: ...
    def solve(
        self,
        starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
        cost: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        workers: Workers,
    ) -> tuple[
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    ]:
        """
        Each brick's least cost when only its binary columns are whole, or NaN if it is no chain or is too hard;
        and those points, which have not been checked.
        """

def count_states(
    blocks: object,
    bricks: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    most_states: float,
    workers: Workers,
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
    """
    The size of each brick's dynamic programme; inf if it has none within `most_states`.
    """

def points_within(
    blocks: object,
    bricks: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    prices: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    allowance: float,
    most_points: int,
    workers: Workers,
) -> tuple[tuple[Any, ...], Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
    """
    The arrays of a table of each brick's points within `allowance` of its cheapest, and for each brick
    the allowance below which none is missing. Only for bricks that `count_states` accepts.
    """

def fingerprint_bricks(
    blocks: object, workers: Workers
) -> Annotated[NDArray[numpy.uint64], dict(shape=(None,))]:
    """A hash of each brick that ignores the order of its rows and columns."""

def match_identical(
    blocks: object,
    bricks: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    suspected: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.int32], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]
]:
    """
    Compares each of `bricks` with its suspected model. Returns every brick's model (itself, or that
    one), and at a brick's k-th place the column that plays its model's k-th column.
    """

class KnapsackBricks:
    """Those of some bricks that are knapsacks."""

    def __init__(
        self,
        bricks: object,
        chosen: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        workers: Workers,
    ) -> None: ...
    def shapes(self) -> Annotated[NDArray[numpy.uint8], dict(shape=(None,))]:
        """
        For every brick: 0 if it is none, 2 if it has no choices and no negative weights, and else 1.
        """

    def plain_parts(
        self, bricks: object
    ) -> tuple[
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    ]:
        """
        Each brick's opening column and capacity, which is NaN unless it is plain and has one. Then each
        column's weight and upper bound.
        """

    def cheapest(
        self,
        bricks: object,
        chosen: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        prices: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        most: int,
        gap: float,
        effort: int,
        workers: Workers,
    ) -> tuple[tuple[Any, ...], Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
        """
        The arrays of a table with each brick's cheapest point first, and how much cheaper a point may be.
        `bricks` may have narrower bounds than those that were recognised.
        """

    def within(
        self,
        bricks: object,
        chosen: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        prices: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        allowance: float,
        most: int,
        effort: int,
        workers: Workers,
    ) -> tuple[tuple[Any, ...], Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
        """As `points_within`."""

def solve_choice_knapsack(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    cost: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    capacity: float,
    cutoff: float,
    gap: float,
    most_states: int,
    heaviest_first: bool,
    workers: Workers,
) -> tuple[float, float, Annotated[NDArray[numpy.int32], dict(shape=(None,))]]:
    """
    Takes at most one option of each group: a bound on min(optimum, cutoff), the best cost, and its options.
    """

def bound_knapsack_nodes(
    knapsacks: object,
    states: Annotated[NDArray[numpy.uint8], dict(shape=(None, None), order="C", device="cpu")],
    prices: Annotated[NDArray[numpy.float64], dict(shape=(None, None), order="C", device="cpu")],
    strides: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    cutoff: float,
    steps: int,
    enough: float,
    fixing: bool,
    workers: Workers,
) -> list[Any]:
    """
    Narrows each node's row of `states` to the solutions below `cutoff`, and improves its row of `prices`.
    For each: its bound, or inf if nothing is left; its stride; the work; the cost and the columns of a solution;
    some undecided columns; and for each of those its share, and the bounds with it at 0 and at 1.
    """

def list_points(
    blocks: object,
    bricks: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    most_points: int,
    workers: Workers,
) -> tuple[tuple[Any, ...], Annotated[NDArray[numpy.uint8], dict(shape=(None,))]]:
    """
    The arrays of a table of the bricks that have at most `most_points` points, and which those are.
    """

def search_ejection_chains(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    cost: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    change: object,
    rows: Annotated[
        NDArray[numpy.float64], dict(shape=(None, None), order="C", device="cpu", writable=False)
    ],
    enough: float,
    patience: int,
    seed: int,
    workers: Workers,
) -> tuple[float, Annotated[NDArray[numpy.int32], dict(shape=(None,))]]:
    """
    The least cost found, or inf, and its moves. Each group makes at most one. For each row, `rows` has its
    excess, the cost of a unit below and above 0, the limits of the excess, and a first weight beyond them.
    """

def meet_in_the_middle(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    copies: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    reduced: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    change: Annotated[
        NDArray[numpy.float64], dict(shape=(None, None), order="C", device="cpu", writable=False)
    ],
    penalties: object,
    allowance: float,
    cutoff: float,
    most_sets: int,
    nearest: bool,
    dominance_price: float,
    workers: Workers,
) -> tuple[float, Annotated[NDArray[numpy.int32], dict(shape=(None,))], float]:
    """
    The best set of moves found below `cutoff`: its reduced cost with penalties (inf if none), its moves,
    and the allowance below which no better set exists. Even groups form one half, odd ones the other.
    """

def sum_points(
    table: object,
    points: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    count: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    rows: int,
) -> tuple[float, Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
    """The total cost and usage of `count` copies of each of `points`."""

def reduced_costs(
    table: object,
    prices: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
]:
    """
    How much costlier each point is than its kind's cheapest; and for each kind that point, its priced
    cost, and the size of the terms in that cost.
    """

def softened_sums(
    table: object,
    count: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    prices: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    softness: float,
    full: bool,
    workers: Workers,
) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
    """
    Over `count` copies of each kind, end to end: the cheapest priced cost, its softened value, the mixture's
    reduced cost, its usage, and the usage's variances or, if `full`, a half of its covariance matrix.
    """

def round_mixtures(
    table: object,
    count: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    prices: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    softness: float,
    row_scale: Annotated[
        NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
) -> tuple[
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
]:
    """
    A point for each kind, such that the usage stays near the mixtures'. Kinds of several copies get their
    cheapest, and the other points and their amounts follow.
    """

def overlapping_pair(
    boxes: Annotated[
        NDArray[numpy.float64], dict(shape=(None, None), order="C", device="cpu", writable=False)
    ],
    touching: bool,
) -> tuple[int, int]: ...
def crowded_points(
    ranks: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    x: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    least: float,
    most_entries: int,
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]
]: ...
def undominated_boxes(
    ranks: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    group: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    visits_each: int,
    workers: Workers,
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def clear_boxes(
    ranks: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    chosen: Annotated[NDArray[numpy.bool_], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def violated_cliques(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    row_starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    row_members: Annotated[
        NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    x: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    appeal: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    least_violation: float,
    most_each: int,
    workers: Workers,
) -> tuple[
    tuple[
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    ],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]: ...
def violated_half_sums(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    members: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    limit: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    x: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    window: int,
    most_cuts: int,
    most_limit: int,
    least_violation: float,
    seed: int,
    workers: Workers,
) -> tuple[
    tuple[
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    ],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]: ...
def sweep_choice(
    boxes: Annotated[
        NDArray[numpy.float64], dict(shape=(None, None), order="C", device="cpu", writable=False)
    ],
    group: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    most_replaced: int,
    workers: Workers,
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def reduce_graph(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    edge_growth: float,
    even_folds: int,
    workers: Workers,
) -> tuple[
    tuple[
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    ],
    Annotated[NDArray[numpy.int64], dict(shape=(None,))],
    int,
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    tuple[
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        tuple[
            Annotated[NDArray[numpy.int64], dict(shape=(None,))],
            Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        ],
    ],
]: ...
def unfold(
    size: int,
    chosen: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    centres: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    made_counts: Annotated[
        NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    part_starts: Annotated[
        NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    part_members: Annotated[
        NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def price_rows(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    members: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    limit: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    x: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    prices: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    stiffness: float,
    rounds: int,
    sweeps: int,
    enough: float,
    workers: Workers,
) -> tuple[
    float,
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
]: ...
def restrict_rows(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    members: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    limit: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    wanted: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    number: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    taken: Annotated[NDArray[numpy.bool_], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> tuple[
    tuple[
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    ],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]: ...
def first_fit(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    order: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def merge_choices(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    first: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    second: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def cut_windows(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    chosen: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    size: int,
    seed: int,
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def anneal(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    scale: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    start: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    temperatures: Annotated[
        NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    seed: int,
    workers: Workers,
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]: ...
def induced_lists(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    kept: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]
]: ...
def component_lists(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]
]: ...
def maximal_cliques(
    ranks: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    most_entries: int,
    workers: Workers,
) -> tuple[
    bool,
    tuple[
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    ],
]: ...
def count_meetings(
    ranks: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)],
) -> int: ...
def conflict_lists(
    ranks: Annotated[NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    groups: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.int64], dict(shape=(None,))], Annotated[NDArray[numpy.int32], dict(shape=(None,))]
]: ...
def eliminate_by_degree(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    most_width: int,
) -> tuple[
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    tuple[
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    ],
]: ...
def heaviest_by_tables(
    starts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    neighbours: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    weight: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    order: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    separator_starts: Annotated[
        NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    separators: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    parent: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    most_states: int,
    workers: Workers,
) -> tuple[bool, Annotated[NDArray[numpy.int32], dict(shape=(None,))]]: ...

class ProgramBatch:
    """Small programs, each with its last basis and solution."""

    def __init__(
        self,
        shared: int,
        tolerances: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
    ) -> None: ...
    def add(
        self,
        starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
        indices: Annotated[
            NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        entries: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        columns: Annotated[
            NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        rows: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    ) -> None:
        """
        Program b has the columns from `columns[b]` and the rows from `rows[b]` on. The shared columns come first.
        """

    def set_data(
        self,
        cost: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        row_lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        row_upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        integer: Annotated[
            NDArray[numpy.bool_], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
    ) -> None:
        """Of all programs' own columns and rows. The arrays are not copied."""

    @property
    def pivots(self) -> int: ...
    @property
    def nodes(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def matrices(self) -> int: ...
    def solution(self) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
        """Each program's last solution."""

    def relax(
        self,
        chosen: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        edges: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        point: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        follow: bool,
        keep: bool,
        workers: Workers,
    ) -> tuple[
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.uint8], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        tuple[
            Annotated[NDArray[numpy.float64], dict(shape=(None,))],
            Annotated[NDArray[numpy.int32], dict(shape=(None,))],
            Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        ],
    ]:
        """
        A bound on each chosen program's relaxation. For each run between `edges`: whether one is infeasible,
        and the value at `point` and the slope of a cut, which refutes that one or else bounds the run's cost.
        """

    def solve(
        self,
        chosen: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        point: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        cutoff: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        gap: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        node_limit: int,
        from_last: bool,
        workers: Workers,
    ) -> tuple[
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        tuple[
            Annotated[NDArray[numpy.float64], dict(shape=(None,))],
            Annotated[NDArray[numpy.int32], dict(shape=(None,))],
            Annotated[NDArray[numpy.int32], dict(shape=(None,))],
        ],
    ]:
        """
        For each chosen program: a bound on min(optimum, cutoff), the cost of the best solution found or inf,
        and a ray of its relaxation if that is unbounded.
        """

def tighten_integers(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    indices: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    entries: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    row_lower: Annotated[
        NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    row_upper: Annotated[
        NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
    ],
    lower: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    upper: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    integer: Annotated[NDArray[numpy.bool_], dict(shape=(None,), order="C", device="cpu", writable=False)],
    passes: int,
    workers: Workers,
) -> tuple[
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    Annotated[NDArray[numpy.float64], dict(shape=(None,))],
]:
    """
    The columns' bounds after some passes over the rows. Crossed bounds prove infeasibility.
    """

class MasterBasis:
    """For `CutMaster.restore`."""

class CutMaster:
    """The linear program of a Benders master, with its pool of cuts."""

    def __init__(
        self,
        starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
        indices: Annotated[
            NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        entries: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        row_lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        row_upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        cost: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        groups: int,
        tolerances: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
    ) -> None: ...
    @property
    def scale(self) -> float:
        """
        The unit of cost. Once there are optimality cuts, call `restore` after a change.
        """

    @scale.setter
    def scale(self, arg: float, /) -> None: ...
    def add(
        self,
        group: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        constant: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
        indices: Annotated[
            NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        entries: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        most_entries: int,
    ) -> None:
        """Put cuts into the pool, after trimming it."""

    def solve(
        self,
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        worth: float,
        cutoff: float,
        idle_solves: int,
        workers: Workers,
    ) -> int:
        """
        0 if optimal, 1 infeasible, 2 unbounded, 3 above the cutoff, 4 failed. A cut that is violated by
        no more than `worth` stays in the pool.
        """

    def point(self) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]: ...
    def combination(
        self, of_ray: bool
    ) -> tuple[
        float,
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
    ]:
        """
        The constant and slope of a linear function below the cost of every solution, and the sum of
        the sizes of each slope's terms. With `of_ray`, the function is at most 0 there.
        """

    def basis(self) -> MasterBasis: ...
    def restore(self, basis: MasterBasis, keep: bool) -> None: ...
    @property
    def objective(self) -> float: ...
    @property
    def rows(self) -> int: ...
    @property
    def pivots(self) -> int: ...

class StepCosts:
    """The arrays of `Choices`, with `need` flattened. They are not copied."""

    def __init__(
        self,
        cost: Annotated[
            NDArray[numpy.float64], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ],
        need: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        tender: Annotated[
            NDArray[numpy.int64], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ],
    ) -> None: ...
    def bound(
        self,
        parts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
    ) -> tuple[
        float,
        float,
        Annotated[NDArray[numpy.int64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        tuple[
            Annotated[NDArray[numpy.int64], dict(shape=(None,))],
            Annotated[NDArray[numpy.float64], dict(shape=(None,))],
            Annotated[NDArray[numpy.float64], dict(shape=(None,))],
        ],
    ]:
        """
        The cost of the parts that is constant in the box; the least cost of the others, or inf; those
        others; the least and the most that they need of each tender; and the tender, level and added
        cost of each corner of the convex envelopes.
        """

    def losses(
        self,
        parts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        level: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
    ) -> tuple[float, Annotated[NDArray[numpy.float64], dict(shape=(None,))]]:
        """
        The parts' cost at `level`, and each tender's share of what that exceeds their cost at `upper`
        by. It is -inf for a tender that no cheapest point lacks.
        """

    def next_level(
        self,
        parts: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        tender: int,
        split: float,
    ) -> float:
        """The least need above `split` of a point that fits `upper`."""

class ScenarioTables:
    """A scenario tree of bounded integers, solved by tables."""

    def __init__(
        self,
        starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
        indices: Annotated[
            NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        entries: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        cost: Annotated[NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        row_lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        row_upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        parent: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
        columns: Annotated[
            NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        rows: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    ) -> None: ...
    def effort(
        self,
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
    ) -> tuple[float, float, float]:
        """
        At most how many row visits list the points, how many cells are filled, and how many are held at once.
        """

    def values(
        self,
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        workers: Workers,
    ) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
        """
        The least cost for each of the root's points, last column fastest. Ask `effort` first.
        """

    def complete(
        self,
        lower: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        upper: Annotated[
            NDArray[numpy.float64], dict(shape=(None,), order="C", device="cpu", writable=False)
        ],
        workers: Workers,
    ) -> Annotated[NDArray[numpy.float64], dict(shape=(None,))]:
        """A best solution, when the bounds fix the root at a feasible point."""

def sweep_rows(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    indices: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    columns: int,
    rows: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
    too_large: int,
) -> tuple[
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]:
    """
    After 0, 1, 2, ... of `rows`: the number of components, of those with several columns, and the
    size of the largest. Ends before a component reaches `too_large` columns.
    """

def label_components(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    indices: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    columns: int,
    rows: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> Annotated[NDArray[numpy.int32], dict(shape=(None,))]:
    """
    Each column's component under `rows`, numbered in order of first column.
    """

def eliminate_columns(
    starts: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    indices: Annotated[NDArray[numpy.int32], dict(shape=(None,), order="C", device="cpu", writable=False)],
    rows: int,
    order: Annotated[NDArray[numpy.int64], dict(shape=(None,), order="C", device="cpu", writable=False)],
) -> tuple[
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
    Annotated[NDArray[numpy.int32], dict(shape=(None,))],
]:
    """
    For a matrix of compressed columns, eliminated in `order`, the forest in preorder: at each place
    the column, the place of its parent or -1, and the size of its subtree.
    """

def graver_complete(
    basis: Annotated[NDArray[numpy.int64], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    active: int,
    most: int,
    check: Callable[[], None],
) -> Annotated[NDArray[numpy.int64], dict(shape=(None,))]:
    """
    From a lattice basis, the rows that are conformally minimal on the first `active` columns, where
    the lattice must project one to one. Raises OverflowError beyond `most` rows or 40 bits.
    """

def graver_lift(
    given: Annotated[NDArray[numpy.int64], dict(shape=(None, None), order="C", device="cpu", writable=False)],
    column: int,
    most: int,
    check: Callable[[], None],
) -> Annotated[NDArray[numpy.int64], dict(shape=(None,))]:
    """
    From the rows that are minimal on the columns before `column`, those that are minimal with it.
    """
