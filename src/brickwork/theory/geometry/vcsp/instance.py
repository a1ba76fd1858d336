"""Instances of 2-VCSP."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeAlias, TypeVar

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
