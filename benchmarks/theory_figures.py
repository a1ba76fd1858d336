"""Draw the figures on chapter 2 in docs/theory.md: `python -m benchmarks.theory_figures [--out FOLDER]`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.figures import BLUE, GREEN, GREY, ORANGE, save_figures
from benchmarks.workloads.programs import coupons, generate
from brickwork import Program, theory


def blank(title: str, measure: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="bricks, n", ylabel=measure)
    axes.set_title(title, fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def rounds() -> Figure:
    figure, axes = blank("Parametric search on coupons: rounds grow far more slowly than work", "count")
    for budgets, powers, colour in ((1, range(3, 13), BLUE), (2, range(3, 9), ORANGE)):
        sizes = [2**power for power in powers]
        programs = (Program(**vars(coupons(n, np.random.default_rng(1), budgets))) for n in sizes)
        results = [theory.solve_parametric(program) for program in programs]
        axes.loglog(
            sizes, [r.operations for r in results], "s--", color=colour, label=f"operations, r = {budgets}"
        )
        axes.loglog(sizes, [r.rounds for r in results], "o-", color=colour, label=f"rounds, r = {budgets}")
        power = budgets + 1
        curve = results[-1].rounds * (np.log(sizes) / np.log(sizes[-1])) ** power
        axes.loglog(sizes, curve, ":", color=GREY, label="c (log n)$^{r+1}$" if budgets == 2 else None)
    figure.legend(loc="outside lower center", frameon=False, fontsize=8, ncols=3)
    return figure


def distance(first: theory.ExactResult, second: theory.ExactResult) -> float:
    return float(sum(abs(a - b) for a, b in zip(first.x, second.x, strict=True)))


def distances() -> Figure:
    figure, axes = blank(
        "Distance from the relaxation's optimum to the integer optimum", "distance in the 1-norm"
    )
    sizes = [5, 21, 41, 61, 81, 101]
    for programs, solver, style, colour, label in (
        (
            map(theory.far_relaxation, sizes),
            theory.solve_parametric,
            "o-",
            ORANGE,
            "plain LP, Lemma 2.4's family",
        ),
        (
            map(theory.far_relaxation, sizes),
            theory.solve_hull_relaxation,
            "o-",
            BLUE,
            "integer hull, the same family",
        ),
        (
            (generate("coupons", n) for n in sizes),
            theory.solve_hull_relaxation,
            "s--",
            GREEN,
            "integer hull, coupons",
        ),
    ):
        measured = [distance(solver(program), theory.solve_by_proximity(program)) for program in programs]
        axes.plot(sizes, measured, style, color=colour, label=label, markersize=4)
    axes.legend(frameon=False, fontsize=9)
    return figure


if __name__ == "__main__":
    save_figures(__doc__, {"proximity-distance.png": distances, "parametric-rounds.png": rounds})
