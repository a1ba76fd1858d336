"""The engine for linking columns: two-stage and multistage stochastic programs."""
