"""The work behind a noisy fit, counted and not timed: no repeats, no runaways, and no walks."""

from collections import Counter

import numpy as np
import pytest

import gdt
from gdt.lab.inference import direct_limits
from gdt.lab.models.gauge.estimator import NoisyEstimator

TIMES = np.arange(7.0)
PROCESS = gdt.GammaProcess(alpha=4, gamma=0)


def pilot(process, noise, units=8):
    wear = np.pad(process.sample_paths(TIMES[1:], units=units, seed=0), ((0, 0), (1, 0)))
    seen = wear + np.random.default_rng(1).normal(0, noise, wear.shape)
    return gdt.Readings.from_paths(TIMES, seen - seen[:, :1])


def counted(monkeypatch, method):
    """How often each model's estimator runs this method."""
    counts, run = Counter(), getattr(NoisyEstimator, method)

    def counting(estimator, *given):
        counts[tuple(estimator.model.scales)] += 1
        return run(estimator, *given)

    monkeypatch.setattr(NoisyEstimator, method, counting)
    return counts


def test_the_choice_and_the_checks_fit_each_model_once(monkeypatch):
    counts = counted(monkeypatch, "estimate")
    readings = pilot(PROCESS.but(unit_spread=0.5), 0.2)
    fit = gdt.fit(readings, model="auto", noise="estimate", warn=False)
    assert fit.process.unit_spread and {"curvature", "units"} <= set(fit.checks)
    assert list(counts.values()) == [1] * len(fit.candidates)


def test_a_search_stops_where_alpha_runs_away(monkeypatch):
    counts = counted(monkeypatch, "objective")
    fit = gdt.fit(pilot(PROCESS.but(alpha=1e6), 0.5, units=3), noise="estimate", warn=False)
    scatter = fit.process.variance(1) ** 0.5
    assert fit.process.noise / scatter == pytest.approx(20, rel=0.1) and counts.total() < 80


def test_a_candidate_that_is_given_up_is_named():
    fit = gdt.fit(pilot(PROCESS, 0, units=2), model="auto", warn=False)
    rows = dict(fit.comparison().rows)
    assert rows["straight, units differ"].startswith("given up. One or two units cannot show")


@pytest.mark.parametrize(("noise", "accuracy"), [(0, 1e-7), (0.3, 1e-3)])
def test_the_direct_limits_are_those_of_a_walk_along_the_profile(monkeypatch, noise, accuracy):
    def limits():
        options = {"path": "power", "noise": noise or None, "warn": False}
        fit = gdt.fit(pilot(PROCESS, noise), **options)
        return np.array([*fit.intervals().values(), fit.quantile(threshold=10)])[:, 1:]

    solve, solved = direct_limits.solve, []
    monkeypatch.setattr(direct_limits, "solve", lambda *x: solved.append(solve(*x)) or solved[-1])
    direct = limits()
    assert np.isfinite(solved).all()
    monkeypatch.setattr(direct_limits, "solve", lambda *x: np.nan * solve(*x))
    assert np.abs((limits() - direct) / np.diff(direct)).max() < accuracy
