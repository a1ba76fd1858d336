import pytest

from tests.formats.fuzzing import CASES

SEEDS = 60


@pytest.mark.parametrize("name", CASES)
def test_damaged_files_are_read_or_refused(tmp_path, name):
    accepted = [CASES[name](tmp_path, name, seed) for seed in range(SEEDS)]
    assert 0 < sum(accepted) < SEEDS
