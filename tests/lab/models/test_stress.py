"""Stress: the likelihood and the information by independent routes, the fit, and its refusals."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import gdt
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.sample import Sample
from gdt.lab.plots.groups import _life_at
from tests.lab.planning import brute_groups

HOT = {"link": "arrhenius", "use": 40}
OVEN = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, **HOT)
CURVED = OVEN.but(alpha=0.05, gamma=-6, power=0.7)
TIMES = [300, 500, 1200, 1500]
CONSTANT = gdt.Design.equal_split(units=18, times=TIMES, stress_levels=[80, 100, 120])
STEPPED = gdt.Design.from_times(units=18, times=TIMES, stress=[[80], [80], [100], [120]])


def simulated(process, design, seed=0):
    rng = np.random.default_rng(seed)
    run = through_gauge(process, None).draw(rng, Sample.blank(design), 1)
    rows = {name: getattr(run, name) for name in ("unit", "begin", "end", "stress")}
    labels, start = tuple(map(str, range(design.units))), np.zeros(design.units)
    return gdt.Readings(labels=labels, increments=run.increments[0], start=start, **rows)


def plain_log_likelihood(process, readings):
    total, b = 0, process.power or 1
    for unit in range(len(readings.labels)):
        mine = readings.unit == unit
        kelvin, end = readings.stress[mine, 0] + 273.15, readings.end[mine]
        factor = np.exp(process.acceleration[0] * 11604.518 * (1 / 313.15 - 1 / kelvin))
        clock = process.stress_on == "clock"
        felt = np.cumsum(factor * np.diff(end, prepend=0)) if clock else end
        shape = process.alpha * np.diff(felt**b, prepend=0)
        scale = (1 if clock else factor**b) / process.rate

        def given_factor(w, z=readings.increments[mine], shape=shape, scale=scale):
            return stats.gamma.pdf(z, shape, scale=scale / w).prod()

        def weighted(w):
            delta = process.unit_spread**-2
            return given_factor(w) * stats.gamma.pdf(w, delta, scale=1 / delta)

        if process.unit_spread:
            total += np.log(integrate.quad(weighted, 0.05, 4, epsabs=0, limit=200)[0])
        else:
            total += np.log(given_factor(1))
    return total


@pytest.mark.parametrize("spread", [None, 0.2])
@pytest.mark.parametrize("on", ["clock", "size"])
@pytest.mark.parametrize("design", [CONSTANT, STEPPED], ids=["constant", "stepped"])
def test_the_likelihood_is_the_plain_formulas(design, on, spread):
    process = CURVED.but(stress_on=on, unit_spread=spread)
    readings = simulated(
        process, gdt.Design.from_groups(replace(g, units=2) for g in design.groups)
    )
    expected = plain_log_likelihood(process, readings)
    assert gdt.log_likelihood(process, readings) == pytest.approx(expected, abs=1e-6)
    faint = process.but(noise=1e-3 * readings.increments.min())
    assert gdt.log_likelihood(faint, readings) == pytest.approx(expected, abs=0.01)


@given(
    st.sampled_from(["clock", "size"]),
    st.one_of(st.none(), st.floats(0.4, 1.5)),
    st.lists(st.tuples(st.floats(10, 900), st.floats(41, 150)), min_size=1, max_size=5),
)
def test_the_information_is_the_plain_formulas(on, power, stages):
    process, (waits, levels) = OVEN.but(stress_on=on, power=power), np.transpose(stages)
    design = gdt.Design.from_times(units=1, times=waits.cumsum(), stress=levels[:, None])
    expected = brute_groups.information(process, waits.cumsum(), levels)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    found = gdt.fisher_information(process, design)
    assert found / scale == pytest.approx(expected / scale, abs=1e-5)


@pytest.mark.parametrize("on", ["clock", "size"])
@pytest.mark.parametrize(
    ("parts", "resolution", "units"),
    [({"unit_spread": 0.4}, None, 30_000), ({}, 0.5, 30_000), ({"noise": 0.3}, None, 3000)],
)
def test_a_stepped_tests_information_is_the_variance_of_its_scores(on, parts, resolution, units):
    process = CURVED.but(stress_on=on, **parts)
    model, one = through_gauge(process, resolution), replace(STEPPED, units=1)
    data = model.reduce(model.draw(np.random.default_rng(1), Sample.blank(one), units))
    steps = 1e-3 * np.eye(len(model.scales))[:, None]
    up, down = (model.at(model.point() + x).log_likelihood(data) for x in (steps, -steps))
    scores = (up - down) / 2e-3 / model.jacobian()[:, None]
    ratios = np.linalg.eigvals(
        np.linalg.solve(gdt.fisher_information(process, one, resolution), np.cov(scores))
    )
    assert ratios.real == pytest.approx(1, abs=10 / units**0.5)


@pytest.mark.parametrize("design", [CONSTANT, STEPPED], ids=["constant", "stepped"])
@pytest.mark.parametrize("on", ["clock", "size"])
def test_the_promised_variance_is_that_of_simulation(design, on):
    large = gdt.Design.from_groups(replace(g, units=10 * g.units) for g in design.groups)
    life = gdt.simulate(OVEN.but(stress_on=on), large, threshold=10, runs=2500)["quantile"]
    assert life.variance == pytest.approx(life.asymptotic_variance, rel=0.1)
    assert 0.93 < life.coverage < 0.97


def test_a_process_at_one_level_is_the_same_process():
    for process in (CURVED, CURVED.but(stress_on="size", unit_spread=0.3)):
        design = gdt.Design.from_times(units=4, times=TIMES, stress=95)
        readings = simulated(process, design)
        held = gdt.log_likelihood(process.at_stress(95), replace(readings, stress=None))
        assert held == pytest.approx(gdt.log_likelihood(process, readings))
    two = {"acceleration": [2, 0.1], "link": ["power", "exponential"], "use": [5, 20]}
    factor = gdt.GammaProcess(alpha=1, gamma=0, **two).acceleration_factor([15, 30])
    assert factor == pytest.approx(9 * np.e)


@pytest.mark.parametrize("on", ["clock", "size"])
def test_the_plotted_life_at_a_level_is_that_of_a_fit_for_use_there(on):
    readings = simulated(CURVED.but(stress_on=on), CONSTANT)
    form = {"path": "power", "link": "arrhenius", "stress_on": on, "warn": False}
    fit, there = (gdt.fit(readings, use=use, **form) for use in (40, 90))
    life = gdt.VOptimality(threshold=10, p=0.1)
    value, error = _life_at(fit, life, np.array([90.0]))
    assert value == pytest.approx(there.process.quantile(10, 0.1), rel=1e-5)
    assert value * error == pytest.approx(life.value(there.process, CONSTANT) ** 0.5, rel=1e-4)


def test_two_stresses_are_recovered_with_their_factors():
    links = {"link": ["arrhenius", "exponential"], "use": [40, 1000]}
    truth = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=[0.6, 0.001], **links)
    levels = [[80, 80, 110, 110], [1500, 3000, 1500, 3000]]
    design = gdt.Design.equal_split(units=40, times=TIMES, stress_levels=levels)
    fit = gdt.fit(simulated(truth, design), **links, warn=False)
    for name, value in zip(truth.scales, truth.parameters, strict=True):
        assert fit.intervals(level=0.999)[name].low < value < fit.intervals(level=0.999)[name].high
    for level, (_, low, high) in fit.acceleration_factors(level=0.999).items():
        assert low < truth.acceleration_factor(level) < high < 2 * low
    assert fit.to_dict()["acceleration"] == list(fit.process.acceleration) and "link" in fit.checks


def test_the_link_check_keeps_its_level_and_sees_a_bend():
    def p_value(seed, bend):
        readings = simulated(OVEN, CONSTANT, seed)
        named = np.where(readings.stress == 100, 100 + bend, readings.stress)
        return gdt.fit(replace(readings, stress=named), **HOT, warn=False).checks["link"].p_value

    assert 0.04 < np.mean([p_value(seed, 0) < 0.1 for seed in range(150)]) < 0.17
    assert p_value(0, 10) < 0.001


def test_two_levels_and_an_idle_stress_are_warned_of():
    design = gdt.Design.equal_split(units=12, times=TIMES, stress_levels=[80, 120])
    fit = gdt.fit(simulated(OVEN.but(acceleration=1e-9), design), **HOT, warn=False)
    assert "too few to check the link" in dict(fit.summary().rows)["link"]
    assert "do not show that the arrhenius" in " ".join(fit.warnings)


def at(levels, times=(1, 2, 3)):
    paths = np.random.default_rng(0).gamma(2, size=(len(levels), len(times))).cumsum(axis=1)
    return gdt.Readings.from_paths(times, paths, stress=levels)


@pytest.mark.parametrize(
    ("readings", "options", "complaint"),
    [
        (at([80] * 4), HOT, "one level, 80"),
        (at([80, -300, 80, 90]), HOT, "impossible temperature"),
        (at([80, 90] * 2), {"link": "arrhenius", "use": -274}, "impossible temperature"),
        (at([0, 5] * 2), {"link": "power", "use": 1}, "above 0"),
        (at([80, 90] * 2), {}, "one link"),
        (at([80, 90] * 2), {"link": "eyring", "use": 1}, "one of arrhenius"),
        (at([80, 90] * 2), {**HOT, "stress_on": "rate"}, "'clock' or 'size'"),
        (at([[80, 1], [90, 2]] * 3), {"link": ["power"] * 2, "use": [1, 1]}, "rise together"),
        (at([80, 90] * 3, [5]), {**HOT, "path": "power"}, "one time"),
        (replace(at([80, 90]), stress=None), HOT, "no stress to link"),
    ],
)
def test_what_the_data_cannot_show_is_refused(readings, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        gdt.fit(readings, **options)


def test_a_process_and_a_design_must_agree_on_stress():
    plain = gdt.Design.from_times(units=3, times=TIMES)
    for process, design in [(OVEN, plain), (OVEN.at_stress(80), CONSTANT)]:
        with pytest.raises(ValueError, match="The design has . stress"):
            gdt.fisher_information(process, design)
    with pytest.raises(ValueError, match="one level, 80"):
        gdt.DOptimality().value(OVEN, CONSTANT.groups[0])


RESISTORS = "Resistor.csv", {"start": 0, "select": "1-25,27-29"}, 50, 5
DEVICES = "DeviceB.csv", {}, 80, 0.5


@pytest.mark.parametrize(
    ("case", "on", "expected"),
    [
        (RESISTORS, "clock", [0.618111, -2.232685, 0.460886, 0.650145, -2.5939, 2452.7]),
        (RESISTORS, "size", [5.009789, -2.339605, 0.392835, 0.836722, -2.9965, 18926.8]),
        (DEVICES, "clock", [0.0212036, -8.163639, 0.692715, 0.500927, 1325.902, 35383]),
        (DEVICES, "size", [0.194168, -9.928960, 0.784481, 0.601615, 1445.944, 125043]),
    ],
)
def test_public_files_give_the_reference_fits(shared_data, case, on, expected):
    name, options, use, threshold = case
    readings = gdt.read_readings(shared_data / name, stress="DegreesC", **options)
    fit = gdt.fit(readings, path="power", link="arrhenius", use=use, stress_on=on, warn=False)
    found = [*fit.process.parameters, fit.log_likelihood, fit.process.quantile(threshold, 0.1)]
    assert found == pytest.approx(expected, rel=2e-5)
    said = str(fit.summary(threshold=threshold))
    if case is RESISTORS:
        assert "fits about as well" in said and "18,927" in said and "2,453" in said
    else:
        assert ('stress_on="size" fits better' in said) == (on == "clock")


def test_a_spread_that_absorbs_the_stress_is_refused_and_the_advice_works(shared_data):
    readings = gdt.read_readings(shared_data / "DeviceB.csv", stress="DegreesC")
    form = {"path": "power", "link": "arrhenius", "use": 80, "units_differ": True, "warn": False}
    with pytest.raises(ValueError, match='taken up the effect.*stress_on="size"'):
        gdt.fit(readings, **form)
    assert gdt.fit(readings, **form, stress_on="size").process.acceleration[0] > 0.55


@pytest.mark.parametrize(
    ("name", "options", "form", "count"),
    [
        ("MetalWear.csv", {"stress": "Weight (g)", "start": 0}, {"link": "power", "use": 5}, 96),
        (
            "LED-Asubset.csv",
            {"stress": ["DegreesC", "Current (mA)"], "start": "first"},
            {"link": ["arrhenius", "power"], "use": [40, 20]},
            1350,
        ),
    ],
)
def test_noisy_files_under_stress_are_fitted_whole(shared_data, name, options, form, count):
    readings = gdt.read_readings(shared_data / name, noise="estimate", **options)
    fit = gdt.fit(readings, **form, warn=False)
    assert fit.increments == count and readings.increments.min() < 0
    for name, value in zip(fit.process.scales, fit.process.parameters, strict=True):
        for other in (0.97 * value, 1.03 * value):
            moved = fit.process.but(**{name: other})
            assert gdt.log_likelihood(moved, readings) < fit.log_likelihood + 1e-3
