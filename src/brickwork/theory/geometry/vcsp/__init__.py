"""Valued constraint satisfaction of arity 2 (§1.3.1)."""
