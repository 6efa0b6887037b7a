"""The plots of a fit draw the data, and stay light for a large file."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import gdt
from gdt.lab.plots import fit as plots

TIMES = np.array([1.0, 2.0, 5.0, 20.0])


def fitted(units, **options):
    paths = gdt.GammaProcess(alpha=1, gamma=0).sample_paths(TIMES, units=units, seed=1)
    return gdt.fit(gdt.Readings.from_paths(TIMES, paths), warn=False, **options)


def test_paths_are_drawn_with_the_mean_and_the_threshold():
    fit = fitted(6, path="power")
    ax = plots.paths(fit, threshold=40, ax=Figure().subplots())
    ends = [segment[-1, 1] for segment in ax.collections[1].get_segments()]
    assert ends == pytest.approx(fit.data.increments.reshape(6, 4).sum(axis=1))
    assert ax.lines[1].get_ydata()[-1] == pytest.approx(fit.process.mean(20))
    assert ax.get_ylim()[1] > 40


def test_each_increment_is_placed_by_its_own_interval():
    fit = fitted(10, resolution=0.5)
    z, shape = fit.data.increments, fit.process.alpha * (fit.data.end - fit.data.begin)
    expected = stats.norm.ppf(stats.gamma.cdf(z, shape, scale=1 / fit.process.rate))[z >= 0.5]
    points = plots.probability(fit, ax=Figure().subplots()).lines[1]
    assert points.get_ydata() == pytest.approx(np.sort(expected))
    assert f"{fit.censored} censored" in points.get_label()


def test_a_large_file_is_thinned():
    fit = fitted(3000)
    assert (
        plots.paths(fit, ax=Figure().subplots()).collections[1].get_label() == "200 of 3,000 units"
    )
    assert len(plots.probability(fit, ax=Figure().subplots()).lines[1].get_xdata()) == 2000


@pytest.mark.parametrize("plot", [plots.paths, plots.probability])
def test_sums_cannot_be_drawn(plot):
    fit = fitted(6)
    with pytest.raises(ValueError, match="fit the readings"):
        plot(replace(fit, data=gdt.IntervalSums.from_readings(fit.data)))
