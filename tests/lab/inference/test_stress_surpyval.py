"""Accelerated fits of simulated tests agree with SurPyval's, at constant and at stepped stress.

SurPyval's stress acts on the clock, through exp(coefficient × Z), so Z is the Arrhenius x.
Its `alpha` is ours, and its `beta` is the rate α·exp(−γ).
"""

import numpy as np
import pytest

import gdt

TIMES, UNITS, USE, THRESHOLD = 168.0 * np.arange(10), 18, 40, 10
LEVELS = np.array([80.0, 100.0, 120.0])
# From SurPyval 0.30: alpha, beta, the activation energy, and the 10% life in use.
RECORDED = {
    "constant": (0.0019687366, 15.685935, 0.59161392, 71833.383),
    "stepped": (0.0020720491, 16.300287, 0.59036096, 71066.428),
}


def arrhenius(celsius):
    return 11604.518 * (1 / (USE + 273.15) - 1 / (celsius + 273.15))


def simulated(kind):
    """Each unit's temperature up to each time, and its wear, drawn without gdt."""
    if kind == "constant":
        celsius = np.repeat(LEVELS, UNITS // 3)[:, None] + 0 * TIMES
    else:
        celsius = np.tile(np.repeat(LEVELS, [4, 3, 3]), (UNITS, 1))
    shapes = 0.002 * np.exp(0.6 * arrhenius(celsius[:, 1:])) * np.diff(TIMES)
    increments = np.random.default_rng(0).gamma(shapes, np.exp(-9) / 0.002)
    return celsius, np.pad(increments.cumsum(axis=1), [(0, 0), (1, 0)])


def columns(kind):
    celsius, wear = simulated(kind)
    unit = np.repeat(np.arange(UNITS), TIMES.size)
    return {"unit": unit, "time": np.tile(TIMES, UNITS), "C": celsius.ravel(), "wear": wear.ravel()}


def by_gdt(kind, folder):
    table, path = columns(kind), folder / "test.csv"
    np.savetxt(
        path, np.transpose([*table.values()]), "%.17g", ",", header=",".join(table), comments=""
    )
    fit = gdt.fit(gdt.read_readings(path, stress="C"), link="arrhenius", use=USE, warn=False)
    found = fit.process
    return found.alpha, found.rate, *found.acceleration, found.lifetime(THRESHOLD).ppf(0.1)


@pytest.mark.parametrize("kind", RECORDED)
def test_the_fit_agrees_with_surpyvals_recorded_one(kind, tmp_path):
    np.testing.assert_allclose(by_gdt(kind, tmp_path), RECORDED[kind], rtol=1e-5)


@pytest.mark.parametrize("kind", RECORDED)
def test_surpyval_gives_what_is_recorded(kind):
    degradation = pytest.importorskip("surpyval.degradation")
    unit, time, celsius, wear = columns(kind).values()
    model = degradation.GammaProcess.fit(
        time, wear, unit, threshold=THRESHOLD, Z=arrhenius(celsius), stress_ref=[0]
    )
    found = model.alpha, model.beta, *model.gamma, np.ravel(model.qf(0.1, Z=[0]))[0]
    np.testing.assert_allclose(found, RECORDED[kind], rtol=1e-5)
