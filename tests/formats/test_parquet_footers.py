import io

import pyarrow as pa
import pyarrow.parquet
import pytest

from brickwork import InputError, allocate

# In Thrift: a chunk's histogram of definition levels, [0, 2], and a list of one number in as many bytes.
HISTOGRAM, TOO_SHORT = bytes.fromhex("19 26 00 04"), bytes.fromhex("19 16 80 04")


@pytest.mark.parametrize("as_folder", [False, True])
@pytest.mark.parametrize("chunk", ["first", "last"])
def test_a_chunk_with_damaged_statistics_is_refused(tmp_path, as_folder, chunk):
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table({"id": [1, 2, 3, 4], "gain": [5, 6, 7, 8]}), content, 2)
    sound = content.getvalue()
    before, found, after = (sound.partition if chunk == "first" else sound.rpartition)(HISTOGRAM)
    assert found
    (path := tmp_path / "offers.parquet").write_bytes(before + TOO_SHORT + after)
    with pytest.raises(InputError, match=r"offers\.parquet: .*histogram"):
        allocate(tmp_path if as_folder else path, "id", "gain", {"gain": 9})
