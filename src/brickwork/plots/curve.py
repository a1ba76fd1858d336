"""An allocation's objective against each of its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from brickwork.model.arrays import Flags, Floats

BEST, GREEDY = "#0b4f94", "#c8742f"


@dataclass(frozen=True, eq=False)
class Curve:
    """The objectives at some amounts of a limit. NaN where no choice was found."""

    title: str
    given: float
    amounts: Floats
    best: Floats
    proved: Flags
    greedy: Floats


def curve_figure(objective: str, curves: Sequence[Curve]) -> Figure:
    columns = min(len(curves), 2)
    rows = math.ceil(len(curves) / columns)
    figure = Figure((1 + 5.5 * columns, 4.4 * rows), layout="constrained")
    for index, curve in enumerate(curves):
        ax = figure.add_subplot(rows, columns, index + 1)
        ax.plot(curve.amounts, curve.best, "o-", color=BEST, markersize=4, label="best choice", zorder=3)
        if not curve.proved.all() and any(map(math.isfinite, unproved := curve.best[~curve.proved])):
            ax.plot(
                curve.amounts[~curve.proved],
                unproved,
                "o",
                mfc="white",
                mec=BEST,
                label="not proved",
                zorder=4,
            )
        ax.plot(curve.amounts, curve.greedy, ".--", color=GREEDY, label="greedy rule")
        ax.axvline(curve.given, color="grey", linewidth=0.8, label="given limit")
        # Names of columns are the user's text, whatever dollar signs they hold.
        ax.set_xlabel(curve.title, parse_math=False)
        ax.set_ylabel(objective, parse_math=False)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
        ax.locator_params(axis="x", nbins=5)
        ax.grid(color="#e8e8e8")
        ax.legend()
    return figure
