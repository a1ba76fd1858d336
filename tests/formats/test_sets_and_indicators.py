import re

import numpy as np
import pytest

from brickwork import InputError, read, solve
from tests import disjunctions
from tests.formats.samples import CORE, LP_WITH_SETS, MPS_WITH_SETS, SCENARIOS, TIME

pytestmark = pytest.mark.usefixtures("_any_chunks")
TEXTS = {"lp": LP_WITH_SETS, "mps": MPS_WITH_SETS}
SETS = [(1, ["a", "b"]), (2, ["a", "b", "c"])]
SECTION = MPS_WITH_SETS[MPS_WITH_SETS.index("SOS\n") : MPS_WITH_SETS.index("INDICATORS")]
MARKED = MPS_WITH_SETS.replace(SECTION, "").replace("COLUMNS\n", "COLUMNS\n S2 two 'MARKER' 'SOSORG'\n")


def sets_of(program):
    sets, names = program.sos, program.column_names
    spans = zip(sets.widths, sets.starts, sets.starts[1:], strict=False)
    return [(width, [names[j] for j in sets.columns[start:end]]) for width, start, end in spans]


def indicators_of(program):
    table = program.indicators
    return [
        (row, program.column_names[j], v)
        for row, j, v in zip(table.rows, table.switches, table.values, strict=True)
    ]


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [
        ("lp", "", ""),
        ("lp", "one: S1:: a:1 b:2", "S1::\n a: 1\n b: 2"),
        ("lp", "two: S2:: a:1 c:3 b:2", "S1 : s2 :: a : -1 c : 3.5e0 b : 2"),
        ("lp", "off: on = 0 -> a", "on=0->a"),
        ("lp", "tie: on = 1 -> a", "tie:\n on = 1\n -> a"),
        ("lp", "tie: on = 1 -> a", "on = 1 ->\n a"),
        ("mps", "", ""),
        ("mps", " S2 two\n", "SOS\n S2\n"),
        ("mps", " S1 one\n    a  1\n    b  2", " S1 SOS s1 5\n    s1 a:1\n s1 b 2"),
        ("mps", " S1 one\n    a  1\n    b  2", " S1 one 5\n    a\n    b"),
        ("mps", "SOS\n S1 one\n    a  1", "SETS\n S1 one\n    a:1"),
    ],
)
def test_the_spellings_of_each_writer(saved, suffix, old, new):
    assert old in TEXTS[suffix]
    program = read(saved(f"m.{suffix}", TEXTS[suffix].replace(old, new)))
    assert (sets_of(program), indicators_of(program)) == (SETS, [(1, "on", 0), (2, "on", 1)])
    assert program.matrix.toarray().tolist() == [[1, 1, 1, 0], [1, 0, 1, 0], [1, -1, 0, 0]]
    assert solve(program).objective == 21


def test_sets_between_markers(saved):
    text = MARKED.replace("    c  gain", "    end 'MARKER' 'SOSEND'\n    one 'MARKER' 'SOSORG'\n    c  gain")
    program = read(saved("m.mps", text.replace("RHS\n", "    end 'MARKER' 'SOSEND'\nRHS\n")))
    assert (sets_of(program), list(program.sos.names)) == (
        [(2, ["a", "b"]), (1, ["c", "on"])],
        ["two", "one"],
    )
    with pytest.raises(InputError, match=r"m\.mps:10: the marker 'SOSORG' has no 'SOSEND'"):
        read(saved("m.mps", MARKED))


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("lp", "S1::", "S3::", ":14: the type of a set must be S1 or S2"),
        ("lp", "one: S1::", "", ":14: expected a set such as"),
        ("lp", "a:1 b:2", "a:1 b", ":14: expected a set such as"),
        ("lp", "a:1 b:2", "a:1 z:2", ":14: 'z' is no column so far"),
        ("lp", "a:1 b:2", "a:1 a:2", ":14: a column is in one set twice"),
        ("lp", "c:3", "c:2", ":15: two members of an SOS2 have the same weight"),
        ("lp", "c:3", "c:nan", ":15: the weight of a set's member must be a finite number"),
        ("lp", "on = 0", "on = 2", ":5: the value of an indicator must be 0 or 1"),
        ("lp", "on = 0", "b = 0", ":5: the column 'b' of an indicator must be binary"),
        ("lp", "on = 0", "b + on = 0", ":5: expected an indicator constraint"),
        ("lp", "on = 0", "on >= 1", ":5: expected an indicator constraint"),
        ("lp", "0 ->", "0 <->", ":5: only -> is supported"),
        ("lp", "a <= 3", "on = 1 -> a <= 3", ":8: unexpected '->'"),
        ("mps", "S1 one", "S3 one", ":26: the type of a set must be S1 or S2"),
        ("mps", " S1 one\n", "", ":26: expected a set's type"),
        ("mps", "    c  3", "    z  3", ":31: column 'z' is not declared"),
        ("mps", "    c  3", "    c  x", ":31: expected a set's type and name, or a column and a weight"),
        ("mps", "    c  3", "    c", ":31: either all members of a set have a weight, or none"),
        ("mps", "    c  3", "    one c  3", ":31: 'one' is not the name of the last set"),
        ("mps", "IF off  on", "IF off  b", ":34: the column 'b' of an indicator must be binary"),
        ("mps", "IF off", "IF gain", ":34: 'gain' is an N row"),
        ("mps", "IF tie", "IF off", ":35: this row already has an indicator"),
        ("mps", "on  0", "on", ":34: expected IF, a row"),
    ],
)
def test_refusals_name_their_line(saved, suffix, old, new, message):
    with pytest.raises(InputError, match=re.escape(f"m.{suffix}{message}")):
        read(saved(f"m.{suffix}", TEXTS[suffix].replace(old, new)))


@pytest.mark.parametrize("suffix", TEXTS)
def test_what_scip_writes(tmp_path, suffix):
    pytest.importorskip("pyscipopt")
    from benchmarks.solvers.scip_model import scip_model

    for seed in range(12):
        program = disjunctions.random_program(np.random.default_rng(seed), bounded=True, large=9)
        if program.semicontinuous.any() or not np.diff(program.matrix.indptr).all():
            continue
        scip_model(program).writeProblem(str(path := tmp_path / f"m.{suffix}"), verbose=False)
        assert solve(read(path)).objective == pytest.approx(solve(program).objective, abs=1e-4)


def test_solutions_hold_the_stated_columns_and_are_checked_as_written(saved, command, tmp_path):
    model, solution = saved("m.lp", LP_WITH_SETS), tmp_path / "best.sol"
    command("solve", model, "-o", solution)
    assert solution.read_text() == "=obj= 21\nb 3\nc 3\n"
    assert command("check", model, solution).exit_code == 0
    assert (
        "in set two, a and c are both nonzero" in command("check", model, saved("x.sol", "a 1\nc 1\n")).stdout
    )


def test_a_stochastic_core_may_have_none(saved):
    column = CORE.split("COLUMNS\n")[1].split("'INTORG'")[-1].split()[0]
    saved("m.tim", TIME), saved("m.sto", SCENARIOS)
    with pytest.raises(InputError, match=r"m\.cor: the core of a stochastic program cannot have SOS"):
        read(saved("m.cor", CORE.replace("ENDATA", f"SOS\n S1 one\n    {column} 1\nENDATA")))
