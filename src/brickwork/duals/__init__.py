"""Duals of a linear program, recovered from its blocks and certified by strong duality."""
