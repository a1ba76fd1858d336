"""The algorithms of Cslovjecsek's thesis as published, in exact arithmetic. See docs/theory.md."""

from brickwork.theory.exact.results import ExactResult
from brickwork.theory.exact.symbolic import Symbolic
from brickwork.theory.exact.towers import Tower
from brickwork.theory.exact.trace import Step
from brickwork.theory.geometry import (
    clique_cover_number,
    disjoint_rectangles,
    disjoint_segments,
    extremal_independent_set,
    extremal_segments,
    extremal_segments_of_size,
    fractional_independence_number,
    solve_vcsp,
    triangle_free_independent_set,
)
from brickwork.theory.lattice.graver import conformal_decomposition, graver_basis, graver_norm_bounds
from brickwork.theory.lattice.sums import common_sum, steinitz_order
from brickwork.theory.matrices import (
    block_decomposition,
    dual_treedepth,
    primal_treedepth,
    stochastic_columns,
)
from brickwork.theory.multistage.bounds import (
    common_sum_bound,
    composition_bound,
    multistage_proximity_bound,
    primal_graver_bound,
    two_stage_proximity_bound,
)
from brickwork.theory.plug_in import Block, multidimensional_search, parametric_search
from brickwork.theory.theorems import (
    column_proximity_bound,
    far_relaxation,
    hull_proximity_bound,
    measured_proximity,
    nearby_integer_point,
    solve_by_enumeration,
    solve_by_proximity,
    solve_hull_relaxation,
    solve_parametric,
    solve_through_dual,
)

__all__ = [
    "Block",
    "ExactResult",
    "Step",
    "Symbolic",
    "Tower",
    "block_decomposition",
    "clique_cover_number",
    "column_proximity_bound",
    "common_sum",
    "common_sum_bound",
    "composition_bound",
    "conformal_decomposition",
    "disjoint_rectangles",
    "disjoint_segments",
    "dual_treedepth",
    "extremal_independent_set",
    "extremal_segments",
    "extremal_segments_of_size",
    "far_relaxation",
    "fractional_independence_number",
    "graver_basis",
    "graver_norm_bounds",
    "hull_proximity_bound",
    "measured_proximity",
    "multidimensional_search",
    "multistage_proximity_bound",
    "nearby_integer_point",
    "parametric_search",
    "primal_graver_bound",
    "primal_treedepth",
    "solve_by_enumeration",
    "solve_by_proximity",
    "solve_hull_relaxation",
    "solve_parametric",
    "solve_through_dual",
    "solve_vcsp",
    "steinitz_order",
    "stochastic_columns",
    "triangle_free_independent_set",
    "two_stage_proximity_bound",
]
