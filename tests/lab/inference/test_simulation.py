"""Simulation against exact distributions, the asymptotic theory and `gdt.fit`."""

import json
import tracemalloc
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import gdt
from gdt import progress
from gdt.lab.models.gauge.censoring import rounded as through_rounding
from gdt.lab.models.sample import Sample

LED = gdt.GammaProcess(alpha=0.02817888, gamma=-2.072532)
CURVED = gdt.GammaProcess(alpha=0.4552, gamma=0.2062, power=0.5873)
TYPE_I = gdt.Design.periodic(units=6, inspections=25, duration=3311.1)
TYPE_II = gdt.Design.aperiodic(units=6, inspections=20, duration=3582.9, min_interval=5)
LIFE = {"threshold": 50, "p": 0.05}


@pytest.mark.parametrize(("design", "near"), [(TYPE_II, 190), (TYPE_I, 220)])
def test_example_2(design, near):
    life = gdt.simulate(LED, design, runs=10_000, **LIFE)["quantile"]
    assert life.variance == pytest.approx(near, rel=0.06)
    assert life.asymptotic_variance == pytest.approx(gdt.VOptimality(**LIFE).value(LED, design))


@pytest.mark.parametrize("alpha", [0.02, 1e10])
def test_gamma_has_its_exact_distribution(alpha):
    # γ̂ is the logarithm of one gamma variable, whose shape is α n T.
    design = gdt.Design.from_times(units=3, times=[1, 5, 20])
    found = gdt.simulate(gdt.GammaProcess(alpha=alpha, gamma=1), design, runs=20_000)["gamma"]
    shape = 60 * alpha
    assert abs(found.bias - special.digamma(shape) + np.log(shape)) < 3 * found.bias_error
    assert abs(found.variance - special.polygamma(1, shape)) < 3 * found.variance_error


def test_increments_that_underflow_are_still_fitted():
    design = gdt.Design.aperiodic(units=20, inspections=20, duration=10, min_interval=1e-8)
    found = gdt.simulate(gdt.GammaProcess(alpha=1, gamma=0), design)
    assert found.failed == 0
    assert found["alpha"].variance == pytest.approx(found["alpha"].asymptotic_variance, rel=0.1)


@pytest.mark.parametrize("process", [LED, CURVED])
@pytest.mark.parametrize("resolution", [None, 1.0])
def test_a_large_test_keeps_the_asymptotic_promise(process, resolution):
    design = gdt.Design.from_times(units=150, times=[5, 10, 100, 400])
    found = gdt.simulate(process, design, resolution=resolution, **LIFE)
    for each in found.quantities.values():
        assert abs(each.variance - each.asymptotic_variance) < 4 * each.variance_error
        assert abs(each.coverage - 0.95) < 4 * each.coverage_error


@pytest.mark.parametrize(
    ("process", "rounded"),
    [*product([LED, CURVED], [False, True]), (replace(LED, unit_spread=0.3), True)],
)
def test_each_run_is_what_fit_gives(process, rounded):
    design = gdt.Design.from_times(units=5, times=[5, 5.1, 100, 400])  # every run has ties
    found = gdt.simulate(
        process, design, runs=16, seed=4, resolution=0.5, rounded=rounded, level=0.6, **LIFE
    )
    drawn = process.draw(np.random.default_rng(4), Sample.blank(design), 16)
    lives = []
    for increments in drawn.increments:
        paths = increments.reshape(5, 4).cumsum(axis=1)
        readings = gdt.Readings.from_paths(
            design.times, np.round(2 * paths) / 2 if rounded else paths
        )
        path = "power" if process.power else "linear"
        differ = bool(process.unit_spread)
        fit = gdt.fit(readings, path=path, units_differ=differ, resolution=0.5, warn=False)
        lives.append(fit.quantile(level=0.6, **LIFE))
    life, low, high = np.array(lives).T
    assert found["quantile"].estimates == pytest.approx(life, rel=1e-6)
    truth = found["quantile"].truth
    assert found["quantile"].coverage == np.mean((low < truth) & (truth < high))


