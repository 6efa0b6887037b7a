import numpy as np
import pytest
from scipy import special, stats

import gdt


def test_shape_and_rate_give_scipys_moments():
    process = gdt.GammaProcess.from_shape_rate(shape=0.3, rate=2.5)
    wear = stats.gamma(0.3 * 7, scale=1 / 2.5)
    found = (process.rate, process.mean(7), process.variance(7))
    assert found == pytest.approx((2.5, wear.mean(), wear.var()))


def test_the_minimum_interval_rule():
    process = gdt.GammaProcess(alpha=0.028, gamma=-2.07)
    step = process.min_interval(resolution=0.1, probability=0.9)
    assert stats.gamma.sf(0.1, 0.028 * step, scale=1 / process.rate) == pytest.approx(0.9)


def test_tiny_increments_keep_their_logarithms():
    process = gdt.GammaProcess.from_shape_rate(shape=1e-4, rate=3)
    logs = process.sample_log_increments([1], size=40_000, seed=2)
    assert logs.mean() == pytest.approx(special.digamma(1e-4) - np.log(3), rel=0.02)


@pytest.mark.parametrize(
    "bad", [{"alpha": 0}, {"alpha": "1"}, {"gamma": np.nan}, {"gamma": 900}, {"power": -1}]
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} is"):
        gdt.GammaProcess(**{"alpha": 1, "gamma": 0} | bad)
