"""The rules of `model.keys` for whole columns. Arrow does the plain ASCII, and Python only the rest."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from brickwork.formats.tables.numbers import is_text
from brickwork.model.keys import first_lookalikes, loose_key, plain_key


def plain_keys(keys: pa.Array) -> pa.Array:
    """Empty text becomes null."""
    plain = _except_ascii(keys, pc.ascii_trim(keys, " "), plain_key)
    return pc.if_else(pc.equal(plain, ""), None, plain)


def loose_keys(keys: pa.Array) -> pa.Array:
    if not is_text(keys.type):
        return keys
    return _except_ascii(keys, pc.ascii_rtrim(pc.ascii_lower(keys), "."), loose_key)


def lookalikes(keys: pa.Array) -> tuple[str, str] | None:
    """Two of these distinct keys that differ only in letter case, character width or a final full stop."""
    if not is_text(keys.type) or _in_one_case(keys):
        return None
    loose = loose_keys(keys)
    counted = loose.value_counts()
    shared = counted.field("values").filter(pc.greater(counted.field("counts"), 1))
    return first_lookalikes(keys.filter(pc.equal(loose, shared[0])).to_pylist()) if len(shared) else None


def _in_one_case(keys: pa.Array) -> bool:
    """As most identifiers are, which spares hashing millions of them again."""
    if not pc.all(pc.string_is_ascii(keys)).as_py() or pc.any(pc.ends_with(keys, ".")).as_py():
        return False
    return bool(keys.equals(pc.ascii_upper(keys)) or keys.equals(pc.ascii_lower(keys)))


def _except_ascii(keys: pa.Array, if_ascii: pa.Array, otherwise: Callable[[str], str]) -> pa.Array:
    other = pc.invert(pc.ascii_is_printable(keys))
    if not pc.any(other).as_py():
        return if_ascii
    changed = pa.array(map(otherwise, keys.filter(other).to_pylist()), keys.type)
    return pc.replace_with_mask(if_ascii, other, changed)
