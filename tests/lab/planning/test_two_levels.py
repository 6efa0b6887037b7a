"""The quick search for two levels of stress, against exhaustion and the general search."""

from dataclasses import replace

import numpy as np
import pytest

import gdt
from gdt.lab.planning import solve
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.search.layout import Layout, Stage, StressRange
from gdt.lab.planning.search.loss import DesignLoss
from gdt.lab.planning.search.tuning import with_round_levels
from gdt.lab.planning.two_levels import best_two_levels
from tests.lab.planning import brute_groups as brute
from tests.lab.planning.random_stress import KINDS, evolved, problem
from tests.lab.planning.test_group_plans import COSTS, HOT, LIFE, OVEN


def quick(process, criterion, costs, **options):
    kind = Problem(process=process, criterion=criterion, costs=costs, **options).space()
    settings = kind.stress_ranges[0].settings()
    if best := best_two_levels(process, criterion, kind.limits, kind.periodic, settings):
        assert best.objective == pytest.approx(criterion.value(process, best.design), rel=1e-8)
    return best and best.design


@pytest.fixture
def general(monkeypatch):
    monkeypatch.setattr(solve, "best_two_levels", lambda *_: None)
    return gdt.optimal_plan


@pytest.mark.parametrize("stress_on", ["clock", "size"])
@pytest.mark.parametrize("criterion", [LIFE, gdt.DOptimality()])
def test_no_pair_of_whole_degrees_does_better(stress_on, criterion):
    process, costs = OVEN.but(stress_on=stress_on), replace(COSTS, inspection=90, budget=3000)
    levels, best = np.arange(60.0, 121), np.inf
    cool, hot = np.triu_indices(levels.size, 1)
    for m in range(1, 7):
        for n in range(2, int(brute.affordable(costs, m, m, 24 * m)) + 1):
            ends = np.append(24 * np.arange(1, m), (3000 - n * (150 + 90 * m)) / 1.5)
            each = brute.information(process, ends + 0 * levels[:, None], levels[:, None])
            k = np.arange(1, n)[:, None, None, None]
            best = min(best, brute.least(k * each[cool] + (n - k) * each[hot], process, criterion))
    found = quick(process, criterion, costs, min_interval=24, stress_range=(60, 120))
    assert criterion.value(process, found) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_the_two_searches_agree(general, seed):
    asked, options = problem(seed)
    options["schedule"] = ["aperiodic", "periodic"][seed % 2]
    found, (process, criterion, costs) = quick(*asked, **options), asked
    assert costs.of(found) <= costs.budget * (1 + 1e-12)
    assert found.units <= (options["max_units"] or np.inf)
    assert found.duration <= (options["max_duration"] or np.inf)
    assert found.intervals.min() >= options["min_interval"] * (1 - 1e-9)
    assert 0.99 < criterion.value(process, found) / general(*asked, **options).objective < 1.001


def test_a_test_that_should_end_early_goes_to_the_general_search():
    """The life rests on α, inspections are dear and time is cheap, so a long wait does harm."""
    asked = OVEN.but(stress_on="size"), gdt.VOptimality(threshold=0.001, p=0.1)
    costs = gdt.Costs(unit=1, inspection=290, time=1e-4, budget=6000)
    options = {"schedule": "periodic", **HOT}
    assert quick(*asked, costs, **options) is None
    assert gdt.optimal_plan(*asked, costs, **options).cost < costs.budget - 100


def test_the_general_search_finds_the_optimum_of_many_short_intervals(general):
    process = OVEN.but(alpha=0.0002, acceleration=0.8)
    costs = gdt.Costs(unit=290, inspection=3.4, time=0.8, budget=42000)
    options = {"min_interval": 13, "max_duration": 575, "stress_range": (60, 120)}
    asked = process, gdt.VOptimality(threshold=1, p=0.1), costs
    plan = general(*asked, **options)
    assert plan.design.inspections == 44
    assert plan.objective < 1.001 * evolved("constant", asked, options | {"max_units": None})


def test_levels_that_meet_at_the_level_of_use_are_not_just_rounded_apart(general):
    asked = OVEN.but(stress_on="size"), LIFE, COSTS
    wide, narrow = (general(*asked, min_interval=24, stress_range=(x, 120)) for x in (25, 40))
    assert wide.objective < 1.01 * narrow.objective


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_evolution_finds_nothing_much_better(kind, seed):
    asked, options = problem(seed)
    plan = gdt.optimal_plan(*asked, **options, **KINDS[kind])
    assert 0.9 < plan.objective / evolved(kind, asked, options) < 1.005


def test_settings_are_round_and_keep_the_ends():
    assert StressRange(*OVEN.stress.links, 40.5, 120).settings().tolist() == [40.5, *range(41, 121)]
    volts = StressRange(OVEN.stress.links[0]._replace(name="power", use=5), 5, 10).settings()
    assert volts.size > 50 and np.array_equal(volts, volts.round(2))


def test_levels_that_meet_at_the_end_of_the_range_get_two_settings():
    """A stress that slows the wear can draw both free levels to the level of use."""
    options = {"process": OVEN, "criterion": LIFE, "costs": COSTS, **HOT}
    kind, stages = Problem(**options).space(), (Stage(1, 2000.0),)
    met = Layout(np.inf, kind, np.array([18.0, 1]), stages, np.zeros((2, 1)))
    apart = with_round_levels(DesignLoss([OVEN], LIFE, np.ones(1)), met)
    assert apart.settings.ravel().tolist() == [40, 41] and apart.loss < np.inf
