import re

import pytest

from brickwork import InputError, read
from tests.formats.models import INF, by_name
from tests.formats.samples import MPS

pytestmark = pytest.mark.usefixtures("_any_chunks")

EXPECTED = {
    "maximize": True,
    "offset": 10,
    "columns": {
        "x[1,2]": (3, 0, 5, True, False),
        "pick": (-1.5, 0, 1, True, False),
        "y": (0, -INF, INF, False, False),
        "z": (0, -2, 8, False, True),
    },
    "rows": {"cap": (3, 7), "need": (1, 4), "up": (2, 4), "down": (-1, 0)},
    "entries": {
        ("cap", "x[1,2]"): 2,
        ("need", "pick"): 1,
        ("cap", "y"): 1,
        ("up", "y"): -1,
        ("down", "z"): 0.25,
    },
}


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        re.sub(" +", " ", MPS),
        re.sub(" +", "\t", MPS),
        re.sub("(?m)^ +", "", MPS),
        MPS.lower(),
        MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        MPS.replace("OBJSENSE\n    MAX\n", "").replace("* A comment", "*SENSE:Maximize"),
        MPS.replace(" N  gain", " N  other\n N  gain").replace("ROWS", "OBJNAME gain\nROWS"),
        re.sub(" (RHS|RNG|BND) ", " ", MPS),
        MPS.replace("2.5e-1", "+.25D+00  $ a remark"),
        MPS.replace("2.5e-1", "2.5e-1 $a remark 7").replace(" G  need", " G  need $why"),
        MPS.replace(" FR BND       y", " FR BND       y $free").replace("ROWS", "ROWS $four"),
        MPS.replace("RANGES", "$ a remark\nRANGES $ of all\n              $ another"),
        MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAX $gain"),
        MPS.replace(" G  need", "LAZYCONS\n G  need\nLAZYCONS 2"),
        MPS + "IMPORTANCES\ny 2\nName of the author\nROWS 4\nENDATA\n",
        MPS.replace("RANGES", "    RHS       cap       7\nRANGES").replace(
            "ENDATA", " UP BND x[1,2] 5\nENDATA"
        ),
    ],
)
def test_spellings_of_the_sample(saved, text):
    assert by_name(read(saved("model.mps", text))) == EXPECTED


def test_declared_names_may_begin_with_a_dollar_sign(saved):
    text = (
        MPS.replace("spare", "$pare").replace("cap", "$ap").replace(" y", " $y").replace("2.5e-1", ".25 $x")
    )
    found = by_name(read(saved("model.mps", text)))
    assert found["rows"]["$ap"] == (3, 7)
    assert found["columns"]["$y"] == EXPECTED["columns"]["y"]
    assert list(found["entries"].values()) == list(by_name(read(saved("model.mps", MPS)))["entries"].values())


@pytest.mark.parametrize(
    ("head", "number", "cost"),
    [
        ("*SENSE:Maximize", "3.000000000000e+00", 3),
        ("*SENSE:Maximize", "2.500000000000e-01", 0.25),
        ("*SENSE:Maximize", "-3.000000000000e0", 3),
        ("*SENSE:Maximize", "-2.500000000000e-1", 0.25),
        ("OBJSENSE\n MAX", "3.000000000000e0", 3),
    ],
)
def test_the_costs_that_pulp_4_negates_are_restored(saved, head, number, cost):
    program = read(saved("model.mps", f"{head}\nNAME a\nROWS\n N OBJ\nCOLUMNS\n x OBJ {number}\nENDATA\n"))
    assert (program.maximize, program.cost.tolist()) == (True, [cost])


def test_fixed_names_may_hold_spaces(saved):
    program = read(saved("model.mps", MPS.replace("pick", "p  k").replace("cap", "c p")))
    assert list(program.column_names) == ["x[1,2]", "p  k", "y", "z"]
    assert by_name(program)["rows"]["c p"] == (3, 7)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("UP B x 4", (0, 4, False, False)),
        ("UP B x -4", (0, -4, False, False)),
        ("UP B x 1e30", (0, INF, False, False)),
        ("LO B x -Inf", (-INF, INF, False, False)),
        ("FX B x 2.5", (2.5, 2.5, False, False)),
        ("MI B x\n UP B x 3", (-INF, 3, False, False)),
        ("PL B x", (0, INF, False, False)),
        ("BV B x", (0, 1, True, False)),
        ("BV B x 1", (0, 1, True, False)),
        ("LI B x -3", (-3, INF, True, False)),
        ("UI B x 3", (0, 3, True, False)),
        ("LO B x 2\n SI B x 6", (2, 6, True, True)),
    ],
)
def test_bound_types(saved, bounds, expected):
    text = f"ROWS\n N obj\nCOLUMNS\n x obj 1\nBOUNDS\n {bounds}\nENDATA"
    assert by_name(read(saved("model.mps", text)))["columns"]["x"][1:] == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MAX\n", "BEST\n", ":4: expected MIN or MAX"),
        (" G  need", " X  need", ":8: unknown row type 'X'"),
        (" G  need", " G  cap", ":8: row 'cap' is declared twice"),
        ("spare     9", "spear     9", ":15: row 'spear' is not declared"),
        ("spare     9", "cap       9", ":15: this column already has an entry"),
        ("spare     9", "spare", ":15: expected a column and one or two pairs"),
        ("2.5e-1", "NaN", ":19: 'NaN' is not a number"),
        ("2.5e-1", "2,5", ":19: '2,5' is not a number"),
        ("2.5e-1", "1e999", ":19: '1e999' is not a finite number"),
        ("    z         down", "    pick      down", ":19: column 'pick' appears again"),
        ("RHS       need", "RHS2      need", ":22: 'RHS2' is a second RHS set"),
        ("RHS       need", "RHS       cap ", ":22: row 'cap' has two different values"),
        ("RNG       cap ", "RNG       gain", ":24: 'gain' is an N row"),
        ("RANGES", "RANGE", ":23: unknown section 'RANGE'"),
        (" FR BND       y", " FR BND       w", ":28: column 'w' is not declared"),
        (" FR BND       y", " XX BND       y", ":28: unknown bound type"),
        (
            " FR BND       y",
            " UP BND       x[1,2]    6",
            ":28: column 'x[1,2]' already has a different bound",
        ),
        ("ENDATA", "QUADOBJ\n y y 1\nENDATA", ":31: quadratic terms are not supported"),
        ("ENDATA", "QCMATRIX cap\n y y 1\nENDATA", ":31: quadratic terms are not supported"),
        ("ENDATA", "ENDATA\nNAME two\nQMATRIX\n y y 1", ":33: the section 'QMATRIX' comes after ENDATA"),
        ("ENDATA", "SCENARIOS 2\n NAME 0\nENDATA", ":31: Gurobi's multiple scenarios are not supported"),
        (" N  gain", " N  gain 1 1 1e-06 0", ":6: multiple objectives are not supported"),
        ("ENDATA\n", "", ":30: the file ends without ENDATA"),
    ],
)
def test_refusals_name_their_line(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape("model.mps" + message)):
        read(saved("model.mps", MPS.replace(old, new)))
