"""Benders decomposition over the linking columns, of which each value leaves an n-fold program."""

import numpy as np

from brickwork.four_block.quantiles import Quantiles
from brickwork.four_block.recourse import PricedRecourse
from brickwork.highs.whole import solve_with_highs
from brickwork.model.derived import has_crossed_bounds
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.search.presolved import PresolvedSearch
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.benders.l_shaped import solve_l_shaped
from brickwork.stochastic.benders.stabilisation import TrustRegion
from brickwork.stochastic.engine import solve_stochastic
from brickwork.stochastic.presolve.loosening import loosened
from brickwork.structure.detection import LINKING, PLENTY_PER_ROW, Decomposition


def solve_four_block(found: Decomposition, search: Search) -> None:
    program, in_blocks = loosened(search.program), found.column_blocks != LINKING
    if has_crossed_bounds(program):
        raise Stalled("some bounds cross, perhaps only within the tolerance")
    rows = np.asarray(abs(program.matrix) @ in_blocks) > 0
    if quantiles := Quantiles.of(search.program, found):
        search.phase(f"chance constraints: {quantiles.dropped:,} rows lie below their quantiles")
        solve_with_highs(PresolvedSearch(quantiles, search))
    elif (
        found.blocks < PLENTY_PER_ROW * rows[found.linking_rows].sum()
        and not program.integer[in_blocks].any()
    ):
        # The simplex method finds that many prices sooner, with all blocks as one scenario.
        solve_stochastic(
            ScenarioTree(np.array([-1, 0]), in_blocks.astype(np.int32), rows.astype(np.int32)), search
        )
    else:
        solve_l_shaped(PricedRecourse(program, found, search), TrustRegion())
