"""Arrays that are filled chunk by chunk."""

from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from brickwork.model.arrays import Floats, Ints

Scalar = TypeVar("Scalar", bound=np.generic)


class Pile(Generic[Scalar]):
    """Grows in place, so it never needs the double memory that joining a list of pieces does."""

    def __init__(self, dtype: type[Scalar]) -> None:
        self._dtype = np.dtype(dtype)
        self._bytes = bytearray()

    def __len__(self) -> int:
        return len(self._bytes) // self._dtype.itemsize

    def add(self, values: ArrayLike) -> None:
        self._bytes += np.ascontiguousarray(values, self._dtype).data

    def pad(self, size: int, value: float) -> None:
        self.add(np.full(size - len(self), value, self._dtype))

    def array(self) -> NDArray[Scalar]:
        """A view of the values. The pile cannot grow while a view lives."""
        return np.frombuffer(self._bytes, self._dtype)


def assign_in_order(target: Floats, places: Ints, values: Floats) -> None:
    """The last value for a place wins, which NumPy's own assignment does not promise."""
    if not (places[1:] > places[:-1]).all():
        places, last = np.unique(places[::-1], return_index=True)
        values = values[::-1][last]
    target[places] = values
