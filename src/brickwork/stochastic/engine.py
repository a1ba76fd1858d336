"""The engine for linking columns."""

from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.state import Search, Stalled


def solve_stochastic(tree: ScenarioTree, search: Search) -> None:
    raise Stalled
