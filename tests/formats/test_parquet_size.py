import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from brickwork import InputError, allocate
from brickwork.formats import limits

ROWS = 1000
LONG = "x" * 20_000
BY_PREFIX = {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}}


@pytest.fixture
def saved_with(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ANY_REPEATED_BYTES", 2**20)

    def save(notes, **options):
        table = pa.table({"id": np.arange(ROWS) % 2, "note": notes})
        pq.write_table(table, tmp_path / "t.parquet", compression="zstd", **options)
        return tmp_path / "t.parquet"

    return save


@pytest.mark.parametrize(
    ("notes", "options"),
    [
        ([LONG] * ROWS, {}),
        ([LONG] * ROWS, {"store_schema": False, "row_group_size": 100}),
        ([None, "a"] + [LONG] * (ROWS - 2), {}),
        (["a"] + [LONG] * (ROWS - 1), {}),
        ([LONG.encode()] * ROWS, {}),
        ([[]] + [[LONG]] * (ROWS - 1), {}),
        ([{"a": 1, "b": LONG}] * ROWS, {}),
        ([LONG] * ROWS, BY_PREFIX),
    ],
    ids=["text", "groups", "empty first", "short first", "bytes", "lists", "records", "by prefix"],
)
def test_text_that_is_stored_once_counts_for_each_row(saved_with, notes, options):
    with pytest.raises(InputError, match=r"t.parquet: the cells repeat so much text"):
        allocate(saved_with(notes, **options), "id", "id")


def test_one_long_text_and_categories_are_read(saved_with):
    for notes in ([LONG] + ["a"] * (ROWS - 1), pa.array([LONG] * ROWS).dictionary_encode()):
        assert allocate(saved_with(notes), "id", "id").objective == 1


def test_in_a_folder_only_the_columns_that_are_read_count(saved_with):
    folder = saved_with([LONG] * ROWS).parent
    assert allocate(folder, "id", "id").objective == 1
    with pytest.raises(InputError, match="repeat so much text"):
        allocate(folder, "note", "id")


@pytest.mark.parametrize("notes", [pa.array([b"x" * 5000] * ROWS, pa.binary(5000)), [[0] * 500] * ROWS])
def test_wide_cells_and_long_lists_count_in_full(saved_with, monkeypatch, notes):
    monkeypatch.setattr(limits, "MOST_BYTES", 2**20)
    with pytest.raises(InputError, match="more data than the limit"):
        allocate(saved_with(notes), "id", "id")
