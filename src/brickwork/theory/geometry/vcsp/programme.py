"""Freuder's dynamic programme over a tree decomposition (Thm 1.7)."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import chain, product
from typing import Generic, NamedTuple, TypeAlias

import numpy as np

from brickwork.model.errors import InputError
from brickwork.structure.tree_decomposition import tree_decomposition
from brickwork.theory.exact.limit import heed_limit, refused_after
from brickwork.theory.exact.trace import Listener, record, told_to
from brickwork.theory.geometry.vcsp.instance import Constraint, Label, Revenue, Vcsp, checked_vcsp

# For the labels of a node's separator, by their places in the domains: the best revenue of the node's
# subtree, and the label of its variable that earns it. Labels that allow no solution are left out.
Table: TypeAlias = dict[tuple[int, ...], tuple[Revenue, int]]

# A labelling of a bag costs a few microseconds, so this many take most of an hour.
MOST_LABELLINGS = 10**9


class Assignment(NamedTuple, Generic[Label]):
    revenue: Revenue
    labels: list[Label]


class Node(NamedTuple):
    """A bag: its variable and its separator. Its parent is the node of the separator's first to go."""

    variable: int
    separator: tuple[int, ...]
    parent: int


def solve_vcsp(
    domains: Sequence[Sequence[Label]],
    constraints: Iterable[tuple[int, int, Callable[[Label, Label], Revenue]]],
    *,
    time_limit: float | None = None,
    trace: Listener | None = None,
) -> tuple[Revenue, list[Label]] | None:
    """Maximise the revenue of a valued constraint satisfaction problem of arity 2.

    Parameters
    ----------
    domains
        For each variable, the labels that it can take.
    constraints
        Triples `(x, y, f)`: variables x and y with labels a and b earn `f(a, b)`, and `-math.inf` forbids
        the pair. With x equal to y the constraint is unary.
    time_limit
        Seconds, after which `InputError` is raised.
    trace
        A function that is called with a `Step` for each table, such as `print`.

    Returns
    -------
    The best revenue and a label for each variable, or `None` if every assignment is forbidden. It is exact
    when the revenues are integers or fractions.

    Raises
    ------
    InputError
        If a constraint cannot be used, or if the bags have more than 10^9 labellings in all.

    Notes
    -----
    Theorem 1.7. With domains of size Δ and a tree decomposition of width t, each constraint is evaluated at
    most Δ^(t+1) times. The decomposition comes from the minimum-degree order.

    Examples
    --------
    >>> differ = lambda a, b: -math.inf if a == b else 0
    >>> solve_vcsp([[1, 2], [1, 2], [1, 2]], [(0, 1, differ), (1, 2, differ), (1, 1, lambda a, _: a)])
    (2, [1, 2, 1])
    """
    instance = checked_vcsp(domains, constraints)
    bags = [(node.variable, *node.separator) for node in nodes_of(instance)]
    if sum(math.prod(len(instance.domains[x]) for x in bag) for bag in bags) > MOST_LABELLINGS:
        raise InputError(
            f"the problem is out of reach: its tree decomposition has width {max(map(len, bags)) - 1}, "
            f"and the bags have more than {MOST_LABELLINGS:.0e} labellings"
        )
    with refused_after(time_limit, "the best assignment"), told_to(trace):
        solution = best_assignment(instance, heed_limit, traced=True)
    return (solution.revenue, solution.labels) if solution else None


def best_assignment(
    instance: Vcsp[Label], check: Callable[[], None] = lambda: None, traced: bool = False
) -> Assignment[Label] | None:
    """Fill one table for each node from the leaves up, then read the labels off from the roots down."""
    nodes = nodes_of(instance)
    node_of = {node.variable: number for number, node in enumerate(nodes)}
    constraints: list[list[Constraint[Label]]] = [[] for _ in nodes]
    for constraint in instance.constraints:
        constraints[min(node_of[constraint.x], node_of[constraint.y])].append(constraint)
    children: list[list[tuple[Node, Table]]] = [[] for _ in nodes]
    tables: list[Table] = []
    for node, own, below in zip(nodes, constraints, children, strict=True):
        tables.append(node_table(node, instance.domains, own, below, check))
        if traced:
            record("table", variable=node.variable, separator=node.separator, size=len(tables[-1]))
        if not tables[-1]:
            return None
        if node.parent >= 0:
            children[node.parent].append((node, tables[-1]))
    total: Revenue = 0
    choice = [0] * len(nodes)
    for node, table in zip(reversed(nodes), reversed(tables), strict=True):
        revenue, choice[node.variable] = table[tuple(choice[x] for x in node.separator)]
        total += revenue if node.parent < 0 else 0
    return Assignment(total, [domain[place] for domain, place in zip(instance.domains, choice, strict=True)])


def node_table(
    node: Node,
    domains: Sequence[Sequence[Label]],
    constraints: Sequence[Constraint[Label]],
    children: Sequence[tuple[Node, Table]],
    check: Callable[[], None],
) -> Table:
    def revenue_of(choice: dict[int, int]) -> Revenue | None:
        total: Revenue = 0
        for child, below in children:
            if (entry := below.get(tuple(choice[x] for x in child.separator))) is None:
                return None
            total += entry[0]
        for c in constraints:
            if (earned := c.revenue(domains[c.x][choice[c.x]], domains[c.y][choice[c.y]])) == -math.inf:
                return None
            total += earned
        return total

    table: Table = {}
    for outer in product(*(range(len(domains[x])) for x in node.separator)):
        check()
        choice = dict(zip(node.separator, outer, strict=True))
        for place in range(len(domains[node.variable])):
            choice[node.variable] = place
            revenue = revenue_of(choice)
            if revenue is not None and (outer not in table or revenue > table[outer][0]):
                table[outer] = (revenue, place)
    return table


def nodes_of(instance: Vcsp[Label]) -> tuple[Node, ...]:
    return decomposed(tuple(tuple(sorted(adjacent)) for adjacent in instance.neighbours()))


@lru_cache(maxsize=256)  # the guesses of chapter 4 ask for the same few small graphs again and again
def decomposed(neighbours: tuple[tuple[int, ...], ...]) -> tuple[Node, ...]:
    starts = np.cumsum([0, *map(len, neighbours)])
    tree = tree_decomposition(starts, np.fromiter(chain.from_iterable(neighbours), np.int32))
    assert tree is not None  # no limit was put on the width
    return tuple(
        Node(int(variable), tuple(tree.separator(node).tolist()), int(tree.parent[node]))
        for node, variable in enumerate(tree.order)
    )
