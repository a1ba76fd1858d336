import pytest

from benchmarks.workloads.files import write_program
from benchmarks.workloads.programs import arrays

# Maximise 10a + 13b + 7c over binaries with 4a + 6b + 3c <= 9. The optimum is 20, at b = c = 1.
KNAPSACK = """NAME knapsack
OBJSENSE
 MAX
ROWS
 N gain
 L weight
COLUMNS
 a gain 10 weight 4
 b gain 13 weight 6
 c gain 7 weight 3
RHS
 rhs weight 9
BOUNDS
 BV bounds a
 BV bounds b
 BV bounds c
ENDATA
"""


@pytest.fixture
def knapsack(tmp_path):
    path = tmp_path / "knapsack.mps"
    path.write_text(KNAPSACK)
    return path


@pytest.fixture
def workload(tmp_path):
    def write(family, size):
        path = tmp_path / f"{family}.mps"
        write_program(arrays(family, size), path)
        return path

    return write
