"""Ordered sets and indicators: as rows over binary columns where there are bounds, and else by branching."""
