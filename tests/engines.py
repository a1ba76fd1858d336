"""Solves in which HiGHS cannot hide a fault of an engine."""

import brickwork


def alone(program, **options):
    return brickwork.solve(program, method="blocks", **options)
