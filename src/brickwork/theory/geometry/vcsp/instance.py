"""Instances of 2-VCSP."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Generic, TypeAlias, TypeVar

from brickwork.model.arguments import whole_number
from brickwork.model.errors import InputError

Label = TypeVar("Label")
Revenue: TypeAlias = int | Fraction | float


@dataclass(frozen=True)
class Constraint(Generic[Label]):
    """The revenue of the labels of variables x and y, where `-inf` forbids them. It is unary if x is y."""

    x: int
    y: int
    revenue: Callable[[Label, Label], Revenue]


@dataclass(frozen=True)
class Vcsp(Generic[Label]):
    """Variable x takes a label from `domains[x]`, and the constraints' total revenue is maximised."""

    domains: Sequence[Sequence[Label]]
    constraints: Sequence[Constraint[Label]]

    def neighbours(self) -> list[set[int]]:
        """The Gaifman graph."""
        neighbours: list[set[int]] = [set() for _ in self.domains]
        for constraint in self.constraints:
            if constraint.x != constraint.y:
                neighbours[constraint.x].add(constraint.y)
                neighbours[constraint.y].add(constraint.x)
        return neighbours

    def restricted(self, kept: Sequence[int]) -> "Vcsp[Label]":
        """The instance on the kept variables alone, numbered in that order."""
        number = {x: place for place, x in enumerate(kept)}
        return Vcsp(
            [self.domains[x] for x in kept],
            [
                Constraint(number[c.x], number[c.y], c.revenue)
                for c in self.constraints
                if c.x in number and c.y in number
            ],
        )


def checked_vcsp(
    domains: Iterable[Iterable[Label]],
    constraints: Iterable[tuple[int, int, Callable[[Label, Label], Revenue]]],
) -> Vcsp[Label]:
    try:
        labels, triples = [list(domain) for domain in domains], list(constraints)
    except TypeError as error:
        raise InputError(f"the domains, each domain and the constraints must be lists: {error}") from None
    return Vcsp(labels, [checked_constraint(*numbered, len(labels)) for numbered in enumerate(triples)])


def checked_constraint(number: int, triple: object, variables: int) -> Constraint[Label]:
    if not (isinstance(triple, Sequence) and len(triple) == 3 and callable(triple[2])):
        raise InputError(f"constraint {number} must be two variables and a function, not {triple!r}")
    x, y = (whole_number(variable, f"a variable of constraint {number}", least=0) for variable in triple[:2])
    if max(x, y) >= variables:
        raise InputError(f"constraint {number} names variable {max(x, y)}, which has no domain")

    def revenue(first: Label, second: Label) -> Revenue:
        earned: Revenue = triple[2](first, second)
        if not (isinstance(earned, Real) and earned < math.inf):
            raise InputError(
                f"constraint {number} gives {earned!r} for the labels {first!r} and {second!r}; "
                "a revenue must be a finite number or -inf"
            )
        return int(earned) if isinstance(earned, Integral) else earned  # NumPy's integers would overflow

    return Constraint(x, y, revenue)
