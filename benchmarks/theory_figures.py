"""Draw the figures of chapters 2 and 3 in the docs: `python -m benchmarks.theory_figures [--out FOLDER]`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.figures import BLUE, GREEN, GREY, ORANGE, save_figures
from benchmarks.theory_sizes import large_limits, machines, one_kind_first
from benchmarks.workloads.programs import coupons, generate
from brickwork import Program, theory


def blank(title: str, measure: str, size: str = "bricks, n") -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel=size, ylabel=measure)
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


def scenarios() -> Figure:
    figure = Figure(figsize=(8, 4), layout="constrained")
    figure.suptitle("The recursion of Theorem 3.6 with radius 2 and no pruning", fontsize=10)
    panels, sizes = figure.subplots(1, 2), [25, 50, 100, 200, 400]
    two = [machines([n], np.random.default_rng(1)) for n in sizes]
    for label, programs, colour in (
        ("one first-stage column", map(one_kind_first, two), BLUE),
        ("two first-stage columns", two, ORANGE),
    ):
        results = [theory.solve_by_enumeration(program, radius=2, prune=False) for program in programs]
        for axes, measure in zip(panels, ("rounds", "operations"), strict=True):
            counts = [getattr(result, measure) for result in results]
            print(f"{label}, {measure}: {counts}")
            axes.loglog(sizes, counts, "o-", color=colour, label=label if measure == "rounds" else None)
            growth = f"{counts[-1] / counts[0]:.1f} times"
            shift = (-2, -15 if measure == "rounds" else 7)
            axes.annotate(growth, (sizes[-1], counts[-1]), shift, textcoords="offset points", ha="right")
            linear = [counts[0] * n / sizes[0] for n in sizes]
            named = measure == "rounds" and colour == ORANGE
            axes.loglog(sizes, linear, ":", color=GREY, label="linear growth" if named else None)
            axes.set(xlabel="scenarios", ylabel=measure)
    for axes in panels:
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", frameon=False, fontsize=8, ncols=3)
    return figure


def limits() -> Figure:
    figure, axes = blank(
        "The work of Corollary 2.13 does not grow with the numbers", "operations", "limits and bounds"
    )
    sizes = [10**power for power in (2, 3, 4, 5, 6, 8, 10, 14, 18, 22, 26, 30)]
    for nested, style in ((True, "o-"), (False, "x:")):
        for seed, colour in enumerate((BLUE, ORANGE, GREEN)):
            programs = (large_limits(size, np.random.default_rng(seed)) for size in sizes)
            counts = [theory.solve_by_proximity(program, nested=nested).operations for program in programs]
            label = f"seed {seed}, {'nested' if nested else 'default'}"
            print(f"{label}, operations: {counts}")
            axes.loglog(np.array(sizes, float), counts, style, color=colour, markersize=4, label=label)
    axes.set(ylim=(10**2, 10**6), xticks=[10.0**power for power in range(2, 31, 4)])
    figure.legend(loc="outside lower center", frameon=False, fontsize=8, ncols=2)
    return figure


if __name__ == "__main__":
    save_figures(
        __doc__,
        {
            "proximity-distance.png": distances,
            "parametric-rounds.png": rounds,
            "enumeration-rounds.png": scenarios,
            "proximity-limits.png": limits,
        },
    )
