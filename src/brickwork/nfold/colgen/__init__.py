"""Column generation: the pool, the restricted master and the Lagrangian bound."""
