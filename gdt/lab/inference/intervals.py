"""Profile-likelihood intervals, for any model's parameters and its life.

A value is inside the interval if the other parameters can bring the log-likelihood to within a
set drop of its maximum. The interval follows the likelihood's skew, stops at a boundary such as a
spread of 0, and is the same on any scale.

Most limits are solved for directly. One at a boundary, past a second ridge or at no finite value is
found by a walk along the profile.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from gdt.lab.inference.profile import LIFE, Profile, estimates
from gdt.lab.models.base import Model
from gdt.lab.models.maximum import Maximum
from gdt.lab.models.parameters import LOG

_FURTHEST = 60.0  # a limit further than this from the estimate, on the log scale, is no limit
_ATTEMPTS = 6
_RUN = np.arange(1)


class Interval(NamedTuple):
    """An estimate and its confidence limits. A limit that the data do not set is 0 or infinite."""

    estimate: float
    low: float
    high: float


def finite_limits(interval: Interval) -> list[float | None]:
    """The limits for JSON, which has no infinity."""
    return [limit if math.isfinite(limit) else None for limit in interval[1:]]


def interval(profile: Profile, name: str, model: Model, covariance: np.ndarray) -> Interval:
    """The interval in a single run, whose fitted model and covariance say where to look."""
    walk = _LimitSearch(profile, name, model, covariance)
    if walk.edge == 0:  # the level is so low that the drop is lost in rounding
        return Interval(walk.estimate, walk.estimate, walk.estimate)
    low, high = profile.direct_limits(name, walk.edge**2, _axes(walk.covariance), walk.gradient)
    low, high = (walk.limit(side) if math.isnan(x) else x for side, x in ((-1, low), (1, high)))
    return Interval(walk.estimate, low, high)


def _axes(covariance: np.ndarray, longest: float = math.inf) -> np.ndarray:
    """Rows that are each a standard error long."""
    variances, turn = np.linalg.eigh(covariance)
    return (turn * np.sqrt(np.clip(variances, 1e-20, longest**2))).T


class _LimitSearch:
    """A walk from an estimate to one limit. `far` is a distance, or the logarithm of a ratio."""

    def __init__(self, profile: Profile, name: str, model: Model, covariance: np.ndarray) -> None:
        self.profile, self.name = profile, name
        self.estimate = float(estimates(model, profile.life).get(name, 0.0))
        self.scale = LOG if name == LIFE else profile.family.scales[name]
        self.by_ratio = self.scale.positive and not self.scale.may_be_zero
        self.edge = (profile.peak - profile.floor(name)).item() ** 0.5
        self._orient(model, covariance)

    def _orient(self, model: Model, covariance: np.ndarray) -> None:
        """Find the standard error, how the parameters move over one, and how they vary then."""
        family, life, index = self.profile.family, self.profile.life, self.profile.index(self.name)
        names, jacobian = list(family.scales), model.jacobian()
        # A parameter at its boundary is 0, and has no standard error.
        at, wide = [names.index(x) for x in model.scales], np.diag(np.full(len(names), 0.01))
        wide[np.ix_(at, at)] = covariance / np.outer(jacobian, jacobian)
        gradient = np.zeros(len(names))
        if life and self.name == LIFE:
            slopes = model.quantile_gradient(life.threshold, life.p)
            gradient[at[: slopes.size]] = slopes * jacobian[: slopes.size]
        else:
            gradient[index] = self.estimate if self.scale.logged else self.scale.unit
        gradient /= self.estimate if self.by_ratio else 1
        self.covariance, self.gradient = wide, gradient
        self.error = math.sqrt(gradient @ wide @ gradient)
        self.drift, self.axes = wide @ gradient / self.error, None
        # A likelihood that is slow to compute is searched along fixed axes. But those cannot follow
        # the bend in a product's ridge, where one of its factors may be near 0.
        factors = [names.index(x.multiplied_by) for x in family.scales.values() if x.multiplied_by]
        bends = any(self.profile.points[0, i] < 4 * math.sqrt(wide[i, i]) for i in factors)
        if family.estimator.relative_cost > 1 and not bends:
            given = wide - np.outer(self.drift, self.drift)
            self.axes = _axes(np.delete(np.delete(given, index, 0), index, 1), longest=1)

    def _value_at(self, far: float) -> float:
        step = self.sign * far
        value = self.estimate * math.exp(step) if self.by_ratio else self.estimate + step
        return max(value, 0.0) if self.scale.positive else value

    def _start_for(self, far: float) -> np.ndarray:
        near = max(x for x in self.tried if x < far)
        point = self.tried[near].point
        if self.axes is None:
            return point
        if further := [x for x in self.tried if x > far]:
            share = (far - near) / (min(further) - near)
            return (1 - share) * point + share * self.tried[min(further)].point
        onward = np.clip(min((far - near) / self.error, 3) * self.sign * self.drift, -1, 1)
        return point + onward + 0.05 * (point == 0)

    def _beyond(self, far: float) -> float:
        """The root of the drop, which is nearly linear, less that at a limit."""
        if far not in self.tried:
            value, start = self._value_at(far), self._start_for(far)
            self.tried[far] = self.profile.best_at(self.name, value, start, _RUN, self.axes)
        drop = (self.profile.peak - self.tried[far].loglik).item()
        return min(max(drop, 0), 1e6) ** 0.5 - self.edge

    def _crossing(self, near: float, far: float) -> float | None:
        """Where the profile leaves the interval after `near`, if it does."""
        while near < (_FURTHEST if self.by_ratio else 1e6 * self.error):
            if self._beyond(far) >= 0:
                return brentq(
                    self._beyond, near, far, xtol=self.profile.family.estimator.accuracy * far
                )
            # Far out, a profile that has levelled off inside the interval sets no limit.
            distant = far > (4 if self.by_ratio else max(4 * self.scale.unit, 20 * self.error))
            level = distant and self._beyond(far) - self._beyond(near) < 0.01
            if level or self._value_at(far) == 0:
                break
            near, far = far, 2 * far
        return None

    def limit(self, sign: int) -> float:
        """The last value that is inside the interval, going down or up."""
        profile, near, far = self.profile, 0.0, min(1.5 * self.edge * self.error, self.scale.unit)
        self.sign: int = sign
        self.tried: dict[float, Maximum] = {
            near: Maximum(profile.points, profile.peak, np.array([True]))
        }
        slack = max(
            5 * profile.family.estimator.accuracy, 1e-3
        )  # more than a true root is missed by
        for _ in range(_ATTEMPTS):
            if (root := self._crossing(near, far)) is None:
                return 0.0 if sign < 0 and self.scale.positive else sign * math.inf
            value = self._value_at(root)
            self.tried[root] = profile.retry(self.name, value, self.tried[root], _RUN, self.axes)
            near = max(x for x in self.tried if self._beyond(x) <= 0)
            if self._beyond(near) > -slack or near == 0:
                break
            # A search had lost its way, or kept to a lower ridge. Go on from the last good point.
            self.tried, far = {x: best for x, best in self.tried.items() if x <= near}, 1.5 * near
        return value
