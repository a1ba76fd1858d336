"""The conditions that optimal duals meet, written without any of the package's code."""

import numpy as np
import pytest


def assert_dual_optimal(program, objective, duals, reduced):
    """Both have the sign of `prices`. Integrality is not looked at."""
    sign, size = -1 if program.maximize else 1, np.abs(program.cost).max(initial=0)
    assert reduced == pytest.approx(program.cost - program.matrix.T @ duals, abs=1e-8 * size)
    value = program.offset
    for rates, lower, upper in (
        (duals, program.row_lower, program.row_upper),
        (reduced, program.lower, program.upper),
    ):
        limits = np.where(sign * rates > 0, lower, upper)
        assert np.abs(rates[np.isinf(limits)]).max(initial=0) <= 1e-7 * size
        value += rates[np.isfinite(limits)] @ limits[np.isfinite(limits)]
    assert value == pytest.approx(objective, rel=1e-7, abs=1e-7 * size)
