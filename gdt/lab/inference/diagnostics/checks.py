"""Is the drift constant, are the units alike, and does the link to stress hold?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, TypeGuard

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtri

from gdt.display import Tabular
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import rounding, stress_checks
from gdt.lab.inference.maxima import Maxima
from gdt.lab.inspection import inspection
from gdt.lab.models import stress
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gamma.spread import delta_of
from gdt.lab.models.gamma.sufficient import Statistics
from gdt.lab.models.gauge.censoring import censored
from gdt.lab.models.gauge.gauges import noise_of, resolution_of
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.models.gauge.tails import log_below_slope
from gdt.lab.models.sample import Sample
from gdt.lab.models.special import half_deviance
from gdt.lab.readings import Readings
from gdt.likelihood import IntervalSums
from gdt.special import Values, log_minus_digamma

WARN_BELOW = 0.01  # the p-value under which a check gives a warning
_MOST_PERIODS = 10


@dataclass(frozen=True, repr=False)
class Check(Tabular):
    """A test of the model. A small `p_value` is evidence against the model."""

    method: str
    statistic: float
    p_value: float

    def _title(self) -> str:
        return self.method

    def _rows(self) -> list[tuple[str, str]]:
        return [("statistic", f"{self.statistic:.3g}"), ("p-value", f"{self.p_value:.2g}")]


def run_all(model: Model, data: Readings | IntervalSums, maxima: Maxima) -> dict[str, Check]:
    """Those checks of a fitted gamma process that the data can support."""
    if not isinstance(model, ExtendedGammaProcess):
        return {}
    if isinstance(data, Readings) and is_filtered(model, data):
        return _of_noisy_readings(model, data.sample, maxima)
    if isinstance(data, Readings):
        model = rounding.allow_for_rounding(model, data)
    seen = observed(data)
    found = {"curvature": _curvature(model, seen, maxima), "link": _link(model, seen)}
    slopes = _fitted_slopes(model)
    stepped = slopes * stress.steps(data)
    if isinstance(data, Readings):
        sample = data.sample
        size, surplus = np.ones(data.end.size), _surplus(model, sample)
        shape = model.shape_and_log_mean(data)[0]
        if model.unit_spread is None:
            found["units"] = _compare(
                "units", sample.unit, shape, size, surplus, 1 + slopes - stepped
            )
        else:
            found["units"] = _no_spread(model, sample, maxima)
    else:
        size, (shape, log_mean) = data.count, model.shape_and_log_mean(data)
        surplus = shape * (data.total / np.exp(log_mean) - size)
    fitted = stepped + (1 if model.power is None else 2)
    found["intervals"] = _compare("intervals", _periods(data), shape, size, surplus, fitted)
    return {name: check for name, check in found.items() if check is not None}


def _fitted_slopes(model: Model) -> int:
    return 0 if model.stress.known else len(model.links)


def is_filtered(model: Model, data: Readings) -> TypeGuard[NoisyGammaProcess]:
    """Whether noise or limits hide single increments, so that only the filter can check the fit."""
    return isinstance(model, NoisyGammaProcess) and bool(model.noise or data.sample.has_limits)


def true_paths(model: Model, data: Readings) -> list[np.ndarray] | None:
    """Each unit's times and estimated true levels, where the readings are not those levels."""
    return model.true_paths(model.reduce(data.sample)) if is_filtered(model, data) else None


def unplaced(model: Model, sample: Sample) -> np.ndarray:
    """Which increments have no place of their own in a probability plot."""
    assert sample.marks is not None
    limits = np.delete(sample.marks.side, sample.first + sample.unit[sample.first]) != 0
    if limits.any() or noise_of(model):
        return limits
    return censored(sample, resolution_of(model))[0]


def units_may_differ(model: Model, sample: Sample) -> float:
    """The p-value of a quick test between the units of a noisy fit; 0 if they were broken."""
    if not inspection(sample).has_path:  # one reading allows no such test, and is quick to fit
        return 0.0
    check = _of_scores(model, sample)["units"] if isinstance(model, NoisyGammaProcess) else None
    return check.p_value if check else 1.0


def _of_scores(model: NoisyGammaProcess, sample: Sample) -> dict[str, Check | None]:
    """Each reading's place in its predicted distribution gives an independent normal score."""
    data = model.reduce(sample)
    plain = (data.side == 0)[:, 1:][data.repeats[:, 1:] > 0]
    scores = ndtri(np.clip(model.probabilities(data)[0], 1e-12, 1 - 1e-12))[plain]
    return {
        "units": _analysis_of_variance("units", sample.unit[plain], scores),
        "intervals": _analysis_of_variance("intervals", _periods(sample)[plain], scores),
    }


def _of_noisy_readings(
    model: NoisyGammaProcess, sample: Sample, maxima: Maxima
) -> dict[str, Check]:
    found = {"curvature": _curvature(model, sample, maxima), "link": _link(model, sample)}
    found |= _of_scores(model, sample)
    if model.unit_spread is not None:
        found["units"] = _no_spread(model, sample, maxima)
    return {name: check for name, check in found.items() if check is not None}


def _analysis_of_variance(what: str, group: np.ndarray, scores: np.ndarray) -> Check | None:
    group = np.unique(group, return_inverse=True)[1]
    above, below = group.max(initial=0), scores.size - group.max(initial=0) - 1
    if above < 1 or below < 1:
        return None
    means = (np.bincount(group, scores) / np.bincount(group))[group]
    statistic = float((np.var(means) / above) / (np.var(scores - means) / below))
    return Check(
        f"Analysis of variance between {what}", statistic, float(fdtrc(above, below, statistic))
    )


