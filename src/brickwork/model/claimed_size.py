"""A broadcast array, a range or a sparse matrix can claim any size, and take no memory until it is copied."""

import numpy as np

from brickwork.model.errors import InputError

# The kernels number rows and columns with 32 bits.
LONGEST = 2**31 - 1
# As doubles they take 800 MB, and checking them makes further copies.
MOST_UNSTORED = 100_000_000


def check_claimed_size(name: str, values: object) -> None:
    shape = getattr(values, "shape", ())
    if isinstance(values, range):
        shape = (len(values[: LONGEST + 1]),)
    if isinstance(shape, tuple) and any(isinstance(side, int) and side > LONGEST for side in shape):
        raise InputError(f"{name} has more rows or columns than the limit of {LONGEST:,}")
    unstored = len(values) if isinstance(values, range) else 0
    if isinstance(values, np.ndarray) and values.size > MOST_UNSTORED:
        low, high = np.lib.array_utils.byte_bounds(values)
        unstored = values.size - (high - low) // max(values.itemsize, 1)
    if unstored > MOST_UNSTORED:
        raise InputError(
            f"{name} of shape {shape} stands for more values than it stores, by over the limit of "
            f"{MOST_UNSTORED:,}; if that size is meant, pass an ordinary or a sparse array"
        )
