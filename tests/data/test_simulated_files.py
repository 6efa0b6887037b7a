"""The simulated accelerated and destructive pilots are what their provenance says they are."""

from pathlib import Path

import numpy as np
import pytest

import gdt

DATA = Path(__file__).parents[2] / "data"


def ovens():
    process = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, link="arrhenius", use=40)
    hours, rng = np.arange(5) * 336, np.random.default_rng(2025)
    levels = np.repeat([80, 100, 120], 6)
    for unit, level in enumerate(levels, 1):
        (wear,) = process.at_stress(level).sample_paths(hours[1:], units=1, seed=rng)
        yield from ([unit, level, t, round(z, 3)] for t, z in zip(hours, [0, *wear], strict=True))


def bonds():
    process, rng = gdt.GammaProcess(alpha=0.5, gamma=-0.3), np.random.default_rng(2025)
    for weeks in np.repeat([0, 6, 12, 24, 36], 8):
        wear = process.sample_paths([weeks], units=1, seed=rng).item() if weeks else 0
        yield [weeks, round(90 - wear + rng.normal(0, 2), 1)]


@pytest.mark.parametrize("rows", [ovens, bonds])
def test_a_file_follows_from_its_seed_and_says_that_it_is_simulated(rows):
    path = DATA / f"simulated_{rows.__name__}.csv"
    np.testing.assert_array_equal(np.loadtxt(path, delimiter=",", skiprows=2), list(rows()))
    assert path.read_text().startswith("# Simulated data")
