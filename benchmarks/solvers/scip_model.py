"""A `Program`, with its ordered sets and indicators, as a model of SCIP's."""

import numpy as np
import pyscipopt

from brickwork import Program


def scip_model(program: Program) -> pyscipopt.Model:
    model = pyscipopt.Model()
    model.hideOutput()
    x = []
    for name, lower, upper, cost, whole in zip(
        program.column_names, program.lower, program.upper, program.cost, program.integer, strict=True
    ):
        kind = "B" if whole and lower >= 0 and upper <= 1 else "I" if whole else "C"
        x.append(model.addVar(name, kind, _finite(lower), _finite(upper), cost))
    indicators, matrix = program.indicators, program.matrix
    conditions = dict(
        zip(indicators.rows, zip(indicators.switches, indicators.values, strict=True), strict=True)
    )
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        span = slice(*matrix.indptr[row : row + 2])
        total = pyscipopt.quicksum(
            a * x[j] for a, j in zip(matrix.data[span], matrix.indices[span], strict=True)
        )
        if (lower, upper) == (-np.inf, np.inf):
            continue
        if row not in conditions:
            model.addCons(pyscipopt.ExprCons(total, _finite(lower), _finite(upper)))
            continue
        switch, value = conditions[row]
        for side, limit in ((total, upper), (-total, -lower)):
            if limit < np.inf:
                model.addConsIndicator(side <= limit, x[switch], activeone=bool(value))
    sets = program.sos
    for width, start, end in zip(sets.widths, sets.starts, sets.starts[1:], strict=False):
        add = model.addConsSOS1 if width == 1 else model.addConsSOS2
        add([x[j] for j in sets.columns[start:end]], list(range(1, end - start + 1)))
    model.addObjoffset(program.offset)
    if program.maximize:
        model.setMaximize()
    return model


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
