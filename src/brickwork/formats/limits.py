"""How much a file may hold. A small one can unpack to more than any machine has."""

from brickwork.model.errors import InputError

# Six million columns take under 1 GiB as MPS, and their objective on one line of an LP file under 128 MiB.
MOST_BYTES = 16 << 30
LONGEST_LINE = 512 << 20
# Zipped models shrink up to about 50 times, and filler up to 1000 times. Small files may do as they like.
MOST_EXPANSION = 200
ANY_EXPANSION_BYTES = 128 << 20
# Text that a file stores once and many cells repeat. Ten million rows may repeat a sentence.
ANY_REPEATED_BYTES = 1 << 30


def check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name}: the file holds more data than the limit of {MOST_BYTES >> 30} GiB")


def check_expansion(name: str, size: int, stored: int, advice: str) -> None:
    """`stored` bytes have unpacked to `size`."""
    if size > max(ANY_EXPANSION_BYTES, MOST_EXPANSION * stored):
        raise InputError(f"{name}: the zipped data expands more than {MOST_EXPANSION} times; {advice}")


def most_repeated_text(stored: int) -> int:
    return min(max(ANY_REPEATED_BYTES, MOST_EXPANSION * stored), MOST_BYTES)


def check_repeated_text(name: str, size: int, stored: int) -> None:
    """The cells of a file of `stored` bytes hold `size` bytes of text."""
    if size > (most := most_repeated_text(stored)):
        raise InputError(
            f"{name}: the cells repeat so much text that it expands beyond the limit of "
            f"{most / 2**30:.3g} GiB for a file of this size; leave out the column of long texts"
        )
