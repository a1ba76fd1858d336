"""The bounds of §3.3 and §3.4, and of Thm 1.5, with the constants that the proofs give."""

from fractions import Fraction

from brickwork.model.arguments import whole_number
from brickwork.theory.exact.rationals import ceil, distance
from brickwork.theory.exact.results import OutOfReach
from brickwork.theory.exact.towers import Huge, Tower, power, product

# Each level of the forest adds to the height of the tower, and towers are compared level by level.
MOST_DEPTH = 200


def common_sum_bound(dimension: int, largest_entry: int | Tower) -> int | Tower:
    """The f(d, Δ) of Thm 3.7.

    Multisets whose totals are within ε of a vector longer than ε f have a common sum no longer than f, all in
    the maximum norm.

    Parameters
    ----------
    dimension, largest_entry
        The vectors' dimension d, and a bound Δ on their entries.

    Returns
    -------
    2d (2Δ + 1)^d 3^((dΔ)^d) (dΔ)^(d²), rounded up to a `Tower` of twos if it has over 256 bits.

    Notes
    -----
    The last two factors are Lem. 3.8's. The text has d + 1 for (2Δ + 1)^d, which is too few vertices.

    Examples
    --------
    >>> common_sum_bound(1, 2), common_sum_bound(3, 2)
    (180, 2**376)
    """
    d, entry = whole_number(dimension, "dimension", 1), _positive(largest_entry, "largest_entry")
    side = 2 * entry + 1 if isinstance(entry, int) else product(3, entry)
    scaled = product(d, entry)
    return product(2 * d, power(side, d), power(3, power(scaled, d)), power(scaled, d * d))


def composition_bound(
    linking_columns: int, graver_norm: int | Tower, proximity: int | Fraction | Tower
) -> int | Tower:
    """Thm 3.11: a bound on the proximity of a program, from those of its scenarios.

    Parameters
    ----------
    linking_columns
        The number k of columns that the scenarios share.
    graver_norm, proximity
        Bounds g and p that hold for each scenario together with those columns, in the maximum norm. The proof
        takes p for the ε of Thm 3.7, so it is rounded up to a positive integer.

    Returns
    -------
    3kgp f(k, g), with the f of `common_sum_bound`, and rounded up in the same way.

    Examples
    --------
    >>> composition_bound(1, 2, 1)
    1080
    """
    k, norm = whole_number(linking_columns, "linking_columns", 1), _positive(graver_norm, "graver_norm")
    near = proximity if isinstance(proximity, Tower) else max(int(ceil(distance(proximity, "proximity"))), 1)
    return product(3 * k, norm, near, common_sum_bound(k, norm))


def two_stage_proximity_bound(p: int, q: int, largest_entry: int) -> int | Tower:
    """Cor. 3.13 and Lem. 3.2: a bound on the proximity of every (p, q)-stochastic program of equations.

    Each optimum of the relaxation is this near an integer optimum, in the maximum norm.

    Parameters
    ----------
    p, q
        The columns of the first stage, and of each scenario. An inequality counts for one, its slack.
    largest_entry
        A bound Δ on the integer matrix's entries.

    Returns
    -------
    `composition_bound` at the norm of Cor. 1.4 and the proximity of Lem. 3.12, both for p + q columns.

    Examples
    --------
    >>> two_stage_proximity_bound(1, 1, 1)
    1296351572447790000
    >>> two_stage_proximity_bound(2, 2, 3) > 10**1000
    True
    """
    first = whole_number(p, "p", 1)
    width, entry = first + whole_number(q, "q", 1), whole_number(largest_entry, "largest_entry", 1)
    return composition_bound(first, *_of_few_columns(width, entry))


def multistage_proximity_bound(depth: int, largest_entry: int) -> int | Tower:
    """Cor. 3.14 and Lem. 3.1: a bound on the proximity of every program of equations with this treedepth.

    Each optimum of the relaxation is this near an integer optimum, in the maximum norm.

    Parameters
    ----------
    depth
        The primal treedepth, at most 200. An inequality's slack counts as a column.
    largest_entry
        A bound Δ on the integer matrix's entries.

    Returns
    -------
    Lem. 3.12 at the leaves, and `composition_bound` at each level above, with the norms of
    `primal_graver_bound`. The tower grows by one exponent for each level.

    Examples
    --------
    >>> multistage_proximity_bound(2, 1) == two_stage_proximity_bound(1, 1, 1)
    True
    >>> multistage_proximity_bound(4, 1) > multistage_proximity_bound(3, 9) > 10**1000
    True
    """
    return _along_forest(depth, largest_entry)[1]


def primal_graver_bound(depth: int, largest_entry: int) -> int | Tower:
    """Thm 1.5: a bound on the maximum norm of every Graver element of a matrix with this primal treedepth.

    Parameters
    ----------
    depth
        The primal treedepth, at most 200.
    largest_entry
        A bound Δ on the integer matrix's entries.

    Returns
    -------
    Cor. 1.4 at the leaves, and kg f(k, g) for k shared columns above blocks of norm g.

    Notes
    -----
    The text cites the theorem without a function. This one comes from Thm 3.7: a Graver element is a sum of
    elements in each block, and if its shared part were longer than f, their common sum would split it.

    Examples
    --------
    >>> primal_graver_bound(1, 1), primal_graver_bound(2, 1)
    (3, 54014648851991250)
    """
    return _along_forest(depth, largest_entry)[0]


def _along_forest(depth: int, largest_entry: int) -> tuple[Huge, Huge]:
    """The induction of Cor. 3.14: the Graver norm and the proximity, with ever fewer shared columns."""
    levels, entry = whole_number(depth, "depth", 1), whole_number(largest_entry, "largest_entry", 1)
    if levels > MOST_DEPTH:
        raise OutOfReach(f"depth is {levels}, over the limit of {MOST_DEPTH}")
    norm, proximity = _of_few_columns(levels, entry)
    for shared in range(levels - 1, 0, -1):
        proximity = composition_bound(shared, norm, proximity)
        norm = product(shared, norm, common_sum_bound(shared, norm))
    return norm, proximity


def _of_few_columns(width: int, entry: int) -> tuple[Huge, Huge]:
    """Cor. 1.4 and Lem. 3.12."""
    return power(2 * width * entry + 1, width), power(width * entry, width + 1)


def _positive(value: object, name: str) -> Huge:
    return value if isinstance(value, Tower) else whole_number(value, name, 1)
