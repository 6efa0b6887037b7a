"""The choice of model, and what a fit says of the models that it is not."""

import numpy as np
import pandas as pd
import pytest

import gdt
from gdt.lab.inference import choice

TIMES = 100.0 * np.arange(1, 11)
PLAIN = gdt.GammaProcess(alpha=0.05, gamma=-4)
TRUTHS = {
    "straight": PLAIN,
    "curved": PLAIN.but(alpha=0.4, gamma=-2, power=0.7),
    "straight, units differ": PLAIN.but(unit_spread=0.3),
    "curved, units differ": PLAIN.but(alpha=0.4, gamma=-2, power=0.7, unit_spread=0.3),
    "straight, noise": PLAIN.but(alpha=0.2, noise=0.4),
}


def pilot(process, seed):
    rng = np.random.default_rng(seed)
    levels = np.pad(process.sample_paths(TIMES, units=20, seed=rng), ((0, 0), (1, 0)))
    levels += rng.normal(0, process.noise or 0, levels.shape)
    return gdt.Readings.from_paths([0, *TIMES], levels - levels[:, :1])


def chosen(process, seed):
    readings = pilot(process, seed)
    noise = "estimate" if readings.increments.min() < 0 else None  # as the command line does
    return str(gdt.fit(readings, model="auto", noise=noise, warn=False).estimation.form)


@pytest.mark.parametrize("name", TRUTHS)
def test_the_true_model_is_found_nine_times_in_ten(name):
    runs = 10 if "noise" in name else 30
    assert np.mean([chosen(TRUTHS[name], seed) == name for seed in range(runs)]) >= 0.9


def test_the_table_has_each_models_own_fit_and_keeps_what_was_asked_for():
    readings = pilot(PLAIN, 0)
    fit = gdt.fit(readings, model="auto", path="power")
    assert {each.process.power is not None for each in fit.candidates} == {True}
    rows = choice.as_rows(fit.estimation.candidates, gdt.VOptimality(threshold=20, p=0.1))
    alone = gdt.fit(readings, path="power", units_differ=True)
    assert rows[1]["bic"] == pytest.approx(4 * np.log(200) - 2 * alone.log_likelihood)
    assert rows[1]["life"] == pytest.approx(alone.process.quantile(20, 0.1))
    assert "(chosen)" in str(fit.comparison(threshold=20))
    with pytest.raises(ValueError, match='model="auto"'):
        alone.comparison()


@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_the_ranking_of_a_censored_fit_and_a_noisy_one_is_the_same_in_any_unit(unit):
    paths = PLAIN.but(alpha=0.03).sample_paths(TIMES, units=6, seed=0)
    paths[0, 3:] -= paths[0, 3] - paths[0, 2]

    def gap(unit):
        readings = gdt.Readings.from_paths(TIMES, paths * unit)
        options = {"resolution": 0.01 * unit, "warn": False}
        exact, noisy = (gdt.fit(readings, noise=x, **options) for x in (None, 0.05 * unit))
        return choice.bic(exact.estimation) - choice.bic(noisy.estimation)

    assert gap(unit) == pytest.approx(gap(1), abs=0.01)


def test_it_says_when_no_model_fits():
    steps = np.diff(PLAIN.sample_paths(TIMES, units=20, seed=0), prepend=0)
    steps[:, 4:6] *= 2.5
    fit = gdt.fit(gdt.Readings.from_paths(TIMES, steps.cumsum(axis=1)), model="auto", warn=False)
    assert any(text.startswith("None of the models fits") for text in fit.warnings)
    assert gdt.fit(pilot(TRUTHS["curved, units differ"], 0), model="auto").warnings == ()


def test_the_default_stays_the_papers_and_names_the_better_models_life():
    readings = pilot(TRUTHS["straight, units differ"], 0)
    fit, better = (gdt.fit(readings, units_differ=x, warn=False) for x in (False, True))
    life = f"{better.process.quantile(30, 0.1):.4g}"
    assert fit.process.unit_spread is None
    said = [text for label, text in fit.summary(threshold=30).rows if label == "warning"]
    assert any("units_differ=True fits better" in text and life in text for text in said)


def test_the_levels_of_use_may_be_an_array():
    options = {"link": ["arrhenius", "power"], "use": [40, 40]}
    process, rng = PLAIN.but(acceleration=[0.3, 2], **options), np.random.default_rng(0)
    rows = [
        {"unit": unit, "time": time, "reading": wear, "heat": levels[0], "damp": levels[1]}
        for unit, levels in enumerate([(60, 50), (60, 70), (90, 50), (90, 70)] * 3)
        for time, wear in zip(
            TIMES, process.at_stress(levels).sample_paths(TIMES, units=1, seed=rng)[0], strict=True
        )
    ]
    readings = gdt.read_readings(pd.DataFrame(rows), stress=["heat", "damp"], start=0)
    as_lists = gdt.fit(readings, warn=False, **options)
    as_arrays = gdt.fit(readings, warn=False, **{name: np.array(x) for name, x in options.items()})
    assert as_arrays.warnings == as_lists.warnings
    assert any('link="arrhenius" and link="exponential"' in text for text in as_arrays.warnings)
