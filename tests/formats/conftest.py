import pytest

from brickwork.formats import decoding


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name, and gives the path."""

    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(params=[decoding.CHUNK_BYTES, 8], ids=["whole", "line by line"])
def _any_chunks(request, monkeypatch):
    """A file must read the same wherever its chunks end."""
    monkeypatch.setattr(decoding, "CHUNK_BYTES", request.param)
