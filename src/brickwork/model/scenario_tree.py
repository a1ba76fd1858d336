"""The tree of a stochastic program: which node each row and column belongs to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from brickwork.model.arrays import Ints
from brickwork.model.result import Structure


@dataclass(frozen=True, eq=False)
class ScenarioTree:
    """A partition of a flat program in which a node's rows hold only its own columns and its ancestors'.

    Node 0 is the root, with parent -1, and nodes are numbered stage by stage.
    """

    parent: Ints
    column_node: Ints
    row_node: Ints

    @cached_property
    def stage(self) -> Ints:
        return node_stages(self.parent)

    @cached_property
    def top(self) -> Ints:
        """Each node's ancestor among the root's children. The root's is itself."""
        top = np.arange(len(self.parent))
        while (deep := self.parent[top] > 0).any():
            top[deep] = self.parent[top[deep]]
        return top

    @property
    def first_stage(self) -> Ints:
        """The root's columns, which link the scenarios."""
        return np.flatnonzero(self.column_node == 0)

    @cached_property
    def summary(self) -> Structure:
        """The blocks are what remains connected without the first stage: the root's children."""
        kind = "multistage" if self.stage[-1] > 1 else "two-stage"
        return Structure(kind, int(np.count_nonzero(self.parent == 0)), len(self.first_stage))


def node_stages(parent: Ints) -> Ints:
    """Each node's distance from the root. Parents come before their children."""
    stage, above = np.zeros(len(parent), np.int32), parent
    while (inside := above >= 0).any():
        stage += inside
        above = np.where(inside, parent[above], -1)
    return stage
