"""Independent sets of rectangles and segments, as in chapters 4 and 5 of the thesis."""

from brickwork.theory.geometry.theorems import (
    disjoint_rectangles,
    disjoint_segments,
    triangle_free_independent_set,
)
from brickwork.theory.geometry.triangle_free.extremal import (
    extremal_independent_set,
    extremal_segments,
    extremal_segments_of_size,
)
from brickwork.theory.geometry.triangle_free.invariants import (
    clique_cover_number,
    fractional_independence_number,
)
from brickwork.theory.geometry.vcsp.programme import solve_vcsp

__all__ = [
    "clique_cover_number",
    "disjoint_rectangles",
    "disjoint_segments",
    "extremal_independent_set",
    "extremal_segments",
    "extremal_segments_of_size",
    "fractional_independence_number",
    "solve_vcsp",
    "triangle_free_independent_set",
]
