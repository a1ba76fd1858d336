"""Every numerical tolerance, and why it has its value."""

from sys import float_info

# A bound this large is infinite, as it is in HiGHS and SCIP.
INFINITE = 1e20

# What the checker lets a row or bound be missed by, and a value differ from an integer: MIPLIB's figures.
FEASIBILITY = 1e-6
INTEGRALITY = 1e-6

# What the engines let a real-valued row be missed by: enough for 0.1 + 0.2 <= 0.3, and far inside
# FEASIBILITY, so that the checker accepts whatever they find.
ROW_SLACK = 1e-9

# The error of a floating-point sum, relative to the sum of its terms' sizes. Bounds give this much away.
ROUNDING = 16 * float_info.epsilon

# The relative gap when none is asked for on real-valued costs, and what a gap of 0 means on them.
DEFAULT_GAP = 1e-6
SMALLEST_GAP = 1e-9

# A value and a bound this close are equal. Without it, no optimum of 0 could be proved on real costs.
ZERO_DISTANCE = 1e-9

# The primal and dual tolerance asked of HiGHS on the engines' own small linear programs.
LP_TOLERANCE = 1e-9

# Doubles hold every integer up to 2**53. Exact sums stay a factor below, to leave room for differences.
EXACT_INTEGERS = 2.0**50
