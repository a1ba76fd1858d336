import bz2
import gzip
import os
import re

import pytest

from brickwork import InputError, read
from brickwork.formats import decoding, limits
from tests.formats.models import by_name
from tests.formats.samples import LP, MPS

SAVINGS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in two parts": lambda text: gzip.compress(text[:50].encode()) + gzip.compress(text[50:].encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old Mac": lambda text: text.replace("\n", "\r"),
    "blanks": lambda text: text.replace("\n", " \t\n\n").rstrip(),
    "pasted": lambda text: text.replace(" -", "\u00a0\u2212"),
}
SAMPLES = {"m.mps": MPS.replace("pick", "café"), "m.lp": LP.replace("pick", "café")}


@pytest.mark.usefixtures("_any_chunks")
@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("saving", SAVINGS)
def test_a_file_reads_the_same_however_it_is_saved(saved, name, saving):
    expected = by_name(read(saved(name, SAMPLES[name])))
    assert "café" in expected["columns"]
    assert by_name(read(saved(name, SAVINGS[saving](SAMPLES[name])))) == expected


@pytest.mark.parametrize(("name", "text"), [("M.LP.GZ", LP), ("model", LP), ("model.txt", MPS)])
def test_the_format_is_known_by_ending_or_start(saved, name, text):
    assert read(saved(name, gzip.compress(text.encode()))).offset == 10


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no path here")
def test_a_pipe():
    source, sink = os.pipe()
    with open(source, "rb"):
        with open(sink, "w") as writer:
            writer.write(MPS)
        assert read(f"/dev/fd/{source}").offset == 10


@pytest.mark.parametrize("name", SAMPLES)
def test_a_truncated_file_is_refused(saved, name):
    whole = SAMPLES[name].encode().rstrip()
    for length in range(len(whole) - 1, -1, -13):
        with pytest.raises(InputError, match=name):
            read(saved(name, whole[:length]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"NAME\n\x00\x01", "m.mps:2: a zero byte"),
        (bz2.compress(MPS.encode()), "this is a bzip2 archive"),
        (gzip.compress(MPS.encode())[:-9], "the gzip data ends early"),
        (gzip.compress(MPS.encode())[:-8] + bytes(8), "the gzip data is damaged"),
        (MPS.encode("utf-16")[:-1], "text is damaged"),
    ],
    ids=range(6),
)
def test_what_is_not_whole_text_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved("m.mps", content))


@pytest.mark.parametrize("name", ["none.mps", "none.lp", "none.sto", "none.smps", "none", ""])
def test_a_missing_file_or_a_folder(tmp_path, name):
    with pytest.raises(InputError, match=re.escape(f"{tmp_path / name}: cannot be read")):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MOST_BYTES", "more data than the limit"),
        ("LONGEST_LINE", "the line is over the limit"),
        ("ANY_EXPANSION_BYTES", "expands more than 200 times"),
    ],
)
def test_each_limit_holds(saved, monkeypatch, limit, message):
    path = saved("m.mps.gz", gzip.compress(b"*" * (1 << 22) + MPS.encode()))
    assert read(path).offset == 10
    monkeypatch.setattr(decoding if limit == "LONGEST_LINE" else limits, limit, 1 << 20)
    with pytest.raises(InputError, match=message):
        read(path)
