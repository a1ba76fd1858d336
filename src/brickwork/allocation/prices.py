"""The price of each limit: what one more unit of it is worth, when options may be taken in part."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from brickwork.allocation.ledger import Ledger
from brickwork.allocation.problem import Problem
from brickwork.highs.linear import Ending, LinearProgram
from brickwork.model.arrays import Floats, Ints
from brickwork.search.state import Stalled

# The simplex method takes a second or two on this many options, and much longer on more.
MOST_SIMPLEX_OPTIONS = 20_000
# Each halves the range of a price's logarithm, which starts at about 70, so six digits are left right.
HALVINGS = 28
# A price this far below the highest possible is 0.
NEGLIGIBLE_PRICE = 1e-30


def account_prices(problem: Problem, known: Mapping[str, float]) -> Floats:
    """The engine's prices, by row name, completed. NaN where a price would take too long to find."""
    names, (lower, upper) = problem.program.row_names, problem.limits
    prices = np.array([known.get(names[row], np.nan) for row in range(problem.accounts)])
    prices[(np.isinf(lower) & np.isinf(upper)) | (np.diff(problem.usage.indptr) == 0)] = 0
    if not np.isnan(prices).any():
        return prices
    sign = 1 if problem.program.maximize else -1
    if len(problem.owner) <= MOST_SIMPLEX_OPTIONS:
        with suppress(Stalled):
            return -sign * _simplex_prices(problem) + 0.0
    for ledger, first in zip(problem.ledgers, problem.first_rows, strict=False):
        rows = slice(first, first + len(ledger))
        others = prices.copy()
        others[rows] = 0
        if not np.isnan(others).any() and (accounts := _owners_accounts(problem, ledger)) is not None:
            net_gain = problem.gain - sign * others @ problem.usage
            prices[rows] = sign * _clearing_prices(problem, ledger, accounts, net_gain) + 0.0
            break
    return prices


def _simplex_prices(problem: Problem) -> Floats:
    program = problem.program
    relaxation, columns = LinearProgram(program.row_lower, program.row_upper), program.matrix.tocsc()
    endless = np.full(len(program.cost), np.inf)
    relaxation.add_columns(-problem.gain, endless, columns.indptr, columns.indices, columns.data)
    if relaxation.solve() is not Ending.OPTIMAL:
        raise Stalled("the relaxation has no optimum")
    return relaxation.prices[: problem.accounts]


def _owners_accounts(problem: Problem, ledger: Ledger) -> Ints | None:
    """The account of each owner, if all its options have the same, as when the accounts are regions."""
    accounts = np.zeros(problem.owners, np.int32)
    if ledger.keys is None:
        return accounts
    accounts[problem.owner] = ledger.keys.codes
    return accounts if (accounts[problem.owner] == ledger.keys.codes).all() else None


def _clearing_prices(problem: Problem, ledger: Ledger, accounts: Ints, gain: Floats) -> Floats:
    """The accounts share no owner, so one bisection finds for each the price at which it meets its limit."""

    def used(prices: Floats) -> Floats:
        held = problem.best_options(gain - prices[accounts][problem.owner] * ledger.usage)
        return np.bincount(accounts, np.where(held < 0, 0, ledger.usage[held]), len(ledger)).astype(float)

    unpriced = used(np.zeros(len(ledger)))
    sign = (unpriced > ledger.upper).astype(float) - (unpriced < ledger.lower)
    limit = np.where(sign > 0, ledger.upper, np.where(sign < 0, ledger.lower, 0))
    # Two usages that differ at all differ by about this share of the larger.
    finest = np.abs(ledger.usage[ledger.usage != 0]).min() * np.finfo(float).eps
    high = np.full(len(ledger), 2 * np.abs(gain).max() / finest)
    low = high * NEGLIGIBLE_PRICE
    for _ in range(HALVINGS if sign.any() else 0):
        middle = np.sqrt(low * high)
        beyond = sign * (used(sign * middle) - limit) > 0
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    prices: Floats = sign * high
    return prices
