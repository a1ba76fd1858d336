"""When two names of a customer, region or group are the same key, and when they only look it."""

import unicodedata
from collections.abc import Iterable

from brickwork.model.warning import warn

# What editors and spreadsheets put in, unseen, for a plain character or for none.
PLAIN_FORMS = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\u2212": "-"}
_TO_PLAIN = str.maketrans(PLAIN_FORMS | {"\r": "\n"})
FULL_STOPS = ".\u3002"


def plain_key(value: object) -> str:
    """The same for 7, 7.0 and " 7", since a text file and a command line hold only text."""
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").translate(_TO_PLAIN))
    return text.strip()


def loose_key(key: str) -> str:
    """Without letter case, character width and final full stops."""
    return unicodedata.normalize("NFKC", key).casefold().rstrip(FULL_STOPS)


def first_lookalikes(keys: Iterable[str]) -> tuple[str, str] | None:
    seen: dict[str, str] = {}
    for key in keys:
        if (earlier := seen.setdefault(loose_key(key), key)) != key:
            return earlier, key
    return None


def warn_of_lookalikes(place: str, column: str, pair: tuple[str, str]) -> None:
    warn(
        f"{place}: {column!r} has both {pair[0]!r} and {pair[1]!r}, which are kept apart; "
        "if they mean the same, spell them alike"
    )