def _periods(data: Readings | IntervalSums | Sample) -> np.ndarray:
    rank = np.unique(data.begin + data.end, return_inverse=True)[1]
    return rank * min(_MOST_PERIODS, rank.max() + 1) // (rank.max() + 1)


def _likelihood_ratio(
    model: Model, reduced: Any, rival: Model, theirs: Any, point: np.ndarray
) -> float | None:
    """Twice the gap in log-likelihood between a fit and a nested rival, whose best is at `point`.

    Each has the data as it reduces them.
    """
    if np.isnan(point).any():
        return None
    ours = model.estimator.loglik(model.point()[None], reduced)
    return 2 * abs((rival.estimator.loglik(point, theirs) - ours).item())


def _curvature(model: ExtendedGammaProcess, sample: Any, maxima: Maxima) -> Check | None:
    """The likelihood-ratio test of b = 1."""
    reduced, rival = (
        model.reduce(sample, by_time=True),
        replace(model, power=None if model.power else 1),
    )
    freedom = (reduced.count.sum() if isinstance(reduced, Statistics) else sample.end.size) - 2
    freedom -= _fitted_slopes(model)
    if freedom < 1 or np.ptp(sample.begin) == np.ptp(sample.end) == 0:
        return None
    if isinstance(model, NoisyGammaProcess):
        reduced = rival.reduce(sample)  # for its own first guess
    ratio = _likelihood_ratio(model, reduced, rival, reduced, maxima.of(rival, reduced))
    if ratio is None:
        return None
    # χ² gives too many false alarms in a small pilot. This F form tends to χ², and is exact
    # for a normal regression, which is the limit of large shapes.
    p_value = fdtrc(1, freedom, freedom * np.expm1(ratio / (freedom + 2)))
    return Check("Likelihood-ratio test of a straight path", ratio, float(p_value))


def _link(model: ExtendedGammaProcess, sample: Any) -> Check | None:
    """The likelihood-ratio test that log A is linear in the x's, in the same F form."""
    if not model.links or not (bent := stress_checks.with_bent_link(model, sample)):
        return None
    extra = len(bent[0].links) - _fitted_slopes(model)
    size = np.ravel(model.estimator.replicates(data := model.reduce(sample), "acceleration"))[0]
    freedom = size - 1 - len(bent[0].links) - (model.power is not None and not model.unit_spread)
    rival, theirs = bent[0], bent[0].reduce(bent[1])
    ratio = _likelihood_ratio(model, data, rival, theirs, rival.estimator.estimate_near(theirs))
    if ratio is None or freedom < 1:
        return None
    p_value = fdtrc(extra, freedom, freedom / extra * np.expm1(ratio / size))
    return Check("Likelihood-ratio test of the link", ratio, float(p_value))


def _no_spread(model: ExtendedGammaProcess, sample: Sample, maxima: Maxima) -> Check | None:
    """The likelihood-ratio test of a spread of 0.

    That is on the boundary, so if it is true the ratio is 0 half the time, and χ² otherwise.
    """
    ratio: float | None = 0.0
    if model.unit_spread:
        alike, reduced = model.but(unit_spread=0), model.reduce(sample)
        ratio = _likelihood_ratio(model, reduced, alike, reduced, maxima.of(alike, reduced))
    if ratio is None:
        return None
    p_value = float(chdtrc(1, ratio)) / 2 if ratio else 1.0
    return Check("Likelihood-ratio test of no spread between units", ratio, p_value)


def _surplus(model: ExtendedGammaProcess, sample: Sample) -> np.ndarray:
    """Each increment's score in log μ: k (z/μ − 1), or its expected value if z is censored."""
    shape, log_mean = model.shape_and_log_mean(sample)
    if model.unit_spread:  # each unit has its own mean
        delta, wear = (
            delta_of(model.unit_spread),
            sample.by_unit(model.rates(sample) * sample.increments[0]),
        )
        log_mean = log_mean + np.log((delta + wear) / (delta + sample.by_unit(shape)))[sample.unit]
    surplus = shape * np.expm1(sample.logs[0] - log_mean)
    if resolution := resolution_of(model):
        below = censored(sample, resolution)[0]
        surplus[below] = -log_below_slope(shape[below], np.log(resolution) - log_mean[below])
    return surplus


def _compare(
    what: str, group: np.ndarray, shape: Values, size: Values, surplus: Values, fitted: int
) -> Check | None:
    """Return an analysis of deviance: scatter between groups against scatter within them.

    A gamma variable's deviance has mean 2k (log k − ψ(k)), and is χ² with that many degrees of
    freedom as k → 0 and as k → ∞. At the maximum, the whole deviance equals its mean.
    `fitted` counts the parameters that have already absorbed differences between groups.
    """

    def freedom(k: Values) -> Values:
        return 2 * k * log_minus_digamma(k)

    shapes = np.bincount(group, size * shape)
    if not fitted < shapes.size < size.sum():
        return None
    ratio = np.maximum(1 + np.bincount(group, surplus) / shapes, np.finfo(float).eps)
    between, whole = 2 * shapes @ half_deviance(np.log(ratio)), size @ freedom(shape)
    of_groups = freedom(shapes).sum()
    above, below = of_groups - freedom(shapes.sum()) - (fitted - 1), whole - of_groups
    statistic = (between / above) / (max(whole - between, 1e-12) / below)
    p_value = fdtrc(above, below, statistic)
    return Check(f"Analysis of deviance between {what}", float(statistic), float(p_value))
