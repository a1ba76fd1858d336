"""Damages sample files at random. A reader must give a result or an `InputError` that names a file.

The tests run a few hundred cases. For a longer run: `python -m tests.formats.fuzzing FIRST_SEED COUNT`.
"""

import faulthandler
import gzip
import random
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from unittest import mock

from brickwork import InputError, Program, read
from brickwork.formats import decoding
from brickwork.formats.dec import read_dec
from brickwork.formats.solution import read_solution
from tests.formats import samples
from tests.formats.models import by_name

# A case takes milliseconds.
HANG_SECONDS = 30

FILES = {
    "m.mps": [samples.MPS],
    "m.lp": [samples.LP],
    "m.dec": [samples.DEC],
    "m.sol": [samples.SOLUTION, samples.HIGHS_SOLUTION],
    "m.cor": [samples.CORE],
    "m.tim": [samples.TIME, samples.EXPLICIT_TIME],
    "m.sto": [samples.SCENARIOS, samples.PRODUCT],
    "m.smps": ["m.cor\nm.tim\nm.sto\n"],
}
ODD_WORDS = [
    *b"nan inf -inf 1e308 -1e308 1e999 1e30 1e-400 0 -1 99999999999999999999 0x10 1d5".split(),
    *b". - + : * $ \\ [ ( = <=".split(),
    *b"free End ENDATA RHS ROOT SC BL FX MULTIPLY 'MARKER' {} %s /".split(),
    *(b"", b"\n", b"\r", b"\t", b"\0", b"\xff\xfe", b"\x1f\x8b", "é\u2028".encode(), b"x" * 300),
]


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        parts = re.split(rng.choice([rb"(?<=\n)", rb"(\s+)", rb"(\s+)", rb""]), text)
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


def outcome(folder, name):
    """What reading gives, in plain values, or None if it is refused."""
    try:
        if name == "m.dec":
            return read_dec(folder / name, read(folder / "m.mps")).tolist()
        if name == "m.sol":
            x, objective = read_solution(folder / name, read(folder / "m.mps"))
            return x.tolist(), objective
        model = read(folder / name)
    except InputError as error:
        if "\n" in str(error) or not re.match(r"/|\w:", str(error)):
            raise
        return None
    return by_name(model if isinstance(model, Program) else model.extensive_form)


def run_case(folder, name, seed):
    """Whether the damaged file was read. Where its chunks end must make no difference."""
    rng = random.Random(f"{name} {seed}")
    for each, texts in FILES.items():
        text = rng.choice(texts).encode()
        (folder / each).write_bytes(stored(damaged(text, rng), rng) if each == name else text)
    with warnings.catch_warnings(action="error"):
        whole = outcome(folder, name)
        with mock.patch.object(decoding, "CHUNK_BYTES", rng.randint(60, 200)):
            assert outcome(folder, name) == whole
    return whole is not None


def main(first_seed, count):
    accepted = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + count):
            for name in FILES:
                faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
                try:
                    accepted[name] += run_case(Path(folder), name, seed)
                except Exception as error:
                    error.add_note(f"{name}, seed {seed}: {(Path(folder) / name).read_bytes()!r}")
                    raise
    print(f"Of {count} damaged files of each kind, these were read and the rest refused: {dict(accepted)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
