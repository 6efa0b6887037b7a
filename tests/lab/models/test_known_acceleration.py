"""A known acceleration, against the plain model on a faster clock and against the free one."""

from pathlib import Path

import numpy as np
import pytest

import gdt

HEAT = {"link": "arrhenius", "use": 40, "warn": False}
OVEN = Path(__file__).parents[1] / "readings" / "cases" / "one_oven.csv"
OVENS = Path(__file__).parents[3] / "data" / "simulated_ovens.csv"
FACTOR = np.exp(0.8 * 11604.518 * (1 / 313.15 - 1 / 373.15))


@pytest.mark.parametrize(
    "form", [{}, {"path": "power"}, {"units_differ": True}, {"noise": 0.2}, {"model": "auto"}]
)
def test_one_oven_is_the_plain_fit_on_a_faster_clock(form):
    plain = gdt.fit(gdt.read_readings(OVEN), warn=False, **form)
    known = gdt.fit(gdt.read_readings(OVEN, stress=2), acceleration=0.8, **HEAT, **form)
    lives = [np.array(fit.quantile(threshold=30)) for fit in (known, plain)]
    np.testing.assert_allclose(lives[0], FACTOR * lives[1], rtol=2e-3 if "noise" in form else 1e-5)


def test_the_fitted_energy_as_known_gives_the_same_fit_and_a_wrong_one_is_named():
    readings = gdt.read_readings(OVENS, stress=2)
    free = gdt.fit(readings, **HEAT)
    known = gdt.fit(readings, acceleration=free.process.acceleration, **HEAT)
    assert known.process.parameters == pytest.approx(free.process.parameters[:2], rel=1e-5)
    information = np.linalg.inv(free.covariance)[:2, :2]
    np.testing.assert_allclose(np.linalg.inv(known.covariance), information, rtol=1e-4)
    wrong = gdt.fit(readings, acceleration=1, **HEAT)
    assert "do not follow the acceleration" in wrong.warnings[0]


@pytest.mark.parametrize("options", [{}, {"destructive": True}, {"max_chambers": 1}])
@pytest.mark.parametrize("stresses", [1, 2])
def test_a_plan_has_one_level_and_is_the_plain_plan_there(stresses, options):
    stress = {"acceleration": [0.6, 1], "link": ["arrhenius", "power"], "use": [40, 2]}
    stress = {name: values[:stresses] for name, values in stress.items()}
    process = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration_known=True, **stress)
    life = gdt.VOptimality(threshold=10, p=0.1)
    costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    options = options | {"min_interval": 24, "schedule": "periodic"}
    ranges = [(60, 120), (2, 3)][:stresses]
    plan = gdt.plan_test(process, life, costs, stress_range=ranges, **options)
    assert plan.design.levels.tolist() == [[120, 3][:stresses]]
    plain = gdt.plan_test(process.at_stress(plan.design.levels[0]), life, costs, **options)
    assert plan.life.precision == pytest.approx(plain.life.precision, rel=1e-4)
