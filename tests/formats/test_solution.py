import re

import numpy as np
import pytest

from brickwork import InputError, read
from brickwork.formats.solution import read_solution, write_solution
from tests.formats.models import to_highs
from tests.formats.samples import CORE, HIGHS_SOLUTION, MPS, PRODUCT, SOLUTION, TIME


@pytest.fixture
def program(saved):
    return read(saved("m.mps", MPS))


def test_the_written_text(tmp_path, program):
    write_solution(tmp_path / "m.sol", program, np.array([3, 1, -2, 0.0]), 17.5)
    assert (tmp_path / "m.sol").read_text() == SOLUTION


@pytest.mark.parametrize("name", ["m.sol", "m.sol.gz"])
def test_values_come_back_exactly(saved, tmp_path, name):
    spaced = read(saved("m.mps", MPS.replace("pick", "p  k")))
    x = np.array([0.1 + 0.2, -1e300, 5e-324, 2.0**53 + 2])
    write_solution(tmp_path / name, spaced, x, 1 / 3)
    values, objective = read_solution(tmp_path / name, spaced)
    assert (values.tolist(), objective) == (x.tolist(), 1 / 3)


def test_a_stochastic_solution_names_the_node(saved, tmp_path):
    saved("m.cor", CORE), saved("m.tim", TIME)
    program, x = read(saved("m.sto", PRODUCT)), np.array([1, 0, 2, 0, 0, 0, 3.0])
    write_solution(tmp_path / "m.sol", program, x, 4)
    assert (tmp_path / "m.sol").read_text() == "=obj= 4\na 1\nb@2 2\nc@6 3\n"
    assert read_solution(tmp_path / "m.sol", program)[0].tolist() == x.tolist()


@pytest.mark.usefixtures("_any_chunks")
@pytest.mark.parametrize("text", [SOLUTION, SOLUTION.replace("=obj=", "# Objective value ="), HIGHS_SOLUTION])
def test_other_styles(saved, program, text):
    x, objective = read_solution(saved("m.sol", text), program)
    assert (x.tolist(), objective) == ([3, 1, -2, 0], 17.5)


@pytest.mark.parametrize("style", [0, 4], ids=["dense", "sparse"])
def test_what_highs_writes(tmp_path, program, style):
    highs = to_highs(program._with(semicontinuous=np.zeros(4, bool)))
    highs.run()
    highs.writeSolution(str(tmp_path / "m.sol"), style)
    x, objective = read_solution(tmp_path / "m.sol", program)
    assert [*x, objective] == pytest.approx([*highs.getSolution().col_value, highs.getObjectiveValue()])


def test_what_scip_writes(saved, tmp_path):
    path = saved("m.mps", MPS.replace(" SC ", " UP "))
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    model.writeBestSol(str(tmp_path / "m.sol"))
    program = read(path)
    x, objective = read_solution(tmp_path / "m.sol", program)
    assert objective == program.cost @ x + program.offset == model.getObjVal()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pick 1\nw 2\n", ":2: the model has no column 'w'"),
        ("pick 1\npick 0\n", ":2: column 'pick' is given twice"),
        ("pick nan\n", ":1: 'nan' is not a number"),
        ("pick\n", ":1: expected a name and a value"),
        ("=infeas=\n", ":1: the file holds no solution"),
        (SOLUTION * 2, ":5: a second objective value"),
        (HIGHS_SOLUTION.partition("y -2")[0], ":9: the file ends before its last column"),
    ],
)
def test_refusals_name_their_line(saved, program, text, message):
    with pytest.raises(InputError, match=re.escape("m.sol" + message)):
        read_solution(saved("m.sol", text), program)
