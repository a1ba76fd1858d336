"""Maximises the Lagrangian dual by Newton's method, after softening its minima.

A kind whose points have the priced costs `c` counts with `-t * log(sum(exp(-c / t)))` for a softness `t`.
That is smooth even where bricks tie, and its weights are a mixture of points that meets the linking rows.
The softness falls until the mixture costs little more than the bound.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import linalg

from brickwork.model.arrays import Flags, Floats
from brickwork.nfold.formulation.linking import LinkingRows

# What the kernel `softened_sums` gives for prices, a softness, and whether all covariances are wanted.
Sums: TypeAlias = Callable[[Floats, float, bool], Floats]

# Beyond this many rows, factorising the Hessian takes longer than the passes that it saves.
MOST_NEWTON_ROWS = 1_200
SOFTNESS_FACTOR = 5
STEPS_FOR_EACH_SOFTNESS = 30
RETREATS = 4
QUASI_NEWTON_STEPS = 60
# A mixture that costs this share more than the bound draws on many bricks.
BROAD_SHARE = 3e-3
# Below this share of a typical cost, the softness is lost in the rounding of priced costs.
LEAST_SOFTNESS = 1e-10
# Prices this many times the typical one suggest that no solution exists.
HUGE_PRICE = 1e7


@dataclass(frozen=True, eq=False)
class Softened:
    """The dual at some prices. Slopes and prices are in units of each row's typical entry."""

    scaled: Floats
    softness: float
    value: float  # of the dual itself, without the objective's constant
    soft: float
    reduced: float  # the mixture's reduced cost
    slope: Floats  # what the mixture misses each row by, on the side of its price
    usage: Floats
    curvature: Floats  # a matrix, or only its diagonal
    held: Floats  # the slope that is left out, because the price is at its limit


