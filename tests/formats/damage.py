"""Damages the bytes of a file at random."""

import gzip
import re

ODD_WORDS = [
    *b"nan inf -inf 1e308 -1e308 1e999 1e30 1e-400 0 -1 99999999999999999999 0x10 1d5".split(),
    *b'. - + : * $ \\ [ ( = <= , ; " null [] 1,5 1.000,5 Total'.split(),
    *b"free End ENDATA RHS ROOT SC BL FX MULTIPLY 'MARKER' {} %s /".split(),
    *(b"", b"\n", b"\r", b"\t", b"\0", b"\xff\xfe", b"\x1f\x8b", "é\u2028".encode(), b"x" * 300),
]


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        parts = re.split(rng.choice([rb"(?<=\n)", rb"(\s+)", rb"([\s,;:\[\]{}<>]+)", rb""]), text)
        at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(7):
            case 0:
                del parts[at : at + rng.randint(1, 4)]
            case 1:
                parts.insert(at, parts[other])
            case 2:
                parts[at], parts[other] = parts[other], parts[at]
            case 3:
                parts[at] = parts[other]
            case 4:
                parts[at] = rng.randbytes(1)
            case 5:
                parts[at] = rng.choice(ODD_WORDS)
            case _:
                numbers = [i for i, part in enumerate(parts) if re.fullmatch(rb"[-.\d]+", part)]
                parts[rng.choice(numbers or [at])] = rng.choice(ODD_WORDS[:11])
        text = b"".join(parts)
    return text


def stored(text, rng):
    """Mostly as it is; sometimes cut short, or zipped and then damaged."""
    kinds = [text, text[: rng.randint(0, len(text))], damaged(gzip.compress(text, mtime=0), rng)]
    return rng.choices(kinds, [18, 1, 1])[0]
