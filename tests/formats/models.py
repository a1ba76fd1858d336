"""Random programs, and ways to compare a program with what another reader makes of a file."""

import highspy
import numpy as np
from scipy import sparse

from brickwork import Program

INF = np.inf


def by_name(program):
    """The whole program in plain values, whatever the order of its rows and columns."""
    columns, rows = list(program.column_names), list(program.row_names)
    column_data = (program.cost, program.lower, program.upper, program.integer, program.semicontinuous)
    return {
        "maximize": program.maximize,
        "offset": program.offset,
        "columns": dict(zip(columns, map(tuple, np.transpose(column_data).tolist()), strict=True)),
        "rows": {name: (program.row_lower[i], program.row_upper[i]) for i, name in enumerate(rows)},
        "entries": {(rows[i], columns[j]): value for (i, j), value in program.matrix.todok().items()},
    }


def random_program(rng, ranged=True):
    """Eighths are written exactly by every tool. Each row has an entry, and each column a cost."""
    rows, columns = rng.integers(1, 7), rng.integers(1, 30)
    matrix = rng.integers(-40, 40, (rows, columns)) / 8 * (rng.random((rows, columns)) < 0.5)
    matrix[np.arange(rows), rng.integers(columns, size=rows)] = -1
    shapes = [(0, INF), (0, 1), (-INF, INF), (-INF, -2), (-INF, 3), (-4, INF), (-5, -1), (2, 2), (1, 9)]
    lower, upper = rng.choice(shapes, columns).T
    limits = rng.choice([(-INF, 0), (0, INF), (0, 0), (0, 2.5)][: 3 + ranged], rows).T
    return Program(
        rng.integers(1, 40, columns) / 8 * rng.choice([-1, 1], columns),
        matrix,
        *(limits + rng.integers(-9, 9, rows)),
        lower,
        upper,
        rng.random(columns) < 0.5,
        rng.random() < 0.5,
        offset=rng.choice([0, 2.5, -7]),
        column_names=[f"v{j}" for j in range(columns)],
        row_names=[f"c{i}" for i in range(rows)],
    )


def silent_highs():
    highs = highspy.Highs()
    highs.silent()
    return highs


def to_highs(program):
    highs, matrix = silent_highs(), program.matrix
    sense = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
    highs.passModel(
        *(*matrix.shape[::-1], matrix.nnz, highspy.MatrixFormat.kRowwise, sense, program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data),
        (program.integer + 2 * program.semicontinuous).astype(np.int32),
    )
    for j, name in enumerate(program.column_names):
        highs.passColName(j, name)
    for i, name in enumerate(program.row_names):
        highs.passRowName(i, name)
    return highs


def read_by_highs(path):
    highs = silent_highs()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    parts = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
    types = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    return Program(
        lp.col_cost_,
        sparse.csc_array(parts, shape=(lp.num_row_, lp.num_col_)),
        *(lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_),
        types % 2,
        lp.sense_ == highspy.ObjSense.kMaximize,
        offset=lp.offset_,
        semicontinuous=types >= 2,
        column_names=lp.col_names_,
        row_names=lp.row_names_,
    )
