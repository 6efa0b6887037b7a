"""The core's process and the lab's agree wherever both apply, and pass for one another."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gdt
from gdt.lab.models.gamma.process import as_model
from gdt.likelihood import estimate
from tests.oracles import spread

PLAIN = gdt.GammaProcess(alpha=0.03, gamma=-5.3)


def test_an_argument_beyond_the_paper_hands_over_and_back():
    curved = replace(PLAIN, power=0.5)
    assert isinstance(curved, gdt.GammaProcess) and curved != PLAIN
    assert curved.mean(100) == pytest.approx(PLAIN.mean(10))
    assert replace(curved, power=None) == PLAIN and hash(replace(curved, power=None)) == hash(PLAIN)
    assert repr(curved) == "GammaProcess(alpha=0.03, gamma=-5.3, power=0.5)"


@pytest.mark.parametrize("process", [PLAIN, replace(PLAIN, unit_spread=0.2)])
def test_a_process_survives_copying_and_pickling(process):
    for again in copy.deepcopy(process), pickle.loads(pickle.dumps(process)):
        assert again == process and again.variance(50) == process.variance(50)


def test_the_labs_methods_serve_the_papers_process():
    assert PLAIN.quantile(20, 0.1) == PLAIN.lifetime(20).ppf(0.1)
    assert PLAIN.to_dict() == {"alpha": 0.03, "gamma": -5.3, "path": "linear"}
    with pytest.raises(AttributeError, match="nothing"):
        _ = PLAIN.nothing


def test_a_users_subclass_takes_the_labs_arguments():
    class Lamp(gdt.GammaProcess):
        def half_life(self):
            return self.lifetime(20).ppf(0.5)

    lamp = Lamp(alpha=0.03, gamma=-5.3, power=0.5)
    assert isinstance(lamp, Lamp)
    assert lamp.half_life() == pytest.approx(PLAIN.lifetime(20).ppf(0.5) ** 2)


@given(spread(1e-4, 10), st.lists(spread(0.1, 100), min_size=1, max_size=5))
def test_both_have_the_same_information_lives_and_draws(alpha, waits):
    process = gdt.GammaProcess(alpha=alpha, gamma=-1)
    model, design = as_model(process), gdt.Design.from_times(units=3, times=np.cumsum(waits))
    through_the_door = gdt.fisher_information(process, design, resolution=0)
    assert gdt.fisher_information(process, design) == pytest.approx(through_the_door, rel=1e-12)
    assert process.quantile_gradient(5, 0.1) == pytest.approx(model.quantile_gradient(5, 0.1))
    ours, theirs = (x.sample_paths(design.times, units=2, seed=1) for x in (process, model))
    assert ours == pytest.approx(theirs, rel=1e-12)


@given(spread(0.01, 1e4), st.integers(0, 100))
def test_both_find_the_same_estimate(alpha, seed):
    times = np.array([50, 120, 400])
    paths = gdt.GammaProcess(alpha=alpha, gamma=-1).sample_paths(times, units=4, seed=seed)
    sums = gdt.IntervalSums.from_readings(gdt.Readings.from_paths(times, paths))
    fitted = gdt.fit(sums, warn=False).process
    assert estimate(sums).parameters == pytest.approx(fitted.parameters, rel=1e-7)


def test_increments_with_no_scatter_have_no_estimate():
    sums = gdt.IntervalSums(begin=0, end=10, count=3, total=6, log_total=3 * np.log(2))
    with pytest.raises(ValueError, match="no scatter"):
        estimate(sums)
