import re

import pytest

from brickwork import InputError, read
from tests.formats.models import INF, by_name
from tests.formats.samples import LP, MPS

pytestmark = pytest.mark.usefixtures("_any_chunks")


@pytest.mark.parametrize(
    "text",
    [
        LP,
        LP.lower(),
        re.sub(r"(?<=[-+=:\d]) +| +(?=[-+<>])", "", LP),
        LP.replace("Maximize\n", "max ").replace("Subject To\n", "s.t. ").replace("Generals\n", "GEN"),
        LP.replace("Subject To", "such  that: \\ a remark").replace("Binaries", "bin"),
        LP.replace("<=", "=<").replace(">=", ">"),
        LP.replace(" down:", "Lazy Constraints\n down:").replace("End", "SOS\nEnd"),
        LP.replace(" up:", "Lazy Constraints 2\n up:").replace(" down:", "Lazy Constraints 3 \\ c\n down:"),
        LP + "Written by hand.\nMaximum found so far = 17\n",
        LP.replace("3 x", "3\nx").replace("- 1.5 ", "-\n1.5\n").replace("-2 <= z <= 8", "-\n2\n<=\nz\n<= 8"),
        LP.replace("7\n need", "7 need").replace("free\n", "Free"),
    ],
)
def test_spellings_of_the_sample(saved, text):
    assert by_name(read(saved("model.lp", text))) == by_name(read(saved("model.mps", MPS)))


@pytest.mark.parametrize(
    ("row", "entries", "limits"),
    [
        ("x + 3 <= 5", [1, 0], (-INF, 2)),
        ("3 + x - y - 1 >= 5", [1, -1], (3, INF)),
        ("-1 <= 2 + x <= 5", [1, 0], (-3, 3)),
        ("x + 2 x - y + y == -4", [3, 0], (-4, -4)),
        ("x - -y >= -1e30", [1, 1], (-INF, INF)),
        ("2e1x+.5y<=+inf", [20, 0.5], (-INF, INF)),
        ("0 >= 1", [0, 0], (1, INF)),
        (">= -1", [0, 0], (-1, INF)),
    ],
)
@pytest.mark.parametrize("label", ["", "c: "])
def test_forms_of_a_row(saved, label, row, entries, limits):
    program = read(saved("model.lp", f"min x + y\nst\n {label}{row}\n -x <= 9\nend"))
    assert program.matrix.toarray().tolist() == [entries, [-1, 0]]
    assert list(zip(program.row_lower, program.row_upper, strict=True)) == [limits, (-INF, 9)]


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("x = 2", (2, 2)),
        ("3 >= x", (0, 3)),
        ("3 >= x >= -Infinity", (-INF, 3)),
        ("x >= -1\n x <= 4", (-1, 4)),
        ("x free\n x <= 4", (-INF, 4)),
        ("x <= -1", (0, -1)),
        ("x = 1\nbinary\n x", (1, 1)),
        ("x free\nbinary\n x", (0, 1)),
    ],
)
def test_forms_of_a_bound(saved, bounds, expected):
    program = read(saved("model.lp", f"min x\nbounds\n {bounds}\nend"))
    assert (program.lower[0], program.upper[0]) == expected


@pytest.mark.parametrize("name", ["end", "bin", "max", "st", "free", "bounds", "semi", "e1", "y(a-b)", "été"])
def test_awkward_column_names(saved, name):
    text = f"min\n 2 {name}\nSubject To\n {name} + x >= 1\nBounds\n {name} free\nGeneral\n {name}\nEnd\n"
    assert by_name(read(saved("model.lp", text)))["columns"][name] == (2, -INF, INF, True, False)


@pytest.mark.parametrize(
    ("lazy", "entry"),
    [("2\n a <= 1", 1), ("3\n - a <= 1", -1), ("1\n 4 a <= 1", 4), ("2 a <= 1", 2), ("\n 2\n a <= 1", 2)],
)
def test_the_level_of_lazy_constraints_is_no_part_of_a_row(saved, lazy, entry):
    program = read(saved("model.lp", f"max a\nst\nLazy Constraints {lazy}\nend"))
    assert (program.matrix.toarray().tolist(), program.row_upper.tolist()) == ([[entry]], [1])


