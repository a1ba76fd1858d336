"""Every numerical tolerance, and why it has its value."""

from sys import float_info

# A bound this large is infinite, as it is in HiGHS and SCIP.
INFINITE = 1e20

# Columns that rest on bounds this large leave their rows too few digits, so a search first omits them.
HUGE_BOUND = 1e11

# What the checker lets a row or bound be missed by, and a value differ from an integer: MIPLIB's figures.
FEASIBILITY = 1e-6
INTEGRALITY = 1e-6

# What the engines let a real-valued row be missed by: enough for 0.1 + 0.2 <= 0.3, and far inside
# FEASIBILITY, so that the checker accepts whatever they find.
ROW_SLACK = 1e-9

# What a row of a brick or a linking row may be missed by when nothing can fill it, so that three times a
# printed third makes 1. It shrinks with rows of small entries, and twice it is still inside FEASIBILITY.
PRINTED_ROW = 4e-7

# The error of a floating-point sum, relative to the sum of its terms' sizes. Bounds give this much away.
ROUNDING = 16 * float_info.epsilon

# The relative gap when none is asked for on real-valued costs, and what a gap of 0 means on them.
DEFAULT_GAP = 1e-6
SMALLEST_GAP = 1e-9

# A value and a bound this close are equal. Without it, no optimum of 0 could be proved on real costs.
ZERO_DISTANCE = 1e-9

# The primal and dual tolerance asked of HiGHS on the engines' own small linear programs.
LP_TOLERANCE = 1e-9

# The native simplex method. Its primal tolerance is ten times that above, so that a feasibility cut always
# moves the master's point. A solution may miss a row by ten times more, a tenth of what the checker allows.
SIMPLEX_PRIMAL = 1e-8
SIMPLEX_DUAL = 1e-10
SIMPLEX_ROW = 1e-7
SIMPLEX_INTEGRALITY = 1e-9

# The dynamic programme along a chain lets lines this close count as one, in each of some dozen steps.
CHAIN_NOISE = 1e-12

# Doubles hold every integer up to the first. Exact sums stay a factor below, to leave room for differences.
WHOLE_DOUBLES = 2.0**53
EXACT_INTEGERS = WHOLE_DOUBLES / 8

# What probabilities may miss 1 by: three times 0.33 passes, and weights or percentages do not.
PROBABILITY_SLACK = 0.0101

# How far a stated objective may be off, relative to its terms' sizes: solvers print twelve digits or more.
PRINTED_OBJECTIVE = 1e-11

# HiGHS's bounds are good to its MIP tolerance, and to about this many digits.
HIGHS_NOISE = 1e-6
HIGHS_RELATIVE_NOISE = 1e-10

# What HiGHS may miss rows and integrality by on a second try, after its answer failed the check.
HIGHS_TIGHT = 1e-9

# From this size on, a difference of 1 is below the tolerance of HiGHS's simplex method.
HUGE_NUMBER = 2.0**23

# HiGHS drops matrix entries up to 1e-9 and refuses them from 1e15 on. Rows are scaled to stay clear of both.
SMALLEST_ENTRY = 1e-7
LARGEST_ENTRY = 1e15
LARGEST_SCALED_ENTRY = 1e9

# A term that can never be larger than this is lost in a row's tolerance, even with thousands like it.
NEGLIGIBLE_TERM = 1e-12

# How far a reduced cost may have the wrong sign, and below what it is 0, relative to the sizes of its terms.
DUAL_FEASIBILITY = 1e-8
DUAL_NOISE = 1e-11

# What a ray may miss a row by, and must improve the objective by, relative to the sum of the terms' sizes.
RAY_SLACK = 1e-9
