"""When pricing by HiGHS does not pay, and what HiGHS gets when the engine can do no more."""

import numpy as np

from brickwork.model.program import Program
from brickwork.model.segments import positions
from brickwork.nfold.catalog import Catalog
from brickwork.nfold.pricing import Pricing
from brickwork.search.highs.fallback import solve_with_highs
from brickwork.search.state import Search

# A call of HiGHS takes milliseconds at least, so this many take about a minute.
MOST_CALLS = 20_000
# Prices settle in about this many rounds, and this many more for each linking row.
BASE_ROUNDS = 8
ROUNDS_PER_ROW = 6
# With fewer bricks for each linking row, the bound seldom comes near enough to the optimum to prove it.
BRICKS_PER_ROW = 5
# Pricing that takes less than this is not worth avoiding.
BRIEF_SECONDS = 1.0


def expected_rounds(catalog: Catalog) -> int:
    return BASE_ROUNDS + ROUNDS_PER_ROW * len(catalog.linking) if len(catalog.linking) else 1


def pricing_pays(catalog: Catalog) -> bool:
    """Whether the opaque bricks are few enough to price one by one, and leave something to gain."""
    blocks, opaque = catalog.blocks, catalog.opaque
    too_many_calls = len(opaque) * expected_rounds(catalog) > MOST_CALLS
    if too_many_calls or len(blocks) < BRICKS_PER_ROW * len(catalog.linking):
        return False
    return bool(blocks.integer.any()) or 2 * opaque.columns <= len(blocks.cost)


def try_whole(search: Search, seconds: float) -> None:
    """Give HiGHS the whole program for as long as pricing would take, so that little is lost either way."""
    if seconds >= BRIEF_SECONDS:
        solve_with_highs(search, seconds=seconds)


def solve_linear_whole(catalog: Catalog) -> None:
    """A vertex of the whole program has at most one split brick for each linking row, too."""
    search, linking = catalog.search, catalog.linking
    if (prices := solve_with_highs(search).row_prices) is not None:
        search.prices = linking.by_row(prices[linking.rows])


def finish_with_highs(catalog: Catalog, pricing: Pricing) -> None:
    if (narrowed := _narrowed(catalog, pricing)) is not None:
        solve_with_highs(catalog.search, narrowed)


def _narrowed(catalog: Catalog, pricing: Pricing) -> Program | None:
    """The program with each listed brick fixed that has only one point in any better solution."""
    program, table, blocks = catalog.search.program, pricing.table, catalog.blocks
    open_options = (pricing.reduced < catalog.search.best - pricing.bound) | table.blends
    decided = np.add.reduceat(open_options, table.starts[:-1], dtype=int) == 1
    decided[catalog.listed_kinds :] = False
    decided &= (table.count == 1) & (np.bincount(table.owner)[table.owner] == 1)
    if not decided.any():
        return None
    owners = table.owner[decided]
    places = positions(blocks.starts[owners], np.diff(blocks.starts)[owners])
    values = table.points[pricing.best[decided]].sum(axis=0)[places]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[blocks.order[places]] = upper[blocks.order[places]] = values
    return program._with(lower=lower, upper=upper)
