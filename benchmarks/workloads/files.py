"""Workloads as files. Model files are written by HiGHS, so that no solver reads its own dialect."""

from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from benchmarks.workloads.arrays import Arrays
from benchmarks.workloads.shapes import Shapes


def load_highs(program: Arrays) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    matrix = program.matrix
    highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        program.integer.astype(np.int32),
    )
    return highs


def write_program(program: Arrays, path: Path) -> None:
    """Write `.mps`, `.lp`, or `.npz`, which holds the arrays as they are."""
    if path.suffix == ".npz":
        matrix = program.matrix.sorted_indices()
        parts = {"matrix": matrix.data, "indices": matrix.indices, "starts": matrix.indptr}
        np.savez(path, **vars(program) | parts)
    elif load_highs(program).writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"HiGHS cannot write {path}")


def read_arrays(path: Path) -> Arrays:
    with np.load(path) as stored:
        parts = dict(stored)
    shape = len(parts["row_lower"]), len(parts["cost"])
    matrix = sparse.csr_array((parts.pop("matrix"), parts.pop("indices"), parts.pop("starts")), shape)
    return Arrays(matrix=matrix, **parts)


def write_shapes(shapes: Shapes, path: Path) -> None:
    table = np.column_stack([shapes.boxes, shapes.weight, shapes.group])
    np.savetxt(path, table, "%.15g", ",", header="xmin,ymin,xmax,ymax,weight,group", comments="")


def read_shapes(path: Path) -> Shapes:
    table = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return Shapes(np.ascontiguousarray(table[:, :4]), *table[:, 4:6].T.astype(np.int64))
