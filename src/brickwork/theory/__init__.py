"""The algorithms of Cslovjecsek's thesis as published, in exact arithmetic. See docs/theory.md."""

from brickwork.theory.geometry import (
    clique_cover_number,
    disjoint_rectangles,
    disjoint_segments,
    extremal_independent_set,
    extremal_segments,
    fractional_independence_number,
    solve_vcsp,
    triangle_free_independent_set,
)

__all__ = [
    "clique_cover_number",
    "disjoint_rectangles",
    "disjoint_segments",
    "extremal_independent_set",
    "extremal_segments",
    "fractional_independence_number",
    "solve_vcsp",
    "triangle_free_independent_set",
]
