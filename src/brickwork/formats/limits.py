"""How much a file may hold. A small one can unpack to more than any machine has."""

from brickwork.model.errors import InputError

# Six million columns take under 1 GiB as MPS, and their objective on one line of an LP file under 128 MiB.
MOST_BYTES = 16 << 30
LONGEST_LINE = 512 << 20
# Zipped models shrink up to about 50 times, and filler up to 1000 times. Small files may do as they like.
MOST_EXPANSION = 200
ANY_EXPANSION_BYTES = 128 << 20


def check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name}: the file holds more data than the limit of {MOST_BYTES >> 30} GiB")


def check_expansion(name: str, size: int, stored: int, advice: str) -> None:
    """`stored` bytes have unpacked to `size`."""
    if size > max(ANY_EXPANSION_BYTES, MOST_EXPANSION * stored):
        raise InputError(f"{name}: the zipped data expands more than {MOST_EXPANSION} times; {advice}")
