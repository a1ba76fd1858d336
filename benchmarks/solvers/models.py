"""Turns any input into a model file that the peers read.

SMPS becomes its extensive form. Shapes get the strongest simple model: one row for each maximal set with a
common point.
"""

from dataclasses import fields
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import brickwork
from benchmarks.cases import Trial
from benchmarks.workloads.arrays import Arrays
from benchmarks.workloads.files import load_highs, read_arrays, read_shapes, write_program
from benchmarks.workloads.shapes import Shapes

# Rows compared at once when looking for sets that others contain. It bounds the memory.
ROWS_AT_ONCE = 2000


def model_file(trial: Trial) -> Path:
    convert = {".npz": _write_arrays, ".csv": _write_packing, ".cor": _write_extensive}.get(trial.path.suffix)
    if convert is None:
        return trial.path
    path = trial.folder / "for_peers.mps"
    if not path.exists():
        draft = path.with_stem("draft")
        convert(trial.path, draft)
        draft.replace(path)
    return path


def clique_rows(shapes: Shapes) -> sparse.csr_array:
    """The sets of boxes through a common point that no other such set contains, and the groups."""
    import shapely

    boxes, count = shapes.boxes, len(shapes.boxes)
    tree = shapely.STRtree(shapely.linestrings(boxes.reshape(-1, 2, 2)))  # queried by envelope
    a, b = tree.query(tree.geometries)
    points = np.unique(np.maximum(boxes[a, :2], boxes[b, :2]), axis=0)
    point, box = tree.query(shapely.points(points))
    rows = sparse.csr_array((np.ones(len(box), np.int32), (point, box)))
    size = rows.sum(axis=1)
    keep = size > 1
    for start in range(0, len(size), ROWS_AT_ONCE):
        common = (rows[start : start + ROWS_AT_ONCE] @ rows.T).tocoo()
        i, j = common.row + start, common.col
        keep[i[(common.data == size[i]) & ((size[j] > size[i]) | (j < i))]] = False
    groups = sparse.csr_array((np.ones(count), (shapes.group, np.arange(count))))
    return sparse.vstack([rows[keep], groups[groups.sum(axis=1) > 1]], format="csr", dtype=float)


def _write_arrays(source: Path, path: Path) -> None:
    write_program(read_arrays(source), path)


def _write_packing(table: Path, path: Path) -> None:
    shapes = read_shapes(table)
    rows = clique_rows(shapes)
    m, n = rows.shape
    sides = np.full(m, -np.inf), np.ones(m), np.zeros(n), np.ones(n)
    highs = load_highs(Arrays(shapes.weight.astype(float), rows, *sides, np.ones(n, bool)))
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.writeModel(str(path))


def _write_extensive(core: Path, path: Path) -> None:
    """SCIP misreads some SMPS files, so the peers get our expansion. The known optima vouch for it."""
    program = brickwork.read(core).extensive_form
    highs = load_highs(Arrays(**{field.name: getattr(program, field.name) for field in fields(Arrays)}))
    highs.changeObjectiveOffset(program.offset)
    if program.maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.writeModel(str(path))
