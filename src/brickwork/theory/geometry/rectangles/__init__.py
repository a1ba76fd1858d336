"""Theorem 4.1: weighted rectangles, to within 1 - ε of the best k."""
