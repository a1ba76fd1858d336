"""Finds rows, or columns, by position or name."""

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import TypeAlias

from brickwork.model.errors import InputError

Place: TypeAlias = int | str


class Places:
    def __init__(self, noun: str, names: Sequence[str], owner: str = "core") -> None:
        self.noun, self.names, self.owner = noun, names, owner
        self.count = len(names)

    @cached_property
    def by_name(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    def find(self, place: object) -> int:
        if isinstance(place, str) and place in self.by_name:
            return self.by_name[place]
        if isinstance(place, Integral) and not isinstance(place, bool) and 0 <= int(place) < self.count:
            return int(place)
        raise InputError(f"the {self.owner} has no {self.noun} {place!r}")
