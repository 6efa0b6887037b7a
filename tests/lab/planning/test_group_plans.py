"""Accelerated, stepped and destructive plans, and plans on a grid, against exhaustion."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gdt
from gdt.lab.planning.problem import Problem
from gdt.lab.planning.search.layout import Layout, Stage
from gdt.lab.planning.search.loss import DesignLoss
from gdt.lab.planning.search.tuning import on_time_grid
from tests.lab.planning import brute_groups as brute
from tests.lab.planning import random_stress

COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
OVEN = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, link="arrhenius", use=40)
LIFE, HOT = gdt.VOptimality(threshold=10, p=0.1), {"stress_range": (40, 120), "min_interval": 24}
LAMP, EARLY = gdt.GammaProcess(alpha=0.03, gamma=-5.3), gdt.VOptimality(threshold=2, p=0.01)
WEEKS = {"min_interval": 168, "time_step": 168, "max_duration": 168 * 10}


def described(design):
    return [
        (g.units, g.stress is not None and g.stress[0, 0], round(g.duration, 1))
        for g in design.groups
    ]


def test_the_reference_plans():
    plan = gdt.optimal_plan(OVEN, LIFE, COSTS, **HOT)
    assert described(plan.design) == [(17, 71, 1998.7), (2, 120, 1998.7)]
    assert plan.objective == pytest.approx(4.1919e7, rel=2e-5) and plan.design.inspections == 1
    plan = gdt.optimal_plan(LAMP, EARLY, COSTS, min_interval=24, destructive=True)
    assert described(plan.design) == [(6, False, 24), (25, False, 734.7)]
    assert plan.objective == pytest.approx(595.52, rel=2e-5) and plan.cost == 6000


def problem(seed, stressed):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    power = rng.choice([None, between(0.5, 1.4)])
    scale = 1000 ** (1 - (power or 1))
    process = LAMP.but(alpha=between(0.001, 0.05) * scale, gamma=np.log(scale) - 5.3, power=power)
    if stressed:
        stress = {"acceleration": between(0.3, 0.9), "stress_on": ["clock", "size"][seed % 2]}
        process = OVEN.but(alpha=process.alpha / 5, gamma=process.gamma - 3, power=power, **stress)
    life = gdt.VOptimality(threshold=between(1, 20), p=0.1)
    prices = {"unit": between(80, 300), "inspection": between(8, 60), "time": between(0.5, 2)}
    extras = {"visit": rng.choice([0, between(20, 200)]), "chamber": rng.choice([0, 200])}
    costs = gdt.Costs(**prices, **extras, budget=between(2500, 6000))
    return process, gdt.DOptimality() if rng.random() < 0.25 else life, costs


def planned(asked, **options):
    plan = gdt.optimal_plan(*asked, **WEEKS, **options)
    assert asked[2].of(plan.design) <= asked[2].budget * (1 + 1e-12)
    assert not (plan.design.times % 168).any() and plan.design.duration <= 1680
    return plan.objective


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("schedule", ["aperiodic", "periodic"])
def test_a_plan_on_a_grid_is_the_best_on_it(seed, schedule):
    asked = problem(seed, stressed=False)
    best = brute.one_group(*asked, 168, 10, 10, periodic=schedule == "periodic")
    assert planned(asked, schedule=schedule) == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_no_design_on_a_coarse_grid_beats_a_plan_of_groups(seed):
    asked, levels, hot = problem(seed, True), np.arange(60, 121, 10.0), {"stress_range": (60, 120)}
    assert planned(asked, **hot) < 1.001 * brute.two_levels(*asked, 168, 10, 3, levels)
    assert planned(asked, **hot, max_chambers=1) < 1.001 * brute.one_step(
        *asked, 168, 10, 4, levels
    )
    asked = problem(seed, False)
    assert planned(asked, destructive=True) < 1.001 * brute.three_times(*asked, 168, 10)


@settings(max_examples=25)
@given(st.floats(5, 200), st.floats(1, 300), st.floats(0, 300), st.sampled_from([None, 0.2]))
def test_the_exact_search_on_a_grid_is_that_of_every_design(step, least, visit, spread):
    process, costs = LAMP.but(unit_spread=spread), replace(COSTS, visit=visit, inspection=40)
    options = {"min_interval": least, "time_step": step, "max_duration": 1000 + 10 * step}
    plan = gdt.optimal_plan(process, EARLY, costs, schedule="periodic", **options)
    assert not plan.numerical and plan.design.intervals.min() >= least * (1 - 1e-9)
    assert plan.design.times / step == pytest.approx(np.round(plan.design.times / step))
    m, wait = plan.design.inspections, plan.design.intervals[0]
    for count in range(max(m - 3, 2 if spread else 1), m + 4):
        for length in wait + step * np.arange(-3, 4):
            units = brute.affordable(costs, count, count, count * length)
            if length >= least and count * length <= options["max_duration"] and units >= 3:
                rival = gdt.Design.periodic(units=units, inspections=count, duration=count * length)
                assert EARLY.value(process, rival) >= plan.objective * (1 - 1e-9)


def test_the_price_of_a_visit_moves_a_fractional_plan_too():
    free, priced = (
        gdt.optimal_plan(LAMP, EARLY, replace(COSTS, visit=x), min_interval=24) for x in (0, 200)
    )
    assert priced.design.inspections < free.design.inspections / 2
    assert priced.costs.by_item(priced.design)["visits"] == 200 * priced.design.inspections
    assert priced.cost == 6000


@pytest.mark.parametrize(
    ("process", "options"),
    [
        (OVEN, HOT),
        (OVEN.but(power=0.9), HOT),
        (OVEN, {**HOT, "max_chambers": 1}),
        (OVEN, {**HOT, "destructive": True, "time_step": 24}),
        (LAMP, {"min_interval": 24, "destructive": True}),
    ],
)
def test_a_compromise_is_priced_and_can_check_what_the_optimum_cannot(process, options):
    report = gdt.plan_test(process, LIFE, COSTS, **options)
    chosen = gdt.plan_test(process, LIFE, COSTS, **options, compromise=True)
    assert "cannot check its own" in report.warnings[0] and "if compromise" in str(report)
    assert chosen.design == report.compromise.design and chosen.objective > report.objective
    scored = gdt.evaluate(process, LIFE, chosen.design)
    assert not any("cannot check" in text for text in (*chosen.warnings, *scored.warnings))
    if process.stress.links and chosen.design.chambers > 1:
        levels = [g.stress[0, 0] for g in chosen.design.groups for _ in range(g.units)]
        assert np.unique(levels, return_counts=True)[1].min() >= chosen.design.units / 5


@pytest.mark.parametrize(
    ("seed", "kind"), [(1078, {"max_chambers": 1}), (1028, {"destructive": True})]
)
def test_a_compromise_keeps_its_levels_apart_where_the_life_wants_no_acceleration(seed, kind):
    asked, options = random_stress.problem(seed)
    design = gdt.optimal_plan(*asked, **options, **kind, compromise=True).design
    (link,) = asked[0].stress.links
    low, middle, high = link.scaled(np.unique([x for g in design.groups for x in g.stress.flat]))
    span = np.ptp(link.scaled(np.array(options["stress_range"])))
    setting = span / 50  # levels are rounded to about this
    assert high - low > span / 5 - setting and abs(middle - (low + high) / 2) < setting


def test_a_compromise_on_a_curve_has_a_time_to_spare():
    costs, curved = replace(COSTS, inspection=100), LAMP.but(alpha=3, power=0.8)
    plans = [
        gdt.optimal_plan(curved, LIFE, costs, min_interval=24, compromise=x) for x in (False, True)
    ]
    assert [plan.design.inspections for plan in plans] == [2, 3]


def test_two_stresses_get_levels_that_can_tell_them_apart():
    links = {"acceleration": [0.6, 1.5], "link": ["arrhenius", "power"], "use": [40, 10]}
    process, ranges = OVEN.but(**links), [(40, 100), (10, 30)]
    corners = [[40, 100, 40, 100], [10, 10, 30, 30]]
    usual = gdt.Design.equal_split(units=20, times=[1000, 1780], stress_levels=corners)
    for chambers in (None, 3, 1):
        options = {"stress_range": ranges, "min_interval": 24, "max_chambers": chambers}
        plan = gdt.optimal_plan(process, LIFE, COSTS, **options)
        assert plan.objective < LIFE.value(process, usual) and plan.design.chambers <= (
            chambers or 4
        )
        assert gdt.simulate(process, plan.design, threshold=10, runs=30).failed == 0


def test_the_cheapest_plan_of_groups_is_where_the_budget_first_suffices():
    cheapest = gdt.cheapest_plan(OVEN, LIFE, replace(COSTS, chamber=300), precision=0.2, **HOT)
    assert cheapest.life.precision <= 0.2
    less = replace(COSTS, chamber=300, budget=0.995 * cheapest.cost)
    assert gdt.plan_test(OVEN, LIFE, less, **HOT).life.precision > 0.2


def test_a_robust_plan_does_better_at_its_worst():
    cases = [OVEN.but(acceleration=c) for c in (0.3, 0.6, 0.9)]
    best = [gdt.optimal_plan(case, LIFE, COSTS, **HOT) for case in cases]
    unsure = gdt.WorstCase(acceleration=(0.3, 0.9))
    robust = gdt.optimal_plan(OVEN, LIFE, COSTS, uncertainty=unsure, **HOT)

    def worst(design):
        return min(plan.objective / LIFE.value(plan.process, design) for plan in best)

    assert worst(robust.design) > worst(best[1].design)
    assert worst(robust.design) == pytest.approx(robust.worst_efficiency, abs=0.01)


@pytest.mark.parametrize("nudge", [0, 1e-13, 3e-13])
def test_rounding_error_does_not_buy_a_robust_plan_a_third_oven(nudge):
    process = OVEN.but(alpha=OVEN.alpha * (1 + nudge))
    unsure = gdt.WorstCase(acceleration=(0.4, 0.8))
    plan = gdt.optimal_plan(process, LIFE, COSTS, uncertainty=unsure, **HOT)
    assert described(plan.design) == [(18, 69, 1893.3), (2, 120, 1893.3)]


def test_a_sensitivity_table_takes_errors_in_the_acceleration():
    sizes = {"gamma_sd": 0.3, "acceleration_sd": 0.2, "steps": (0, 1)}
    table = gdt.sensitivity_table(OVEN, LIFE, COSTS, **sizes, **HOT)
    mistaken = gdt.optimal_plan(OVEN.but(acceleration=0.8), LIFE, COSTS, **HOT).design
    assert table.loc[1, 0] == pytest.approx(4.1919e7 / LIFE.value(OVEN, mistaken), rel=1e-4)


def test_an_unknown_start_puts_units_at_time_0():
    life = replace(EARLY, fixed_level=True)
    known, unknown = (
        gdt.optimal_plan(
            LAMP.but(noise=0.5, start=x), life, COSTS, min_interval=24, destructive=True
        )
        for x in (None, "estimate")
    )
    assert known.design.times[0] > 0 == unknown.design.times[0]
    assert unknown.objective > known.objective


@pytest.mark.parametrize(
    ("process", "options", "complaint"),
    [
        (OVEN, {}, "needs stress_range"),
        (OVEN, {"stress_range": (80, 80)}, "two levels"),
        (OVEN, {"stress_range": (-300, 80)}, "impossible temperature"),
        (LAMP, {"stress_range": (40, 80)}, "needs an accelerated process"),
        (OVEN, {**HOT, "max_chambers": 1, "destructive": True}, "2 chambers"),
        (OVEN, {**HOT, "max_chambers": 2, "compromise": True}, "3 chambers"),
        (OVEN, {**HOT, "max_units": 1}, "needs 2 units"),
        (OVEN.but(acceleration=60), HOT, "in eV"),
        (OVEN.but(acceleration=-60), HOT, "in eV"),
        (LAMP.but(unit_spread=0.2), {"destructive": True, "max_duration": 30}, "hardly tell"),
        (LAMP, {"time_step": 0}, "above 0"),
        (LAMP, {"time_step": 500, "max_duration": 400}, "leaves no time"),
    ],
)
def test_a_plan_that_cannot_be_had_is_refused(process, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        gdt.optimal_plan(process, LIFE, COSTS, **{"min_interval": 24, **options})


@pytest.mark.parametrize(
    ("process", "options", "limit", "least"),
    [
        (OVEN, HOT, "max_units", 2),
        (OVEN, {**HOT, "compromise": True}, "max_units", 3),
        (OVEN.but(power=0.9), {**HOT, "destructive": True}, "max_units", 4),
        (OVEN, {**HOT, "max_chambers": 1}, "max_duration", 48),
        (OVEN, {**HOT, "max_chambers": 1, "compromise": True}, "max_duration", 96),
        (LAMP, {"compromise": True, "min_interval": 20, "time_step": 12}, "max_duration", 48),
    ],
)
def test_a_limit_that_leaves_no_plan_is_named_and_the_advice_works(process, options, limit, least):
    tight, advice = (1, f"{least} units") if limit == "max_units" else (24, f"to {least},")
    with pytest.raises(gdt.NoOptimumError, match=advice) as refusal:
        gdt.optimal_plan(process, LIFE, COSTS, **options, **{limit: tight})
    assert f"raise {limit}" in str(refusal.value)
    assert not gdt.optimal_plan(process, LIFE, COSTS, **options, **{limit: least}).warnings


@pytest.mark.parametrize("schedule", ["aperiodic", "periodic"])
@pytest.mark.parametrize("units", [3, 4, 5, 6, 8])
def test_a_few_broken_units_are_enough_for_a_compromise(units, schedule):
    options = {"destructive": True, "compromise": True, "max_units": units, "schedule": schedule}
    design = gdt.optimal_plan(OVEN, LIFE, COSTS, **HOT, **options, max_duration=500).design
    counts, levels, ages = map(np.array, zip(*described(design), strict=True))
    assert counts.sum() == units and len(set(levels)) == 3 and len(set(ages)) > 1
    assert all(counts[levels == level].sum() >= units / 5 for level in levels)


@pytest.mark.parametrize("seed", range(6))
def test_a_few_broken_units_get_the_best_plan_on_a_grid(seed):
    process, criterion, costs = problem(seed, stressed=False)
    few = replace(costs, budget=4 * (costs.unit + costs.inspection + costs.visit) + 700, chamber=0)
    asked = process, criterion, few
    assert planned(asked, destructive=True) < 1.001 * brute.three_times(*asked, 168, 10)


def test_a_fine_grid_is_crossed_in_few_moves(monkeypatch):
    kind = Problem(
        process=LAMP, criterion=LIFE, costs=COSTS, min_interval=1, time_step=0.01
    ).space()
    score, asked = DesignLoss([LAMP], LIFE, np.ones(1)), []
    judge = score.of_groups
    monkeypatch.setattr(score, "of_groups", lambda *given: asked.append(given) or judge(*given))
    found = on_time_grid(score, Layout(0, kind, np.array([20]), (Stage(1, 1),), np.zeros((1, 0))))
    assert found.duration == pytest.approx((6000 - 20 * 158) / 1.5, abs=0.01) and len(asked) < 500


def test_an_acceleration_in_the_wrong_unit_is_refused_for_a_design_too():
    design = gdt.Design.equal_split(units=18, times=[500, 1000], stress_levels=[60, 120])
    with pytest.raises(ValueError, match="96.5 kJ/mol"):
        LIFE.value(OVEN.but(acceleration=57.9), design)
    assert LIFE.value(OVEN.but(acceleration=57.9 / 96.5), design) == pytest.approx(
        LIFE.value(OVEN, design)
    )


@pytest.mark.parametrize("place", ["clock", "size"])
def test_a_simulation_of_increments_that_underflow_says_what_to_change(place):
    design = gdt.Design.equal_split(units=6, times=[1, 2], stress_levels=[60, 120])
    with pytest.raises(ValueError, match="no finite estimate; use more readings"):
        gdt.simulate(OVEN.but(alpha=1e-60, stress_on=place), design, runs=10)


def test_a_stepped_design_that_cannot_show_a_curve_is_told_what_to_add():
    def stepped(times, levels):
        return gdt.Design.from_times(units=6, times=times, stress=np.array(levels)[:, None])

    with pytest.raises(ValueError, match="add inspection times"):
        LIFE.value(OVEN.but(power=0.6), stepped([200, 400], [60, 120]))
    assert LIFE.value(OVEN.but(power=0.6), stepped([100, 200, 400], [60, 60, 120])) < np.inf


def test_an_equal_split_says_what_it_lacks():
    with pytest.raises(ValueError, match="only time 0"):
        gdt.Design.equal_split(units=6, times=[0])
    with pytest.raises(ValueError, match="3 or more, so that no group is empty"):
        gdt.Design.equal_split(units=2, times=[0, 5, 9], destructive=True)


def test_a_budget_that_buys_one_group_is_refused_and_a_larger_one_works():
    with pytest.raises(gdt.NoOptimumError, match="No affordable test.*raise budget"):
        gdt.optimal_plan(OVEN, LIFE, replace(COSTS, budget=250), **HOT)
    assert len(gdt.optimal_plan(OVEN, LIFE, replace(COSTS, budget=1000), **HOT).design.groups) == 2


def test_dear_chambers_point_to_a_stepped_test():
    dear = replace(COSTS, chamber=2000)
    two, one = (gdt.plan_test(OVEN, LIFE, dear, **HOT, max_chambers=x) for x in (None, 1))
    (advice,) = [text for text in two.warnings if "max_chambers=1" in text]
    assert f"{1 - one.objective / two.objective:.0%}" in advice
    assert not any("max_chambers" in x for x in gdt.plan_test(OVEN, LIFE, COSTS, **HOT).warnings)


def test_a_design_outside_the_range_of_stress_is_told_so():
    usual = gdt.Design.equal_split(units=18, times=[500, 1000], stress_levels=[60, 90, 120])
    for ends, outside in [((70, 120), True), ((60, 100), True), ((60, 120), False)]:
        report = gdt.evaluate(OVEN, LIFE, usual, COSTS, stress_range=ends)
        assert any("outside the range" in text for text in report.warnings) == outside


@pytest.mark.parametrize("power", [None, 0.6])
def test_a_robust_stepped_compromise_has_three_rising_levels(power):
    process = OVEN.but(power=power, gamma=-9 if power is None else -6)
    unsure = gdt.OnAverage(covariance=np.diag(np.square(process.parameters) / 200))
    options = {"max_chambers": 1, "compromise": True, "uncertainty": unsure}
    levels = gdt.optimal_plan(process, LIFE, COSTS, **HOT, **options).design.stress.ravel()
    assert np.unique(levels).size == 3 and (np.diff(levels) >= 0).all()
