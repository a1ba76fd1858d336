"""Samples of an SMPS file's distribution, and the estimate from a fresh one."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import brickwork
from brickwork import InputError

# Buy at 2, and sell at 5 no more than was bought, and no more than the demand.
CORE = """NAME papers
ROWS
 N cost
 L most
 L stock
 L demand
COLUMNS
 buy cost 2 most 1
 buy stock -1
 sell cost -5 stock 1
 sell demand 1
RHS
 rhs most 1000 demand 10
ENDATA
"""
TIME = "TIME papers\nPERIODS\n buy most now\n sell stock later\nENDATA\n"
UNIFORM = "INDEP UNIFORM\n rhs demand 0 later 100"


@pytest.fixture
def written(tmp_path):
    def write(sections, core=CORE, time=TIME):
        for suffix, text in (("cor", core), ("tim", time), ("sto", f"STOCH papers\n{sections}\nENDATA\n")):
            (tmp_path / f"m.{suffix}").write_text(text)
        return tmp_path / "m.cor"

    return write


def demands(path, **options):
    return brickwork.read(path, **options).extensive_form.row_upper[2::2]


@pytest.mark.parametrize(
    ("sections", "law"),
    [
        (UNIFORM, stats.uniform(0, 100)),
        ("INDEP NORMAL\n rhs demand 50 later 16", stats.norm(50, 4)),
        ("INDEP NORMAL ADD\n rhs demand 50 16", stats.norm(60, 4)),
        ("INDEP UNIFORM MULTIPLY\n rhs demand 2 later 5", stats.uniform(20, 30)),
    ],
)
def test_continuous_distributions_are_drawn_as_stated(written, sections, law):
    assert stats.kstest(demands(written(sections), sample=4_000), law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    "sections",
    [
        "INDEP DISCRETE\n rhs demand 1 later 0.1\n rhs demand 2 later 0.9",
        "BLOCKS\n BL b later 0.1\n rhs demand 1\n BL b later 0.9\n rhs demand 2",
        "SCENARIOS\n SC a ROOT 0.1 later\n rhs demand 1\n SC b ROOT 0.9 later\n rhs demand 2",
    ],
)
def test_outcomes_are_drawn_by_their_probabilities(written, sections):
    drawn = demands(written(sections), sample=4_000)
    assert (len(drawn), set(drawn)) == (4_000, {1, 2})
    assert stats.binomtest(int((drawn == 1).sum()), 4_000, 0.1).pvalue > 1e-3


def test_the_seed_decides_the_sample(written):
    first, again, other = (demands(written(UNIFORM), sample=9, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.isin(first, other).any()


def test_the_interval_holds_the_true_cost_of_the_first_stage(written):
    covered = 0
    for seed in range(40):
        result = brickwork.solve(brickwork.read(written(UNIFORM), sample=10, seed=seed), method="blocks")
        bought = result.first_stage["buy"]
        covered += result.estimate.low <= 2 * bought - 5 * (bought - bought**2 / 200) <= result.estimate.high
        assert result.estimate.high - result.estimate.low < 20
    assert covered >= 35


def test_a_first_stage_that_fails_fresh_scenarios_gets_no_cost(written):
    result = brickwork.solve(brickwork.read(written(UNIFORM, CORE.replace("L demand", "E demand")), sample=3))
    assert result.status == "optimal"
    assert result.estimate.objective is None
    assert result.estimate.infeasible / 2_000 == pytest.approx(1 - result.first_stage["buy"] / 100, abs=0.05)
    assert "infeasible in at least" in str(result)


def test_three_stages_branch_equally(written):
    core = CORE.replace("COLUMNS", " L again\nCOLUMNS").replace("RHS\n", " more cost -1 again 1\nRHS\n")
    time = TIME.replace("ENDATA", " more again last\nENDATA")
    model = brickwork.read(written(f"{UNIFORM}\n rhs again 0 last 1", core, time), sample=26)
    assert np.bincount(model.tree.stage).tolist() == [1, 5, 26]
    assert np.bincount(model.tree.stage, model.probability) == pytest.approx(1)
    assert brickwork.solve(pickle.loads(pickle.dumps(model))).estimate.low < 0


def test_the_commands_share_one_sample(written, command, tmp_path):
    path, options = written(UNIFORM), ("--sample", 20, "--seed", 3)
    solved = json.loads(command("solve", path, *options, "--json", "-o", tmp_path / "m.sol").stdout)
    assert (solved["status"], solved["sample"], solved["estimate"]["scenarios"]) == ("optimal", 20, 2_000)
    assert "those of the sample" in command("solve", path, *options).stdout
    assert command("check", path, tmp_path / "m.sol", *options).exit_code == 0
    assert "20 blocks" in command("inspect", path, *options).stdout


@pytest.mark.parametrize(
    ("sections", "sample", "message"),
    [
        (UNIFORM, None, r"m\.sto.*2.*continuous.*--sample N"),
        (UNIFORM, 0, "the sample must be an integer of at least 1"),
        (UNIFORM, 10**9, "over the limit"),
        ("INDEP NORMAL\n rhs demand 5 later -1", 5, r"m\.sto.*3.*variance .* is negative"),
        ("INDEP UNIFORM\n rhs demand 5 later 1", 5, "below the lower end"),
        (f"{UNIFORM}\n rhs demand 0 later 1", 5, "already has another distribution"),
        ("INDEP UNIFORM\n rhs most 0 now 1", 5, "first period cannot be random"),
        ("INDEP GAMMA\n rhs demand 5 later 1", 5, "GAMMA"),
    ],
)
def test_what_cannot_be_sampled_is_refused(written, sections, sample, message):
    with pytest.raises(InputError, match=message):
        brickwork.read(written(sections), sample=sample)


def test_only_smps_has_a_distribution():
    with pytest.raises(InputError, match="only an SMPS model"):
        brickwork.read("examples/offers.lp", sample=5)


def test_a_first_stage_that_suits_every_outcome_is_not_called_infeasible(written):
    core = CORE.replace(" L demand", " G demand").replace("cost -5", "cost 1")
    path = written("INDEP DISCRETE\n rhs demand 1 later 0.5\n rhs demand 3.3333333 later 0.5", core)
    estimate = brickwork.solve(brickwork.read(path, sample=50), method="blocks").estimate
    assert estimate.infeasible == 0
    assert estimate.objective == pytest.approx(2 * 10 / 3 + (1 + 10 / 3) / 2, abs=0.1)
