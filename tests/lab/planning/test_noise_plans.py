"""Plans for a noisy gauge. `bench_noise_information.py` checks the information over its range."""

import numpy as np
import pytest

import gdt
from gdt.lab.models.gauge import noise_scores
from tests.oracles import simulated_information

PROCESS = gdt.GammaProcess(alpha=0.03, gamma=-5.3, noise=0.5)
LIFE = gdt.VOptimality(threshold=5, p=0.01)
COSTS = gdt.Costs(unit=150, inspection=40, time=1.5, budget=6000)
UNEVEN = gdt.Design.from_times(units=16, times=[24, 48, 72, 96, 120, 2000])
EVEN = gdt.Design.periodic(units=16, inspections=6, duration=2000)


def test_noise_reverses_the_ranking():
    found = [
        LIFE.value(PROCESS.but(noise=noise), design)
        for noise in (0, 0.5)
        for design in (UNEVEN, EVEN)
    ]
    assert found[:2] == pytest.approx([1101, 1222], rel=0.04)  # themselves simulated, to about 2%
    assert found[2:] == pytest.approx([5431, 3181], rel=0.04)


@pytest.mark.parametrize(
    ("shape", "ratio", "more"),
    [(0.1, 0.3, {}), (1, 1, {"power": 0.7}), (100, 3, {}), (10, 0.5, {"unit_spread": 0.2})],
)
def test_the_predicted_variance_against_simulated_scores(shape, ratio, more):
    process = gdt.GammaProcess(alpha=shape, gamma=np.log(shape), noise=ratio * shape**0.5, **more)
    design = gdt.Design.periodic(units=1, inspections=3, duration=3)
    life = gdt.VOptimality(threshold=3 * shape + 1, p=0.1)
    h = process.quantile_gradient(life.threshold, life.p)
    simulated = h @ np.linalg.solve(simulated_information(process, design, 12_000), h)
    assert life.value(process, design) == pytest.approx(simulated, rel=0.1)


def test_as_the_noise_goes_to_0_the_papers_information_returns():
    exact = gdt.fisher_information(PROCESS.but(noise=None), UNEVEN)
    found = gdt.fisher_information(PROCESS.but(noise=1e-9), UNEVEN)
    assert np.diag(found) == pytest.approx(np.diag(exact), rel=2e-3)


def test_the_same_question_gets_the_same_plan_and_it_beats_the_papers():
    report = gdt.plan_test(PROCESS, LIFE, COSTS, min_interval=24)
    noise_scores.matrix.cache_clear()
    assert gdt.plan_test(PROCESS, LIFE, COSTS, min_interval=24).to_dict() == report.to_dict()
    assert report.plan.numerical and report.to_dict()["process"]["noise"] == 0.5
    papers = gdt.plan_test(PROCESS.but(noise=None), LIFE, COSTS, min_interval=24).design
    assert report.objective < 0.8 * LIFE.value(PROCESS, papers)
    for n, m in [(10, 7), (12, 5), (16, 3), (14, 4)]:
        duration = (6000 - n * (150 + 40 * m)) / 1.5
        rival = gdt.Design.periodic(units=n, inspections=m, duration=duration)
        assert report.objective < 1.02 * LIFE.value(PROCESS, rival)


def test_cheapest_and_robust_plans_allow_for_noise():
    smooth, options = PROCESS.but(alpha=5), {"min_interval": 24, "schedule": "periodic"}
    noisy, exact = (
        gdt.cheapest_plan(smooth.but(noise=noise), LIFE, COSTS, precision=0.05, **options)
        for noise in (0.2, 0)
    )
    assert noisy.cost > 1.5 * exact.cost and 0.049 < noisy.life.precision <= 0.05
    unsure = gdt.WorstCase(alpha=(4.5, 9))
    assert (
        gdt.optimal_plan(smooth, LIFE, COSTS, uncertainty=unsure, **options).worst_efficiency > 0.8
    )


def test_outside_the_checked_range_there_is_a_warning():
    assert not any("unchecked" in text for text in gdt.evaluate(PROCESS, LIFE, EVEN).warnings)
    close = gdt.Design.from_times(units=16, times=[1, 900, 2000])
    assert "shape is 0.03, under 0.1" in gdt.evaluate(PROCESS, LIFE, close).warnings[0]
    with pytest.warns(gdt.DesignWarning, match="times an increment's deviation, over 10"):
        options = {"min_interval": 24, "max_duration": 200, "schedule": "periodic"}
        gdt.optimal_plan(PROCESS.but(alpha=1, noise=5), LIFE, COSTS, **options)
