"""Prints results on standard output, as text or as JSON."""

import json
import math
import sys
from collections.abc import Mapping
from itertools import islice

from brickwork.cli.exits import echo
from brickwork.model.summary import Outcome, aligned, number

# As many named values as fit on a screen beside the rest. JSON has them all.
MOST_LISTED = 20


def outcome_fields(outcome: Outcome) -> dict[str, object]:
    """The JSON fields of every solving command. `model.summary.outcome_lines` gives them as text."""
    names = ("status", "objective", "bound", "gap", "seconds", "method")
    return {name: getattr(outcome, name) for name in names}


def print_json(fields: Mapping[str, object]) -> None:
    echo(json.dumps(_finite(fields), allow_nan=False))


def print_text(*paragraphs: str) -> None:
    """Print the paragraphs that are not empty. Names from a file cannot steer or break the terminal."""
    text = "\n\n".join(filter(None, paragraphs))
    text = "".join(
        letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text
    )
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    echo(text.encode(encoding, "backslashreplace").decode(encoding))


def listing(title: str, values: Mapping[str, float]) -> str:
    """A paragraph of named values, or nothing if there are none."""
    if not len(values):
        return ""
    shown = aligned((f"  {name}", number(value)) for name, value in islice(values.items(), MOST_LISTED))
    more = len(values) - MOST_LISTED
    return f"{title}\n{shown}" + (f"\n  and {more:,} more, which --json lists" if more > 0 else "")


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return _finite(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
