import pytest

from tests.formats.fuzzing import FILES, run_case

CASES = 40


@pytest.mark.parametrize("name", FILES)
def test_damaged_files_are_read_or_refused(tmp_path, name):
    accepted = [run_case(tmp_path, name, seed) for seed in range(CASES)]
    assert 0 < sum(accepted) < CASES
