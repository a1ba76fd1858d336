"""Checks of single arguments that several public functions take."""

from fractions import Fraction
from numbers import Integral, Real

from brickwork.model.errors import InputError


def whole_number(value: object, name: str, least: int) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def exact_epsilon(epsilon: object) -> Fraction:
    if not isinstance(epsilon, Real) or not 0 < float(epsilon) < 1:
        raise InputError(f"epsilon must lie between 0 and 1, not {epsilon!r}")
    return epsilon if isinstance(epsilon, Fraction) else Fraction(float(epsilon))


def is_missing(label: object) -> bool:
    """None, NaN or empty text."""
    try:
        return bool(label is None or label != label or label == "")
    except TypeError:  # the missing value of pandas is neither equal nor unequal
        return True
