"""The life's interval after `model="auto"` allows for the models that were not ruled out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gdt
from gdt.lab.inference import widest
from gdt.lab.inference.diagnostics import hidden_noise

LAMPS = gdt.GammaProcess(alpha=0.021, gamma=-5.2)
OVENS = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, link="arrhenius", use=40)
PILOT = gdt.Design.periodic(units=8, inspections=6, duration=1008)


def bent(power):
    """The lamps on a curved path, with the same mean and scatter at the end of the pilot."""
    factor = PILOT.duration ** (1 - power)
    return LAMPS.but(alpha=LAMPS.alpha * factor, gamma=LAMPS.gamma + np.log(factor), power=power)


def simulated(truth, design, rng):
    """The readings of one test, read as `--model auto` reads a file."""
    rows = []
    for number, group in enumerate(design.groups):
        level = group.levels[0, 0] if truth.acceleration else 0
        process = truth.at_stress(level) if truth.acceleration else truth
        paths = process.sample_paths(group.times, units=group.units, seed=rng)
        paths = np.pad(paths, ((0, 0), (1, 0)))
        paths += rng.normal(0, truth.noise or 0, paths.shape)
        if not truth.acceleration:
            return gdt.Readings.from_paths([0, *group.times], paths - paths[:, :1])
        rows += [
            {"unit": f"{number}-{unit}", "time": time, "reading": wear, "heat": level}
            for unit, path in enumerate(paths)
            for time, wear in zip([0, *group.times], path, strict=True)
        ]
    return gdt.read_readings(pd.DataFrame(rows), stress="heat", noise="auto")


def fitted(truth, design, rng, **options):
    readings = simulated(truth, design, np.random.default_rng(rng))
    if truth.noise and readings.increments.min() < 0:
        options["noise"] = "estimate"
    if truth.acceleration:
        options |= {"link": truth.link, "use": truth.use}
    return gdt.fit(readings, model="auto", warn=False, **options)


def row(fit, threshold=20):
    return dict(fit.summary(threshold=threshold).rows)["model"]


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_interval_spans_those_of_the_chosen_model_and_the_widest(level):
    fit, life = fitted(LAMPS, PILOT, 0), {"threshold": 20, "level": level}
    chosen = gdt.fit(fit.data).quantile(**life)
    wide = gdt.fit(fit.data, path="power", units_differ=True).quantile(**life)
    assert wide.high - wide.low > 1.5 * (chosen.high - chosen.low)
    both = chosen.estimate, min(chosen.low, wide.low), max(chosen.high, wide.high)
    assert fit.quantile(**life) == pytest.approx(both)


def test_it_holds_the_life_that_a_hidden_curve_takes_from_the_chosen_model():
    truth = bent(0.85)
    fits = [fitted(truth, PILOT, seed) for seed in range(1000, 1008)]

    def held(fit):
        _, low, high = fit.quantile(threshold=20)
        return low < truth.quantile(20, 0.1) < high

    hidden = [fit for fit in fits if fit.process.power is None]
    assert all(map(held, hidden))
    assert sum(not held(gdt.fit(fit.data, warn=False)) for fit in hidden) >= 2


def test_the_summary_says_what_is_taken_as_known():
    fit = fitted(LAMPS, PILOT, 0)
    assert row(fit).endswith("allows for a curved path and units that differ")
    assert row(gdt.fit(fit.data)).startswith("taken as known")


def test_it_says_what_two_units_cannot_show():
    fit = fitted(LAMPS, gdt.Design.periodic(units=2, inspections=6, duration=1008), 0)
    assert widest.allowed_for(fit.estimation) == ["power"]
    assert "cannot show units that differ" in row(fit)


STEADY = LAMPS.but(alpha=0.2)  # its readings do not go back, even with noise
UNEVEN = gdt.Design.from_times(units=16, times=[216, 984, 2136])


def signs_of_noise(noise, seeds):
    for seed in seeds:
        readings = simulated(STEADY.but(noise=noise), UNEVEN, np.random.default_rng(seed))
        yield hidden_noise.p_value(gdt.fit(readings, warn=False).process, readings.sample)


def test_the_sign_of_noise_has_its_level_and_finds_most_that_matters():
    alarms = sum(p < widest.NOISE_HINT for p in signs_of_noise(0, range(150)))
    assert stats.binomtest(alarms, 150, widest.NOISE_HINT).pvalue > 0.01
    assert np.mean([p < widest.NOISE_HINT for p in signs_of_noise(0.18, range(40))]) > 0.7


def test_noise_is_allowed_for_though_it_was_not_chosen():
    fit = fitted(STEADY.but(noise=0.16), UNEVEN, 3)
    assert not any(each.process.noise for each in fit.candidates)
    assert widest.allowed_for(fit.estimation) == ["power", "unit_spread", "noise"]


def under_stress(levels, **options):
    design = gdt.Design.equal_split(units=8, times=[300, 600, 900], stress_levels=levels)
    return fitted(OVENS, design, 0, **options)


def test_both_places_of_stress_are_allowed_for_until_one_is_ruled_out():
    close = under_stress([110, 120])
    _, low, high = close.quantile(threshold=10)
    for place in "clock", "size":
        options = {"link": "arrhenius", "use": 40, "path": "power", "units_differ": True}
        alone = gdt.fit(close.data, stress_on=place, warn=False, **options).quantile(threshold=10)
        assert low <= alone.low and alone.high <= high
    assert "stress_on" in widest.allowed_for(close.estimation)
    for fit in under_stress([60, 120]), under_stress([110, 120], stress_on="clock"):
        assert "stress_on" not in widest.allowed_for(fit.estimation)
