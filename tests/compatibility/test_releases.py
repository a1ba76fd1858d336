"""Programs written against a release keep working, and what it stored opens whole."""

import json
import pickle
from pathlib import Path

import pytest

import brickwork
from brickwork.cli import exits
from tests.compatibility import release

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture
def released(folder):
    return json.loads((folder / "interface.json").read_text())


def test_names_keep_their_parameters_positions_defaults_and_attributes(released):
    objects = release.public_objects()
    for name, then in released["names"].items():
        now = release.described(objects[name])
        placed = [parameter for parameter in then["parameters"] if parameter[1] in BY_POSITION]
        assert now["parameters"][: len(placed)] == placed, name
        assert all(parameter in now["parameters"] for parameter in then["parameters"]), name
        added = [parameter for parameter in now["parameters"] if parameter not in then["parameters"]]
        assert all(default is not None for _, _, default in added), name
        assert set(then["attributes"]) <= set(now["attributes"]), name


def test_flags_keep_their_values_and_choices(released):
    now = release.flags()
    for command, flags in released["flags"].items():
        for flag, (count, choices) in flags.items():
            assert now[command][flag][0] == count, (command, flag)
            assert set(choices) <= set(now[command][flag][1]), (command, flag)


def test_runs_keep_their_exit_status_and_json_fields(released):
    now = release.outcomes()
    for name, then in released["outcomes"].items():
        assert now[name]["status"] == then["status"], name
        assert set(then["fields"]) <= set(now[name]["fields"]), name
    assert (exits.INTERRUPTED, exits.CLOSED_PIPE) == (130, 141)


def test_stored_solutions_and_blocks_are_read(folder):
    assert release.run("check", release.MODEL, folder / "offers.sol").exit_code == 0
    given = ["--dec", folder / "offers.dec", "--start", folder / "offers.sol"]
    stated, found = (
        json.loads(release.run("solve", release.MODEL, "--json", *a).stdout) for a in (given, [])
    )
    assert (stated["objective"], stated["structure"]) == (found["objective"], found["structure"])


def test_pickles_open_whole(folder):
    then, now = pickle.loads((folder / "objects.pickle").read_bytes()), release.stored_objects()
    for name, stored in then.items():
        assert type(stored) is type(now[name])
        assert repr(stored)
        for attribute in release.described(type(stored))["attributes"]:
            getattr(stored, attribute)
    assert brickwork.solve(then["program"]).objective == then["result"].objective
    assert brickwork.solve(then["unnamed program"]).objective == then["exact result"].objective == 300
    assert brickwork.solve(then["stochastic program"]).values == then["stochastic result"].values
    assert then["result"].values["ana_visit"] in (0, 1)
    assert then["allocation"].budgets == now["allocation"].budgets
    assert then["packing"].chosen.tolist() == [0, 2]
