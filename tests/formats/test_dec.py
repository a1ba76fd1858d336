import re

import numpy as np
import pytest

from brickwork import InputError, read
from brickwork.formats.dec import read_dec
from tests.formats.samples import DEC, MPS


@pytest.fixture
def program(saved):
    return read(saved("m.mps", MPS))


@pytest.mark.parametrize(
    "text",
    [
        DEC,
        DEC.lower(),
        DEC + "STATICVARS\ny\n",
        "INCOMPLETE\n0\n" + DEC,
        DEC.replace("MASTERCONSS\ncap\n", "INCOMPLETE\n1\n"),
        DEC.replace("BLOCK 1", "BLOCK 0").replace("BLOCK 2", "BLOCK 1"),
        DEC.replace("NBLOCKS\n", "NBLOCKS ").replace("up\n", "up "),
        DEC.replace("MASTERCONSS\ncap\n", "LINKINGVARS\ny\n"),
    ],
)
def test_spellings_of_the_sample(saved, program, text):
    assert read_dec(saved("m.dec", text), program).tolist() == [-1, 0, 1, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("need", "want", ":7: the model has no row 'want'"),
        ("down", "need", ":10: row 'need' is listed twice"),
        ("BLOCK 2", "BLOCK 3", ":8: the number of this 'BLOCK' is too high"),
        ("NBLOCKS\n2", "NBLOCKS\n3", ":4: 'NBLOCKS' is 3, but the file lists 2"),
        ("NBLOCKS\n2", "NBLOCKS\ntwo", ":5: 'two' is not a number"),
        ("MASTERCONSS\ncap", "CONSDEFAULTMASTER 0", ":11: 'CONSDEFAULTMASTER' is 0, but row 'cap' is not"),
    ],
)
def test_refusals_name_their_line(saved, program, old, new, message):
    with pytest.raises(InputError, match=re.escape("m.dec" + message)):
        read_dec(saved("m.dec", DEC.replace(old, new)), program)


@pytest.mark.parametrize("name", ["N1C1W4_M.lp", "TEST0055.lp", "gap8_4.lp", "p2050-1.lp"])
def test_public_blocks_share_no_column(data, name):
    path = data / "blocks" / name
    program = read(path)
    block = read_dec(path.with_suffix(".dec"), program)
    entries = program.matrix[block >= 0].tocoo()
    pairs = np.unique([entries.col, block[block >= 0][entries.row]], axis=1)
    assert block.max() > 0
    assert len(set(pairs[0])) == len(pairs[0])
