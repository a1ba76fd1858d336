"""Finds bricks and linking rows in a flat matrix."""
