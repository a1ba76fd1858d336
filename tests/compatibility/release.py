"""Records what a release offers and stores: `python -m tests.compatibility.release FOLDER`.

Run it once for each release, with that release installed. The tests hold every later version to the folder.
"""

import dataclasses
import inspect
import json
import pickle
import sys
import tempfile
from enum import Enum
from pathlib import Path

import click
from click.testing import CliRunner

import brickwork
from brickwork import theory
from brickwork.cli.group import commands

MODEL = Path(__file__).parent / "offers.lp"
OFFERS = {"customer": ["a", "a", "b"], "area": ["n", "n", "s"], "gain": [5, 9, 6], "spend": [2, 5, 3]}
SOLVES = {
    "optimal": ["solve", MODEL],
    "infeasible": ["solve", "infeasible.lp"],
    "time limit": ["solve", MODEL, "--time-limit", "0"],
    "missing file": ["solve", "missing.lp"],
    "bad flag": ["solve", MODEL, "--gap", "-1"],
    "inspect": ["inspect", MODEL],
    "right solution": ["check", MODEL, "empty.sol"],
    "wrong solution": ["check", MODEL, "wrong.sol"],
    "allocate": ["allocate", "offers.csv", "--by", "customer", "--maximize", "gain", "--limit", "spend=6"],
    "pack": ["pack", "boxes.csv"],
}
FILES = {
    "infeasible.lp": "Minimize\n x\nSubject To\n a: x >= 2\n b: x <= 1\nEnd\n",
    "empty.sol": "=obj= 0\n",
    "wrong.sol": "=obj= 0\nana_visit 2\n",
    "offers.csv": "customer,gain,spend\na,5,2\na,9,5\nb,6,3\n",
    "boxes.csv": "xmin,ymin,xmax,ymax\n0,0,2,1\n1,0,4,1\n",
}


def stored_objects():
    """What users may have pickled."""
    program = brickwork.read(MODEL)
    core = brickwork.Program([-2, 5], [[-1, 1]], row_upper=0, upper=100, integer=True, maximize=True)
    scenarios = brickwork.two_stage(core, 1, [0.25, 0.75], upper={1: [10, 20]})
    limits = {"limits": {"spend": 6}, "limits_per": {"area": {"spend": 5}}}
    return {
        "program": program,
        "unnamed program": core,
        "result": brickwork.solve(program),
        "stochastic program": scenarios,
        "stochastic result": brickwork.solve(scenarios),
        "allocation": brickwork.allocate(OFFERS, "customer", "gain", **limits),
        "packing": brickwork.pack([[0, 0, 2, 1], [1, 0, 4, 1], [3, 0, 5, 1]], [2, 3, 2]),
        "exact result": theory.solve_by_proximity(core),
    }


def public_objects():
    from brickwork.adapters import cvxpy, pulp

    stored = stored_objects()
    return {
        **{name: getattr(brickwork, name) for name in brickwork.__all__},
        **{f"theory.{name}": getattr(theory, name) for name in theory.__all__},
        "adapters.cvxpy.Brickwork": cvxpy.Brickwork,
        "adapters.pulp.Brickwork": pulp.Brickwork,
        "what allocate returns": type(stored["allocation"]),
        "a budget": type(stored["allocation"].budgets["spend"]),
        "what pack returns": type(stored["packing"]),
        "a structure": type(stored["result"].structure),
    }


def described(thing):
    """Its parameters in order, and a class's public attributes."""
    parameters, attributes = [], set()
    if not (inspect.isclass(thing) and issubclass(thing, Enum | Exception)):
        for name, parameter in inspect.signature(thing).parameters.items():
            default = None if parameter.default is parameter.empty else repr(parameter.default)
            if not name.startswith("_"):
                parameters.append([name, parameter.kind.name, default])
    if inspect.isclass(thing):
        attributes = {name for name in vars(thing) if not name.startswith("_")}
        if dataclasses.is_dataclass(thing):
            attributes |= {
                field.name for field in dataclasses.fields(thing) if not field.name.startswith("_")
            }
    return {"parameters": parameters, "attributes": sorted(attributes)}


def flags():
    """For each command and each spelling of a flag: how many values it takes, and its choices."""
    found = {}
    for name in commands.list_commands(None):
        options = [each for each in commands.get_command(None, name).params if isinstance(each, click.Option)]
        found[name] = {
            spelling: [0 if option.is_flag else option.nargs, list(getattr(option.type, "choices", []))]
            for option in options
            for spelling in option.opts
        }
    return found


def run(*arguments):
    return CliRunner().invoke(commands, [str(argument) for argument in arguments], catch_exceptions=False)


def outcomes():
    """Each run's exit status, and the paths of its JSON fields."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
        for name, arguments in SOLVES.items():
            ended = run(*(Path(folder, each) if each in FILES else each for each in arguments), "--json")
            fields = _paths(json.loads(ended.stdout)) if ended.stdout else []
            found[name] = {"status": ended.exit_code, "fields": sorted(set(fields))}
    return found


def _paths(value, path=""):
    if isinstance(value, list):
        return [found for entry in value for found in _paths(entry, path)]
    if not isinstance(value, dict):
        return []
    return [found for key in value for found in (f"{path}{key}", *_paths(value[key], f"{path}{key}."))]


if __name__ == "__main__":
    target = Path(sys.argv[1])
    names = {name: described(thing) for name, thing in public_objects().items()}
    record = {"names": names, "flags": flags(), "outcomes": outcomes()}
    parts = [
        f' "{part}": {{\n' + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        for part, entries in record.items()
    ]
    (target / "interface.json").write_text("{\n" + "\n },\n".join(parts) + "\n }\n}\n")
    (target / "objects.pickle").write_bytes(pickle.dumps(stored_objects()))
    run("solve", MODEL, "-o", target / "offers.sol")
    run("inspect", MODEL, "--write-dec", target / "offers.dec")
