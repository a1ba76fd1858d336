"""Benders decomposition, or the L-shaped method: the master and its cuts."""
