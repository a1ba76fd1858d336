"""Theorems 4.9 and 4.2: the heaviest k disjoint segments, exactly or to within 1 - ε."""
