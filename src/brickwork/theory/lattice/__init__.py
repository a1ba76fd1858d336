"""Graver bases, and sums of short integer vectors (§1.2.2 and §3.3)."""
