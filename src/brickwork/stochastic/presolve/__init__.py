"""Restates a stochastic program before it is decomposed."""
