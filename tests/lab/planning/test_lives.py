"""Planning from two lives. The lives are checked with SciPy's distributions alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gdt

LIVES = {0.1: 3000, 0.5: 4000}
LIFE = gdt.VOptimality(threshold=1, p=0.1)
COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
LIMITS = {"min_interval": 168, "schedule": "periodic"}


def failed_by(process, times, threshold):
    shape = process.alpha * np.array(times, float) ** (process.power or 1)
    cut = threshold * process.alpha * np.exp(-process.gamma)
    if not process.unit_spread:
        return stats.gamma.sf(cut, shape)
    delta = process.unit_spread**-2
    return stats.betaprime.sf(cut / delta, shape, delta)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    first=st.floats(0.1, 1e6),
    ratio=st.floats(1.2, 2.4),
    power=st.sampled_from([None, 0.5, 2.0]),
    spread=st.sampled_from([None, 0, 0.05]),
    threshold=st.floats(0.01, 100),
)
def test_the_process_has_both_lives(first, ratio, power, spread, threshold):
    times = first, first * ratio
    lives = gdt.Lives({0.5: times[1], 0.1: times[0]}, power=power, unit_spread=spread)
    found = failed_by(lives.process(threshold), times, threshold)
    assert found == pytest.approx([0.1, 0.5], rel=1e-7)


def test_lives_too_far_apart_for_a_straight_path_suit_one_that_slows():
    lives = gdt.Lives({0.1: 100, 0.5: 1000}, power=0.5)  # an exponential life has a ratio of 6.6
    assert failed_by(lives.process(), [100, 1000], 1) == pytest.approx([0.1, 0.5])


def test_the_plan_is_good_for_either_scatter_and_states_the_worst_precision():
    kinds = [gdt.Lives(LIVES, unit_spread=0).process(), gdt.Lives(LIVES).process()]
    own = [gdt.optimal_plan(x, LIFE, COSTS, integer=True, **LIMITS) for x in kinds]

    def worst(design):
        return min(plan.objective / LIFE.value(plan.process, design) for plan in own)

    report = gdt.plan_test(gdt.Lives(LIVES), LIFE, COSTS, **LIMITS)
    assert worst(report.design) > 0.85 > max(worst(plan.design) for plan in own)
    assert report.plan.worst_efficiency == pytest.approx(worst(report.design), abs=0.01)
    mixed = gdt.Lives(LIVES, unit_spread=kinds[1].unit_spread * (0.5 / 0.95) ** 0.5).process()
    variances = [LIFE.value(x, report.design) for x in (*kinds, mixed)]
    assert report.life.standard_error**2 == pytest.approx(max(variances))
    assert any("good for both" in warning for warning in report.warnings)


@pytest.mark.parametrize(
    ("lives", "parts", "cause"),
    [
        ({0.1: 3000}, {}, "two different shares"),
        ({0.9: 3000, 0.5: 4000}, {}, "not the share that survives"),
        ({10: 3000, 50: 4000}, {}, "between 0 and 1"),
        (LIVES, {"alpha": 1}, "stand in for alpha"),
        (LIVES, {"unit_spread": 0.3}, "less than 0.21"),
        ({0.1: 100, 0.5: 1000}, {}, "too far apart"),
    ],
)
def test_lives_that_no_process_has_are_refused(lives, parts, cause):
    with pytest.raises(ValueError, match=cause):
        gdt.Lives(lives, **parts).process()