@pytest.mark.parametrize("level", ["0", "4", "-1", "2.0"])
def test_another_level_of_lazy_constraints_is_not_taken_for_a_coefficient(saved, level):
    with pytest.raises(InputError, match="3: the level after 'Lazy Constraints' must be 1, 2 or 3"):
        read(saved("model.lp", f"max a\nst\nLazy Constraints {level}\n a <= 1\nend"))


@pytest.mark.parametrize("name", ["model.lp", "model.txt"])
@pytest.mark.parametrize(
    "text",
    [
        "/* plan */\nmax: 3 a + 2 b;\nc1: a + b <= 4;\nint a;\n",
        "// plan\nmin: ;\na >= 1;\n",
        "max: 3*a\n +2b; // gain\nc1: a + b <= 4;\n",
        "max: 3a\n +2b;\nc1: a + b <= 4;\n",
    ],
)
def test_the_dialect_of_lp_solve_is_named(saved, name, text):
    with pytest.raises(InputError, match=f"{name}:2: .* dialect of lp_solve"):
        read(saved(name, text))


def test_rows_without_labels_get_new_names(saved):
    program = read(saved("model.lp", "min\nst\n x <= 1\n r0: x <= 2\n x <= 3\nend"))
    assert list(program.row_names) == ["_r0", "r0", "r2"]


def test_a_list_with_a_name_that_could_be_a_keyword_is_refused(saved):
    with pytest.raises(InputError, match=":4: 'bin' could be a keyword"):
        read(saved("model.lp", "min 2 bin + x\nGenerals\nx\nbin\nEnd"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Maximize", "Maximse", ":2: expected Minimize or Maximize"),
        ("+ 10", "+ [ y ^ 2 ] / 2", ":4: quadratic terms are not supported"),
        ("+ 10", "+ nan", ":4: '+ nan' is not a number"),
        ("+ 10", "+ 1e999 y", ":4: a coefficient or constant is not a finite number"),
        ("+ 10", "10 y", ":4: expected +, - or a relation"),
        ("+ 10", "+", ":4: a sign needs a number or a name"),
        ("+ 10", "+ 2 (y + z)", ":4: the LP format has no parentheses"),
        ("+ 10", "+ 1,5 y", ":4: unexpected ','"),
        ("gain: 3 x[1,2] - 1.5 pick\n   + 10", "gen", ":3: 'gen' is a keyword"),
        ("Subject To\n", "", ":5: the objective must be one sum"),
        ("y <= 7", "y <= z", ":6: a relation must be followed by a number"),
        ("y <= 7", "y <= 7 + z", ":6: a relation must be followed by a number"),
        ("y <= 7", "y", ":6: the constraint must end in a relation"),
        ("y <= 7", "y >= 7", ":6: the relations of a range"),
        (" up:", " cap:", ":8: row 'cap' is declared twice"),
        ("\n   <= 0", "", ":9: the constraint must end in a relation"),
        ("y free", "y", ":13: expected a bound"),
        ("y free", "2 y <= 4", ":13: expected a bound"),
        ("y free", "1 <= y >= 0", ":13: the relations of a double bound"),
        ("Binaries", "Binarys", ":17: 'Binarys' is no keyword"),
        ("End", "End\nGenerals\n y", ":22: the keyword 'Generals' comes after End"),
        ("End", "End\n y <= 2", ":22: a relation '<=' comes after End"),
        ("Maximize", "Maximize multi-objectives", ":2: multiple objectives are not supported"),
        ("End\n", "", ":20: the file ends without End"),
    ],
)
def test_refusals_name_their_line(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape("model.lp" + message)):
        read(saved("model.lp", LP.replace(old, new)))
