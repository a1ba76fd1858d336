"""How large a stochastic program may be. A few lines can state more than any machine holds."""

from collections.abc import Sequence

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.model.errors import InputError
from brickwork.model.program import Program

# About twenty years by the week.
MOST_STAGES = 1_000
# A hundred times the largest benchmark.
MOST_SCENARIOS = 10_000_000
# At 12 bytes for an entry, the extensive form then takes 6 GB.
MOST_NUMBERS = 500_000_000
# A value takes 24 bytes, and sorting makes several copies.
MOST_RANDOM_VALUES = 50_000_000

SAMPLE_ADVICE = "draw some scenarios with --sample N, or read(path, sample=N)"
ADVICE = "use fewer, which --sample N draws from an SMPS file"


def stage_sizes(core: Program, row_stage: Ints, column_stage: Ints, stages: int) -> list[int]:
    """The rows, columns and entries of each stage, counted together."""
    of_entries = np.repeat(row_stage, np.diff(core.matrix.indptr))
    sizes: list[int] = np.bincount(
        np.concatenate([row_stage, column_stage, of_entries]), minlength=stages
    ).tolist()
    return sizes


def check_tree_size(nodes: Sequence[int], numbers: Sequence[int]) -> None:
    """Takes each stage's count of nodes, and of rows, columns and entries in one node."""
    if nodes[-1] > MOST_SCENARIOS:
        count = f"{nodes[-1]:,}" if nodes[-1] < 10**15 else "more than 10^15"
        raise InputError(f"there are {count} scenarios, over the limit of {MOST_SCENARIOS:,}; {ADVICE}")
    # Each node also lists its ancestors.
    total = sum(count * (size + len(nodes)) for count, size in zip(nodes, numbers, strict=True))
    if total > MOST_NUMBERS:
        raise InputError(
            f"the {nodes[-1]:,} scenarios have {total:,} rows, columns and entries together, "
            f"over the limit of {MOST_NUMBERS:,}; {ADVICE}"
        )


def check_value_count(count: int) -> None:
    if count > MOST_RANDOM_VALUES:
        raise InputError(
            f"the scenarios have more random values than the limit of {MOST_RANDOM_VALUES:,}; {ADVICE}"
        )