class Ascent:
    """`stiffness` pulls the prices towards `centre`, for a model of the dual that holds only near it."""

    def __init__(self, sums: Sums, linking: LinkingRows, cost_scale: float) -> None:
        self.sums, self.linking, self.cost_scale = sums, linking, cost_scale
        self.lower, self.upper = linking.lower / linking.scale, linking.upper / linking.scale
        self.scaled: Floats = np.zeros(len(linking))
        self.softness = self.radius = cost_scale
        self.centre, self.stiffness = self.scaled, 0.0
        self._settled = True  # whether the last maximisation ended before its steps ran out
        self.metric: Floats | None = None  # of the distance from the centre
        self.least, self.most = np.full(len(linking), -np.inf), np.full(len(linking), np.inf)

    def limit(self, least: Floats, most: Floats) -> None:
        self.least, self.most = least * self.linking.scale, most * self.linking.scale
        self.scaled = self.centre = self.scaled.clip(self.least, self.most)

    def following(self, other: "Ascent") -> None:
        self.scaled = self.centre = other.centre.clip(self.least, self.most)
        self.softness, self.radius = other.softness, 10 * other.softness

    def pull(self, offset: Floats) -> Floats:
        return self.stiffness * (offset if self.metric is None else self.metric @ offset)

    def broad_curvature(self) -> Floats | None:
        """At a softness that lets many bricks mix, so that it holds some way from the centre."""
        softness, at = self.softness, self.evaluate(self.centre)
        while at.reduced < BROAD_SHARE * abs(at.value) and self.softness < 1e3 * softness:
            self.softness *= 4
            at = self.evaluate(self.centre)
        self.softness = softness
        if at.curvature.ndim == 1 or not (mean := at.curvature.diagonal().mean()) > 0:
            return None
        return np.asarray(at.curvature + mean / 1e3 * np.eye(len(at.scaled)))

    @property
    def prices(self) -> Floats:
        return self.scaled / self.linking.scale

    @property
    def runaway(self) -> bool:
        return bool(np.abs(self.scaled).max(initial=0) > HUGE_PRICE * self.cost_scale)

    def run(self, enough: Callable[[Softened], float]) -> Softened:
        """Ends when the mixture's reduced cost is at most what `enough` allows."""
        at, before = self._maximise(self.evaluate(self.scaled)), None
        for _ in range(RETREATS):
            # Newton's method gets nowhere when it starts far off on a dual that is hardly soft.
            if self._settled or self.runaway:
                break
            self.softness *= SOFTNESS_FACTOR**2
            at = self._maximise(self.evaluate(self.scaled))
        while at.reduced > (allowed := enough(at)) and not self.runaway:
            if self.softness < LEAST_SOFTNESS * self.cost_scale:
                break
            fall = self.softness * (1 - max(1 / SOFTNESS_FACTOR, min(allowed / at.reduced, 1 / 2)))
            guess = at.scaled
            if before is not None:
                # Where bricks tie, the best prices are linear in the softness.
                guess = guess + (guess - before.scaled) * fall / (before.softness - at.softness)
                guess = np.where(guess * at.scaled > 0, guess, at.scaled).clip(self.least, self.most)
            self.softness -= fall
            self.radius = 3 * self.softness
            at, before = self._maximise(self.evaluate(guess)), at
        return at

    def evaluate(self, scaled: Floats) -> Softened:
        scale, rows, full = self.linking.scale, len(scaled), len(scaled) <= MOST_NEWTON_ROWS
        sums = self.sums(scaled / scale, self.softness, full)
        usage, squares = sums[3 : 3 + rows] / scale, sums[3 + rows :] / self.softness
        if full:
            half = squares.reshape(rows, rows) / np.outer(scale, scale)
            curvature = half + half.T - np.diag(half.diagonal())
        else:
            curvature = squares / scale**2
        offset = scaled - self.centre
        aim = usage + self.pull(offset)
        limits = np.where(
            scaled > 0, self.lower, np.where(scaled < 0, self.upper, aim.clip(self.lower, self.upper))
        )
        priced = float(scaled @ limits)
        soft = sums[1] + priced - float(offset @ self.pull(offset)) / 2
        slope = limits - aim
        held = slope * np.where(slope > 0, scaled >= self.most, scaled <= self.least)
        return Softened(
            scaled, self.softness, sums[0] + priced, soft, sums[2], slope - held, usage, curvature, held
        )

    def _maximise(self, at: Softened) -> Softened:
        at = self._newton(at) if at.curvature.ndim == 2 else self._quasi_newton(at)
        self.scaled = at.scaled
        return at

    def _newton(self, at: Softened) -> Softened:
        """Damped by the slope over the radius, as in the method of Levenberg and Marquardt."""
        self._settled = True
        for _ in range(STEPS_FOR_EACH_SOFTNESS):
            steepest = float(np.abs(at.slope).max(initial=0))
            if steepest < 1e-6 or np.abs(at.scaled).max() > HUGE_PRICE * self.cost_scale:
                break
            damping = steepest / self.radius
            step = (goal := self._goal(at, damping)) - at.scaled
            promised = float(at.slope @ step - (step @ at.curvature @ step + step @ self.pull(step)) / 2)
            length = float(np.abs(step).max())
            held_back = length > self.radius / 4
            if 0 < promised <= self.softness / 20 + at.reduced / 500 and not held_back:
                break
            trial = self.evaluate(goal) if promised > 0 else at
            if trial.soft - at.soft > promised / 2 and promised > 0:
                self.radius *= 3
            elif trial.soft - at.soft <= max(promised, 0) / 10:
                self.radius = min(self.radius, 2 * length or self.radius) / 4
            at = trial if trial.soft > at.soft else at
        else:
            self._settled = False
        return at

    def _goal(self, at: Softened, damping: float) -> Floats:
        """A price stops at its limit, and at 0 unless its row is an equation."""
        side = np.sign(np.where(at.scaled != 0, at.scaled, at.slope)) * (self.lower < self.upper)
        free: Flags = ((side != 0) | (self.lower == self.upper)) & (at.held == 0)
        least, most = self._on_side(side)
        curvature = at.curvature + self.pull(np.eye(len(free)))
        curvature[np.diag_indices(len(free))] += damping + 1e-12 * curvature.diagonal().max()
        goal = at.scaled
        for _ in range(6):
            step = np.where(free, 0.0, goal - at.scaled)
            matrix = curvature[free][:, free]
            if free.any():
                factors = linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)
                step[free] = linalg.cho_solve(
                    factors, (at.slope - curvature @ step)[free], check_finite=False
                )
            wanted = np.where(free, at.scaled + step, goal)
            if not (crossing := (goal := wanted.clip(least, most)) != wanted).any():
                break
            free &= ~crossing
        return goal

    def _on_side(self, side: Floats) -> tuple[Floats, Floats]:
        return np.maximum(self.least, np.where(side > 0, 0, -np.inf)), np.minimum(
            self.most, np.where(side < 0, 0, np.inf)
        )

    def _quasi_newton(self, at: Softened) -> Softened:
        from scipy.optimize import minimize

        diagonal = at.curvature + self.stiffness
        unit = 1 / np.sqrt(np.maximum(diagonal, np.median(diagonal) / 4 + 1 / self.radius))
        side = np.sign(
            np.where(at.scaled != 0, at.scaled, at.slope + self.linking.favoured * (at.slope == 0))
        )
        side = np.where(self.linking.favoured != 0, self.linking.favoured, side * (self.lower < self.upper))
        best, first = at, at.soft

        def falling(point: Floats) -> tuple[float, Floats]:
            nonlocal best
            trial = self.evaluate((point * unit).clip(self.least, self.most))
            best = trial if trial.soft > best.soft else best
            return first - trial.soft, -(trial.slope + trial.held) * unit

        bounds = np.column_stack(self._on_side(side)) / unit[:, None]
        options = {"maxfun": QUASI_NEWTON_STEPS, "gtol": 0.0}
        minimize(falling, at.scaled / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options)  # type: ignore[call-overload]
        return best
