"""Files that other tools write, and what other readers make of the public instances."""

import numpy as np
import pytest

from brickwork import read
from tests.formats.models import by_name, random_program, read_by_highs, to_highs

PROGRAMS = 15


def finite(bound):
    return float(bound) if np.isfinite(bound) else None


def columns_of(program):
    parts = program.column_names, program.lower, program.upper, program.integer
    return [(name, finite(low), finite(high), whole) for name, low, high, whole in zip(*parts, strict=True)]


def rows_of(program, variables):
    parts = program.row_names, program.matrix.toarray(), program.row_lower, program.row_upper
    for name, row, low, high in zip(*parts, strict=True):
        total = weighted(row, variables)
        yield (
            name,
            total == float(low)
            if low == high
            else total >= float(low)
            if high == np.inf
            else total <= float(high),
        )


def weighted(weights, variables):
    return sum(
        float(weight) * variable for weight, variable in zip(weights, variables, strict=True) if weight
    )


def write_by_highs(program, path):
    to_highs(program).writeModel(str(path))


def write_by_scip(program, path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    x = [
        model.addVar(name, "I" if whole else "C", low, high) for name, low, high, whole in columns_of(program)
    ]
    for name, row in rows_of(program, x):
        model.addCons(row, name)
    model.setObjective(
        weighted(program.cost, x) + program.offset, "maximize" if program.maximize else "minimize"
    )
    model.writeProblem(str(path), verbose=False)


def write_by_pulp(program, path):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("random", pulp.LpMaximize if program.maximize else pulp.LpMinimize)
    x = [
        problem.add_variable(*column[:3], "Integer" if column[3] else "Continuous")
        for column in columns_of(program)
    ]
    problem += weighted(program.cost, x)
    for name, row in rows_of(program, x):
        problem += row, name
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))


def write_by_pyomo(program, path):
    pyo = pytest.importorskip("pyomo.environ")
    model, x = pyo.ConcreteModel(), []
    for name, low, high, whole in columns_of(program):
        x.append(pyo.Var(bounds=(low, high), within=pyo.Integers if whole else pyo.Reals))
        model.add_component(name, x[-1])
    for name, row in rows_of(program, x):
        model.add_component(name, pyo.Constraint(expr=row))
    sense = pyo.maximize if program.maximize else pyo.minimize
    model.goal = pyo.Objective(expr=weighted(program.cost, x) + program.offset, sense=sense)
    model.write(str(path), io_options={"symbolic_solver_labels": True})


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("write", [write_by_highs, write_by_scip, write_by_pulp])
def test_a_written_program_comes_back(tmp_path, write, suffix):
    rng, path = np.random.default_rng(1), tmp_path / f"model{suffix}"
    for _ in range(PROGRAMS):
        program = random_program(rng, ranged=(write, suffix) == (write_by_highs, ".mps"))
        write(program, path)
        # PuLP writes no constant.
        assert by_name(read(path)) == by_name(program) | ({"offset": 0} if write is write_by_pulp else {})


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_pyomo_files_read_as_in_highs(tmp_path, suffix):
    """Pyomo renames the rows, and makes a column of the constant."""
    rng, path = np.random.default_rng(2), tmp_path / f"model{suffix}"
    for _ in range(PROGRAMS):
        program = random_program(rng, ranged=False)
        write_by_pyomo(program, path)
        ours = by_name(read(path))
        assert ours == by_name(read_by_highs(path))
        assert by_name(program)["columns"].items() <= ours["columns"].items()


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_empty_rows_and_unused_columns_from_highs(tmp_path, suffix):
    rng, path = np.random.default_rng(3), tmp_path / f"model{suffix}"
    for _ in range(PROGRAMS):
        program = random_program(rng)
        write_by_highs(program._with(cost=0 * program.cost, matrix=program.matrix.multiply(0).tocsr()), path)
        assert by_name(read(path)) == by_name(read_by_highs(path))


def test_public_instances_read_as_in_highs(data):
    paths = sorted([*data.glob("*/*.mps"), *data.glob("*/*.lp")])
    assert paths
    for path in paths:
        assert by_name(read(path)) == by_name(read_by_highs(path)), path.name
