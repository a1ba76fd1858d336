"""LP files in the dialect of CPLEX, which the modelling tools and the other solvers write."""