def test_the_gauge_rounds_readings_and_not_increments():
    groups = [gdt.Design.periodic(units=1, inspections=m, duration=1) for m in (3, 2)]
    exact = Sample.blank(gdt.Design.from_groups(groups)).filled(np.array([[0.4] * 4 + [1.3]]))
    assert through_rounding(exact, 1.0).increments.tolist() == [[0, 1, 0, 0, 2]]


def test_censoring_one_step_increments_removes_the_bias_of_rounding():
    options = {"resolution": 0.1, "rounded": True, **LIFE}
    assert gdt.simulate(LED, TYPE_II, censor_below=0.15, **options)["quantile"].coverage > 0.92


@given(
    st.floats(-12, 12),
    st.sampled_from([1e-9, 0.05, 0.5, 0.999]),
    st.sampled_from([None, 0.6]),
    st.sampled_from([None, 1e-12, 0.3]),
)
def test_quantiles_in_a_batch_agree_with_the_lifetime(log_threshold, p, power, spread):
    process, threshold = replace(LED, power=power, unit_spread=spread), 10**log_threshold
    batch, lifetime = process.at(process.point()[None]), process.lifetime(threshold)
    assert np.log(batch.quantile(threshold, p)) == pytest.approx(np.log(lifetime.ppf(p)), abs=1e-7)


def test_monte_carlo_errors_match_the_scatter_between_seeds():
    design = gdt.Design.periodic(units=12, inspections=5, duration=250)
    found = [gdt.simulate(LED, design, runs=300, seed=seed)["alpha"] for seed in range(150)]
    for name in ("variance", "bias", "coverage"):
        stated = np.mean([getattr(each, f"{name}_error") for each in found])
        assert np.std([getattr(each, name) for each in found]) == pytest.approx(stated, rel=0.2)


def test_failed_runs_are_counted():
    design = gdt.Design.periodic(units=2, inspections=2, duration=10)
    with pytest.warns(gdt.FitWarning, match="no finite estimate"):
        found = gdt.simulate(LED, design, resolution=0.5, runs=4000)
    nothing_seen = special.gammainc(5 * LED.alpha, 0.5 * LED.rate) ** 4
    assert found.failed / found.runs == pytest.approx(nothing_seen, abs=0.025)
    assert np.isnan(found["alpha"].estimates).sum() == found.failed
    assert f"{found.failed:,}, left out" in str(found)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["failed"] == found.failed


def test_memory_grows_only_by_the_estimates():
    tracemalloc.start()
    gdt.simulate(LED, TYPE_I, runs=40_000, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15e6  # the increments alone would take 48 MB


def test_progress(capsys, monkeypatch):
    calls = []
    gdt.simulate(LED, TYPE_I, progress=lambda done, runs: calls.append(done / runs))
    assert calls == sorted(calls) and calls[0] < calls[-1] == 1
    # The painter's first line is taken as it starts, so that no race decides the test.
    monkeypatch.setattr(progress, "_paint", lambda tasks, done, wait: print(tasks[0]))
    gdt.simulate(LED, TYPE_I, progress=False)
    assert capsys.readouterr().out == ""
    gdt.simulate(LED, TYPE_I)
    assert capsys.readouterr().out == "Simulating\n"


@pytest.mark.parametrize(
    ("process", "size", "options", "complaint"),
    [
        (LED, (2.5, 4), {}, "integer=True"),
        (LED, (1, 1), {}, "give from 2"),
        (LED.parameters, (5, 4), {}, "like fit.process"),
        (LED, (10**6, 100), {}, "10,000,000"),
        (CURVED, (5, 1), {}, "cannot show a curved path"),
        (LED, (5, 4), {"runs": 1.5}, "runs is 1.5"),
        (LED, (5, 4), {"runs": 10**9}, "at most"),
        (LED, (5, 4), {"seed": -1}, "seed is -1"),
        (LED, (5, 4), {"rounded": True}, "give a resolution"),
        (LED, (5, 4), {"resolution": 1e4}, "finer resolution"),
        (LED, (5, 4), {"resolution": 1, "rounded": True, "censor_below": 0}, "censor_below"),
    ],
)
def test_bad_input(process, size, options, complaint):
    design = gdt.Design.periodic(units=size[0], inspections=size[1], duration=100)
    with pytest.raises(ValueError, match=complaint):
        gdt.simulate(process, design, **options)
