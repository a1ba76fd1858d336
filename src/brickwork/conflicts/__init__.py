"""Why a program is infeasible: a few rows and bounds that cannot all hold."""
