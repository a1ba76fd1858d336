import gzip
import itertools
import re

import numpy as np
import pytest

from brickwork import InputError, read
from brickwork.formats.reading import model_files
from brickwork.model import scenario_limits as limits
from tests.formats.models import INF, by_name, read_by_highs, to_highs
from tests.formats.samples import CORE, EXPLICIT_TIME, PRODUCT, SCENARIOS, TIME

# The places that random files change: the stage of each, and its value in the core.
PLACES = {
    "B second": (1, 4),
    "R second": (1, 5),
    "a second": (1, 1),
    "b cost": (1, 2),
    "B third": (2, 1),
    "a third": (2, 0),
    "c cost": (2, 3),
    "UP BND c": (2, 20),
}
RULES = {"REPLACE": lambda _, new: new, "ADD": np.add, "MULTIPLY": np.multiply}


@pytest.fixture
def model(saved):
    def save(stoch, time=TIME, core=CORE):
        saved("m.tim", time), saved("m.sto", stoch)
        return saved("m.cor", core)

    return save


def paths_of(program):
    """For each scenario its second-stage node, its probability and its values of `PLACES`."""
    flat = by_name(program.extensive_form)
    for leaf in range(len(program.parent) - program.scenarios, len(program.parent)):
        node = program.parent[leaf]
        low, high = flat["rows"][f"second@{node}"]
        values = (
            *(low, high - low, flat["entries"].get((f"second@{node}", "a"), 0)),
            flat["columns"][f"b@{node}"][0] / program.probability[node],
            *(flat["rows"][f"third@{leaf}"][0], flat["entries"].get((f"third@{leaf}", "a"), 0)),
            *(flat["columns"][f"c@{leaf}"][0] / program.probability[leaf], flat["columns"][f"c@{leaf}"][2]),
        )
        yield node, program.probability[leaf], values


def bundles(paths):
    """The scenarios that share a second-stage node, without the nodes' numbers."""
    grouped = {}
    for node, probability, values in paths:
        grouped.setdefault(node, []).append(np.round([probability, *values], 9).tolist())
    return sorted(map(sorted, grouped.values()))


def random_values(rng, places, rule, lines):
    given = {place: rng.integers(1, 30) for place in places if rng.random() < 0.6}
    lines += [f" {place} {value}" for place, value in given.items()]
    return {place: RULES[rule](PLACES[place][1], value) for place, value in given.items()}


@pytest.mark.parametrize("rule", RULES)
def test_random_scenarios_match_a_plain_expansion(model, rule):
    rng = np.random.default_rng(1)
    for _ in range(25):
        lines, paths = [f"SCENARIOS DISCRETE {rule}"], []
        known = {"ROOT": ("ROOT", {place: value for place, (_, value) in PLACES.items()})}
        for number, probability in enumerate(rng.dirichlet(np.ones(rng.integers(1, 12)))):
            parent, stage = rng.choice(list(known)[-3:]), rng.integers(1, 3)
            lines.append(f" SC s{number} {parent} {probability} T{stage + 1}")
            node, values = known[parent]
            values = values | random_values(rng, [p for p in PLACES if PLACES[p][0] >= stage], rule, lines)
            known[f"s{number}"] = node, values = number if stage == 1 else node, values
            paths.append((node, probability, values.values()))
        assert bundles(paths_of(read(model("\n".join([*lines, "ENDATA"]))))) == bundles(paths)


@pytest.mark.parametrize("rule", RULES)
def test_random_distributions_match_a_plain_product(model, rule):
    rng = np.random.default_rng(2)
    for _ in range(25):
        lines, distributions = [], []
        for number, places in enumerate(np.split(rng.permutation(list(PLACES)), [1, 2, 4])):
            stage, outcomes = rng.integers(1, min(PLACES[place][0] for place in places) + 1), []
            lines.append(f"{'INDEP' if len(places) == 1 else 'BLOCKS'} DISCRETE {rule}")
            for probability in rng.dirichlet(np.ones(rng.integers(1, 4))):
                if len(places) == 1:
                    value = rng.integers(1, 30)
                    lines.append(f" {places[0]} {value} T{stage + 1} {probability}")
                    values = {places[0]: RULES[rule](PLACES[places[0]][1], value)}
                else:
                    lines.append(f" BL block{number} T{stage + 1} {probability}")
                    values = (outcomes[0][2] if outcomes else {}) | random_values(rng, places, rule, lines)
                outcomes.append((len(outcomes) if stage == 1 else None, probability, values))
            distributions.append(outcomes)
        paths = []
        for combination in itertools.product(*distributions):
            node, probabilities, changes = zip(*combination, strict=True)
            values = {place: value for place, (_, value) in PLACES.items()}
            values.update(item for change in changes for item in change.items())
            paths.append((node, np.prod(probabilities), values.values()))
        assert bundles(paths_of(read(model("\n".join([*lines, "ENDATA"]))))) == bundles(paths)


