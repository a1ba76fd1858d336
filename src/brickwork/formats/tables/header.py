"""Finds the row that names a table's columns, below any title."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from brickwork.model.keys import plain_key

# Titles and notes above a header are a few lines. Looking further only costs time.
SEARCHED_ROWS = 100


def folded(name: str) -> str:
    """A name without its case, spaces, hyphens and underscores: `X Min` is `xmin`."""
    plain = unicodedata.normalize("NFKC", plain_key(name)).casefold()
    return "".join(plain.replace("_", " ").replace("-", " ").lstrip("#").split())


def find_header(rows: Sequence[Sequence[object]], wanted: Collection[str]) -> tuple[int, tuple[int, int]]:
    """The first row that holds the most wanted names, and a score to compare ways of reading a file.

    With no such row it is the first of the usual width, so that an error can list the columns.
    """
    names = {folded(name) for name in wanted}
    filled = [[folded(str(cell)) for cell in row if str(cell).strip()] for row in rows[:SEARCHED_ROWS]]
    widths = Counter(len(row) for row in filled if row)
    if not widths:
        return 0, (-1, 0)
    usual = max(widths, key=lambda width: (widths[width], width))
    scores = [(len(names.intersection(row)), min(len(row), usual)) for row in filled]
    return scores.index(max(scores)), max(scores)
