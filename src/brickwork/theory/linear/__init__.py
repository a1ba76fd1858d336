"""Linear algorithms and parametric search (§1.1.3 and §2.2)."""