@pytest.mark.usefixtures("_any_chunks")
@pytest.mark.parametrize("time", [TIME, EXPLICIT_TIME, TIME.replace("first", "cost ")])
def test_the_samples(model, time):
    program = read(model(SCENARIOS, time))
    assert program.parent.tolist() == [-1, 0, 0, 1, 1, 2]
    assert list(paths_of(program)) == [
        (1, 0.5, (3, 5, 1, 2, 2, 0, 4, 20)),
        (1, 0.25, (3, 5, 1, 2, 2, 1.5, 4, 9)),
        (2, 0.25, (4, 1, 1, 2, 1, 0, 3, 20)),
    ]
    columns = by_name(program.extensive_form)["columns"]
    assert (columns["b@1"][1:3], columns["b@2"][1:3]) == ((0, INF), (2, 2))
    product = read(model(PRODUCT, time))
    assert product.probability.tolist() == [1, 0.5, 0.5, 0.125, 0.375, 0.125, 0.375]
    assert product.extensive_form.matrix.diagonal().tolist() == [1, 1, 1, 2, 2, 2, 2]


@pytest.mark.usefixtures("_any_chunks")
@pytest.mark.parametrize("extra", ["1", "STAGE", "$a note", "$ a note"])
def test_a_field_or_note_after_an_outcome_changes_nothing(model, extra):
    for stoch in (SCENARIOS, PRODUCT):
        longer = re.sub("(?m)^ (SC|BL) .*", rf"\g<0> {extra}", stoch) + "The end.\n"
        assert list(paths_of(read(model(longer)))) == list(paths_of(read(model(stoch))))


def test_probabilities_are_used_as_written_and_a_random_constant_is_averaged(model):
    program = read(
        model("INDEP DISCRETE\n" + "".join(f" RHS cost {-side} 0.33\n" for side in (1, 2, 3)) + "ENDATA")
    )
    assert program.probability.tolist() == [1, 1, 0.33, 0.33, 0.33]
    assert program.core.offset == pytest.approx(1.98)


def test_the_first_scenario_may_set_the_first_stage_and_others_may_repeat_it(model):
    stoch = "SCENARIOS\n SC s ROOT .5 T1\n B first 6\n SC t s .5 T2\n B first 6\n a cost 1\nENDATA"
    program = read(model(stoch))
    assert (program.scenarios, program.extensive_form.row_upper[0]) == (2, 6)


