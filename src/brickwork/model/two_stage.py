"""`two_stage`: a stochastic program from one scenario's program and arrays of what differs."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from brickwork.model.arrays import Floats, Ints
from brickwork.model.claimed_size import check_claimed_size
from brickwork.model.errors import InputError
from brickwork.model.places import Place, Places
from brickwork.model.program import Program
from brickwork.model.scenario_limits import check_tree_size, check_value_count
from brickwork.model.stochastic import Changes, Part, StochasticProgram
from brickwork.model.tolerances import PROBABILITY_SLACK

Random: TypeAlias = "ArrayLike | Mapping[Place, ArrayLike] | None"


def two_stage(
    core: Program,
    first_stage: int | Sequence[Place],
    probability: ArrayLike | None = None,
    *,
    cost: Random = None,
    lower: Random = None,
    upper: Random = None,
    row_lower: Random = None,
    row_upper: Random = None,
    matrix: Mapping[tuple[Place, Place], ArrayLike] | None = None,
) -> StochasticProgram:
    """State a two-stage program from the program of one scenario and the data that is random.

    Parameters
    ----------
    core
        The first stage and one scenario, with costs that are not weighted by a probability.
    first_stage
        The columns that are decided before the scenario is known, by position or name. A number `k` means the
        first `k` columns.
    probability
        One for each scenario, used as it is. By default all scenarios are equally likely.
    cost, lower, upper, row_lower, row_upper
        Either a mapping from a column or row, by position or name, to its value in each scenario, or an array
        with one line for each scenario and all the core's columns or rows. A data frame is read by its
        headings, if they are names.
        First-stage columns are not random.
    matrix
        A mapping from `(row, column)` to that entry's value in each scenario.

    Returns
    -------
    StochasticProgram
        For `solve`. A solution holds the first stage, then each scenario's other columns,
        in the core's order.

    Examples
    --------
    Buy papers at 2 each; sell them at 5, but no more than were bought and no more than the demand.

    >>> core = Program([-2, 5], [[-1, 1]], row_upper=0, upper=100, integer=True, maximize=True)
    >>> two_stage(core, first_stage=1, upper={1: [10, 20, 30, 40]})
    <StochasticProgram: 2 stages, 4 scenarios>
    """
    if not isinstance(core, Program):
        raise InputError(f"core must be a Program, not {type(core).__name__}")
    if core.sos or core.indicators:
        raise InputError("the core of a stochastic program cannot have SOS or indicator constraints")
    rows, columns = Places("row", core.row_names), Places("column", core.column_names)
    column_stage = np.ones(len(core.cost), np.int32)
    column_stage[_first_columns(first_stage, columns)] = 0
    given = zip(Part, (cost, lower, upper, row_lower, row_upper, matrix), strict=True)
    tables = {
        part: _table(core, part, data, rows, columns)
        for part, data in given
        if data is not None and not (isinstance(data, Mapping) and not data)
    }
    weights = _probabilities(probability, {part: len(values) for part, (_, values) in tables.items()})
    row_stage = (abs(core.matrix) @ column_stage > 0).astype(np.int32)
    for part, (positions, _) in tables.items():
        if part == Part.MATRIX:
            row_stage[positions // len(core.cost)] = 1
        elif part in (Part.ROW_LOWER, Part.ROW_UPPER):
            row_stage[positions] = 1
        elif len(early := positions[column_stage[positions] == 0]):
            name = core.column_names[early[0]]
            raise InputError(f"the {part} of {name} cannot be random: it is a first-stage column")
    check_value_count(sum(values.size for _, values in tables.values()))
    changes = {}
    for part, (positions, values) in tables.items():
        nodes = np.repeat(np.arange(1, len(weights) + 1, dtype=np.int32), len(positions))
        changes[part] = Changes(nodes, np.tile(positions, len(weights)), values.ravel())
    parent = np.concatenate([[-1], np.zeros(len(weights), np.int64)])
    return StochasticProgram(core, row_stage, column_stage, parent, np.append(1.0, weights), changes)


def _first_columns(first_stage: object, columns: Places) -> list[int]:
    if isinstance(first_stage, Integral) and 0 <= int(first_stage) <= columns.count:
        return list(range(int(first_stage)))
    if isinstance(first_stage, str) or not isinstance(first_stage, Sequence | np.ndarray):
        raise InputError(
            f"first_stage must list columns, or count up to {columns.count}, not {first_stage!r}"
        )
    check_claimed_size("first_stage", first_stage)
    return [columns.find(place) for place in first_stage]


def _table(core: Program, part: Part, data: object, rows: Places, columns: Places) -> tuple[Ints, Floats]:
    """The random positions of one part, and their values with one line for each scenario."""
    places = rows if part in (Part.ROW_LOWER, Part.ROW_UPPER) else columns
    if not isinstance(data, Mapping):
        if part == Part.MATRIX:
            raise InputError("matrix must map (row, column) to the entry's value in each scenario")
        values, held = _values(part, data), _headed(part, data, places)
        if values.ndim != 2 or values.shape[1] != len(held):
            raise InputError(f"{part} has shape {values.shape}, not (scenarios, {len(held)})")
        differs = (values != getattr(core, part)[held]).any(axis=0)
        return held[differs], values[:, differs]
    if part != Part.MATRIX:
        found = [places.find(key) for key in data]
    elif all(isinstance(key, tuple) and len(key) == 2 for key in data):
        found = [rows.find(row) * columns.count + columns.find(column) for row, column in data]
    else:
        raise InputError("the keys of matrix must be pairs (row, column)")
    _require_once(part, list(data), found)
    check_value_count(sum(getattr(each, "size", 0) for each in data.values()))
    series = [_values(part, each) for each in data.values()]
    for key, each in zip(data, series, strict=True):
        if each.ndim != 1 or each.shape != series[0].shape:
            raise InputError(f"{part}[{key!r}] has shape {each.shape}; it needs one value for each scenario")
    return np.array(found, np.int64), np.column_stack(series)


def _headed(part: Part, table: object, places: Places) -> Ints:
    """The place of each column of a table: by its heading if it is a data frame with names, else in order."""
    headings = list(getattr(table, "columns", ()))
    if not any(isinstance(heading, str) for heading in headings):
        return np.arange(places.count)
    found = [places.find(heading) for heading in headings]
    _require_once(part, headings, found)
    return np.array(found, np.int64)


def _require_once(part: Part, keys: Sequence[object], found: Sequence[int]) -> None:
    seen: dict[int, object] = {}
    for key, place in zip(keys, found, strict=True):
        if place in seen:
            raise InputError(f"{part} gives one place twice: as {seen[place]!r} and as {key!r}")
        seen[place] = key


def _values(name: str, data: object) -> Floats:
    check_claimed_size(str(name), data)
    # Before any copy is made.
    check_tree_size([1, next(iter(getattr(data, "shape", ())), 0)], [0, 0])
    try:
        values = np.asarray(data).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers") from None
    finite = name in (Part.COST, Part.MATRIX, "probability")
    if (wrong := ~np.isfinite(values) if finite else np.isnan(values)).any():
        raise InputError(f"{name} holds {values[wrong][0]}; it must hold {'finite ' * finite}numbers")
    return values


def _probabilities(probability: ArrayLike | None, counts: dict[Part, int]) -> Floats:
    sizes: dict[str, int] = {str(part): count for part, count in counts.items()}
    weights = None if probability is None else _values("probability", probability)
    if weights is not None:
        if weights.ndim != 1 or (weights < 0).any():
            raise InputError("probability must hold one number for each scenario, none of them negative")
        if abs(weights.sum() - 1) > PROBABILITY_SLACK:
            raise InputError(f"the probabilities sum to {weights.sum():.6g}, not to 1")
        sizes["probability"] = len(weights)
    if len(set(sizes.values())) > 1:
        listed = ", ".join(f"{size} in {name}" for name, size in sizes.items())
        raise InputError(f"the numbers of scenarios differ: {listed}")
    if not (count := max(sizes.values(), default=0)):
        raise InputError("there are no scenarios: give some random data")
    return np.full(count, 1 / count) if weights is None else weights
