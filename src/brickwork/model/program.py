"""A mixed-integer linear program, checked and normalised once."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from brickwork.model.arrays import Flags, Floats, Matrix
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.model.exact_numbers import ExactNumbers, exact_numbers, lossless
from brickwork.model.indicators import NO_INDICATORS, Indicators, indicators_of
from brickwork.model.names import NumberedNames
from brickwork.model.ordered_sets import NO_SETS, OrderedSets, StatedSet, ordered_sets
from brickwork.model.places import Place, Places
from brickwork.model.tolerances import INFINITE


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Program:
    """Minimise or maximise `cost @ x + offset` subject to `row_lower <= matrix @ x <= row_upper`.

    Parameters
    ----------
    cost
        One number for each column.
    matrix
        A dense or SciPy sparse matrix.
    row_lower, row_upper, lower, upper
        Bounds on rows and on columns: arrays, or one number for all. From 1e20 on, a bound is infinite.
    integer
        Which columns take only integer values: an array, or one flag for all.
    maximize
        The sense of the objective.
    offset
        The objective's constant.
    semicontinuous
        Which columns may be 0 as well as within their bounds.
    column_names, row_names
        Names for reports and solution files. The defaults are `x0, x1, ...` and `r0, r1, ...`.
    sos
        Special ordered sets, as a list or by name. Each is a type and its columns in order, such as
        `(2, ["a", "b", "c"])`. In type 1 one column may be nonzero, and in type 2 two neighbours may.
    indicators
        For some rows, a binary column and a value, such as `{"cap": ("on", 1)}`. The row need hold only
        when the column has that value. Here and in `sos`, rows and columns go by name or by position.

    Arrays that already have the right type are shared, not copied, and are never changed. Fractions and
    large integers become floats, but `brickwork.theory` computes with them as they were given.

    Examples
    --------
    >>> Program([3, 4], [[2, 3]], row_upper=[7], upper=2, integer=True, maximize=True)
    <Program: maximize over 2 columns (2 integer) and 1 row>
    """

    cost: Floats
    matrix: Matrix
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    maximize: bool
    offset: float
    semicontinuous: Flags
    column_names: Sequence[str]
    row_names: Sequence[str]
    sos: OrderedSets = NO_SETS
    indicators: Indicators = NO_INDICATORS
    _exact: ClassVar[ExactNumbers | None] = None  # no field, so that `dataclasses.replace` works

    def __init__(
        self,
        cost: ArrayLike,
        matrix: "ArrayLike | sparse.sparray[Any, Any] | sparse.spmatrix[Any]",
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        maximize: bool = False,
        *,
        offset: float = 0.0,
        semicontinuous: ArrayLike = False,
        column_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        sos: Iterable[StatedSet] | Mapping[str, StatedSet] | OrderedSets | None = None,
        indicators: Mapping[Place, tuple[Place, int]] | Indicators | None = None,
    ) -> None:
        cost, matrix, lower, upper = map(lossless, (cost, matrix, lower, upper))
        row_lower, row_upper = lossless(row_lower), lossless(row_upper)
        costs = _finite("cost", _numbers("cost", cost))
        if costs.ndim != 1:
            raise InputError(f"cost must have one dimension, not shape {costs.shape}")
        coefficients = _matrix(matrix, len(costs))
        rows, columns = coefficients.shape
        vars(self).update(
            cost=np.ascontiguousarray(costs),
            matrix=coefficients,
            row_lower=_bounds("row_lower", row_lower, rows),
            row_upper=_bounds("row_upper", row_upper, rows),
            lower=_bounds("lower", lower, columns),
            upper=_bounds("upper", upper, columns),
            integer=_flags("integer", integer, columns),
            maximize=bool(maximize),
            offset=float(_finite("offset", _vector("offset", offset, 1))[0]),
            semicontinuous=_flags("semicontinuous", semicontinuous, columns),
            column_names=_names("column_names", column_names, NumberedNames("x", columns)),
            row_names=_names("row_names", row_names, NumberedNames("r", rows)),
        )
        if sos is not None or indicators is not None:
            self._take_disjunctions(sos, indicators)
        limits = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
        if exact := exact_numbers(self.maximize, cost=cost, matrix=matrix, offset=offset, **limits):
            vars(self).update(_exact=exact)

    def __repr__(self) -> str:
        rows, columns = self.matrix.shape
        return (
            f"<Program: {'maximize' if self.maximize else 'minimize'} over {columns} "
            f"column{'s' * (columns != 1)} ({self.integer.sum()} integer) and {rows} row{'s' * (rows != 1)}>"
        )

    def _take_disjunctions(self, sos: object, indicators: object) -> None:
        columns = Places("column", self.column_names, "program")
        found = indicators_of(indicators, Places("row", self.row_names, "program"), columns)
        if (wrong := found.not_binary(self.integer, self.lower, self.upper)).any():
            name = self.column_names[int(found.switches[wrong.argmax()])]
            raise InputError(f"the column {name} of an indicator must be binary")
        vars(self).update(sos=ordered_sets(sos, columns), indicators=found)

    def _with(self, **changes: object) -> Self:
        """A copy with some fields replaced by values that are already normalised."""
        changed = copy(self)
        vars(changed).update(changes)
        return changed


def _numbers(name: str, values: object) -> Floats:
    check_claimed_size(name, values)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None


def _finite(name: str, values: Floats) -> Floats:
    if not np.isfinite(values).all():
        position = int(np.argmin(np.isfinite(values)))
        raise InputError(f"{name}[{position}] is {values.flat[position]}; it must be a finite number")
    return values


def _vector(name: str, values: ArrayLike, size: int) -> Floats:
    array = _numbers(name, values)
    if array.shape == (size,):
        return np.ascontiguousarray(array)
    if array.size != 1:
        raise InputError(f"{name} must hold one number or {size}, not an array of shape {array.shape}")
    return np.full(size, array.item())


def _bounds(name: str, values: ArrayLike, size: int) -> Floats:
    bounds = _vector(name, values, size)
    if np.isnan(bounds).any():
        position = np.argmax(np.isnan(bounds))
        raise InputError(f"{name}[{position}] is not a number; write inf or -inf for no bound")
    huge = np.abs(bounds) >= INFINITE
    return np.where(huge, np.copysign(np.inf, bounds), bounds) if np.isfinite(bounds[huge]).any() else bounds


def _flags(name: str, values: ArrayLike, size: int) -> Flags:
    if isinstance(values, bool):
        return np.full(size, values)
    if isinstance(values, np.ndarray) and values.dtype == bool and values.shape == (size,):
        return np.ascontiguousarray(values)
    numbers = _vector(name, values, size)
    if (wrong := (numbers != 0) & (numbers != 1)).any():
        position = np.argmax(wrong)
        raise InputError(f"{name}[{position}] is {numbers[position]:g}; it must be true or false")
    return numbers.astype(bool)


def _names(name: str, given: Sequence[str] | None, default: Sequence[str]) -> Sequence[str]:
    if given is None:
        return default
    if len(given) != len(default):
        raise InputError(f"{name} holds {len(given)} names, where {len(default)} are needed")
    return given if isinstance(given, Sequence) else [str(entry) for entry in given]


def _matrix(given: Any, columns: int) -> Matrix:
    """Compressed rows with sorted 32-bit indices and no stored zeros, as the kernels need them."""
    check_claimed_size("matrix", given)
    if not sparse.issparse(given):
        given = _numbers("matrix", given)
        given = given.reshape(0, columns) if given.shape == (0,) else np.atleast_2d(given)
    if given.ndim != 2 or given.shape[1] != columns:
        raise InputError(f"matrix has shape {given.shape}, but cost has {columns} columns")
    rows = sparse.csr_array(given)
    if rows.nnz >= 2**31:
        raise InputError("matrix has more than 2,147,483,647 entries")
    entries = np.ascontiguousarray(_numbers("matrix", rows.data))
    indices, starts = (np.ascontiguousarray(part, np.int32) for part in (rows.indices, rows.indptr))
    matrix: Matrix = sparse.csr_array((entries, indices, starts), shape=rows.shape)
    if not (matrix.has_canonical_format and entries.all()):
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        entry = int(np.argmin(np.isfinite(matrix.data)))
        row = np.searchsorted(matrix.indptr, entry, side="right") - 1
        place = f"matrix[{row}, {matrix.indices[entry]}]"
        raise InputError(f"{place} is {matrix.data[entry]}; it must be a finite number")
    return matrix
