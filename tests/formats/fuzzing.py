"""Damages sample files at random. A reader must give a result or an `InputError` that names a file.

The tests run a few hundred cases. For a longer run: `python -m tests.formats.fuzzing FIRST_SEED COUNT`.
"""

import faulthandler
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
from tests.formats import fuzzing_tables, samples
from tests.formats.damage import damaged, stored
from tests.formats.models import by_name

# A case takes milliseconds.
HANG_SECONDS = 30

FILES = {
    "m.mps": [samples.MPS, samples.MPS_WITH_SETS],
    "m.lp": [samples.LP, samples.LP_WITH_SETS],
    "m.dec": [samples.DEC],
    "m.sol": [samples.SOLUTION, samples.HIGHS_SOLUTION],
    "m.cor": [samples.CORE],
    "m.tim": [samples.TIME, samples.EXPLICIT_TIME],
    "m.sto": [samples.SCENARIOS, samples.PRODUCT],
    "m.smps": ["m.cor\nm.tim\nm.sto\n"],
}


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


def run_model_case(folder, name, seed):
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


CASES = dict.fromkeys(FILES, run_model_case) | dict.fromkeys(fuzzing_tables.FILES, fuzzing_tables.run_case)


def main(first_seed, count):
    accepted = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + count):
            for name, run_case in CASES.items():
                faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
                try:
                    accepted[name] += run_case(Path(folder), name, seed)
                except Exception as error:
                    error.add_note(f"{name}, seed {seed}: {(Path(folder) / name).read_bytes()!r}")
                    raise
    print(f"Of {count} damaged files of each kind, these were read and the rest refused: {dict(accepted)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