def test_every_way_to_name_a_model(saved):
    files = [
        saved("a b.mps", CORE),
        saved("a b.TIM", TIME),
        saved("a b.sto.gz", gzip.compress(PRODUCT.encode())),
    ]
    listing = saved("list.smps", "* the files\na b.sto.gz\n\na b.mps\r\na b.TIM")
    assert [read(path).scenarios for path in (*files[1:], listing)] == [4, 4, 4]
    assert model_files(listing) == [listing, *files]
    files[1].unlink()
    with pytest.raises(InputError, match=r"the time file of this SMPS model, a b\.tim, is not beside it"):
        read(files[2])


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SCENARIOS, "0.5 ", "0.4 ", "sto:3: the probabilities of the scenarios sum to 0.9"),
        (SCENARIOS, "0.5 ", "-.5 ", "sto:3: the probability '-.5' is not between"),
        (SCENARIOS, "late      low ", "late      high", "sto:6: the parent 'high' is neither"),
        (SCENARIOS, "SC late", "SC low ", "sto:6: scenario 'low' is declared twice"),
        (SCENARIOS, "T3", "T4", "sto:6: the time file has no period 'T4'"),
        (SCENARIOS, "a         third ", "a         second", "sto:7: this value belongs to a period before"),
        (SCENARIOS, "a         third ", "c         second", "sto:7: row 'second' is in an earlier period"),
        (SCENARIOS, "a         third", "d         third", "sto:7: the core has no column, RHS set"),
        (
            SCENARIOS,
            "c         cost ",
            "B         third",
            "sto:5: this outcome already has a different value",
        ),
        (SCENARIOS, " UP BND", " BV BND", "sto:8: a bound of type 'BV' cannot be random"),
        (SCENARIOS, "ENDATA", "INDEP DISCRETE\nENDATA", "sto:12: 'INDEP': SCENARIOS cannot be combined"),
        (SCENARIOS, "ENDATA\n", "", "sto:11: the file ends without ENDATA"),
        (
            PRODUCT,
            "DISCRETE  ADD",
            "NORMAL",
            "sto:2: 'INDEP' has the distribution 'NORMAL', which is continuous",
        ),
        (PRODUCT, "0.75", "0.5", "sto:7: the probabilities of this distribution sum to 0.75"),
        (PRODUCT, "T2", "T1", "sto:4: the first period cannot be random"),
        (PRODUCT, "T2", "T3", "sto:3: this value belongs to a period before"),
        (PRODUCT, "T3        0.75", "T2        0.75", "sto:9: this outcome is in another period"),
        (PRODUCT, "    c         cost      5", " UP BND c 5", "sto:10: this place already has another"),
        (PRODUCT, "BLOCKS", "NODES", "sto:6: section 'NODES' is not supported"),
        (TIME, "c         third", "a         third", "tim:5: column 'a' does not come after"),
        (TIME, "b         second", "b         fourth", "tim:4: the core has no row 'fourth'"),
        (EXPLICIT_TIME, "    b         T2\n", "", "tim:11: column 'b' is in no period"),
        (EXPLICIT_TIME, "b         T2", "b         T3", "tim:11: row 'second' holds column 'b' of a later"),
    ],
)
def test_refusals_name_their_line(model, text, old, new, message):
    changed = text.replace(old, new)
    with pytest.raises(InputError, match=re.escape(message)):
        read(model(changed) if text.startswith("STOCH") else model(SCENARIOS, changed))


def test_a_product_too_large_to_hold_is_refused(model):
    lines = [f" {place} {value} 0.01" for place in PLACES for value in range(100)]
    with pytest.raises(InputError, match=r"m\.sto: there are more than 10\^15 scenarios.*--sample N"):
        read(model("\n".join(["INDEP DISCRETE", *lines, "ENDATA"])))


@pytest.mark.parametrize("stoch", [SCENARIOS, PRODUCT])
@pytest.mark.parametrize("limit", ["MOST_SCENARIOS", "MOST_NUMBERS", "MOST_RANDOM_VALUES"])
def test_each_limit_holds(model, monkeypatch, limit, stoch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=r"m\.sto: .* the limit of 2;"):
        read(model(stoch))


def test_too_deep_a_tree_is_refused(model):
    time = "PERIODS\n" + "".join(f" T{stage}\n" for stage in range(limits.MOST_STAGES + 1)) + "ENDATA"
    with pytest.raises(InputError, match="over the limit of 1,000 stages"):
        read(model(SCENARIOS, time))


@pytest.mark.parametrize(
    ("stem", "optimum"),
    [("farmer", -108390), ("LandS", 397.751333), ("pltexpA2_6", -9.479354)],
)
def test_public_optima(data, stem, optimum):
    highs = to_highs(read(data / "smps" / f"{stem}.sto").extensive_form)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("stem", ["4node1", "sizes3", "dcap233_200", "sslp_15_45_5"])
def test_relaxations_are_those_of_the_extensive_form_in_scip(data, saved, tmp_path, stem):
    files = [saved(path.name, path.read_bytes()) for path in model_files(data / "smps" / f"{stem}.cor")]
    listing = saved("m.smps", "".join(f"{path.name}\n" for path in files))
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(listing))
    scip.writeProblem(str(tmp_path / "flat.mps"), genericnames=True, verbose=False)
    found = []
    for program in (read(listing).extensive_form, read_by_highs(tmp_path / "flat.mps")):
        highs = to_highs(program)
        highs.setOptionValue("solve_relaxation", True)
        highs.run()
        found.append((highs.getObjectiveValue(), program.integer.sum(), program.matrix.nnz))
    assert found[0] == pytest.approx(found[1], rel=1e-7)
