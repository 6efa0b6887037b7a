"""The simulated pilot is what its provenance says it is."""

from pathlib import Path

import numpy as np

import gdt

PILOT = Path(__file__).parents[2] / "data" / "simulated_pilot.csv"


def test_the_file_follows_from_its_seed_and_says_that_it_is_simulated():
    hours = np.arange(7) * 168
    wear = gdt.GammaProcess(alpha=0.03, gamma=-5.3).sample_paths(hours[1:], units=8, seed=2025)
    levels = np.round(100 - np.vstack([np.zeros(8), wear.T]), 1)
    stored = np.loadtxt(PILOT, delimiter=",", skiprows=2)
    np.testing.assert_array_equal(stored, np.column_stack([hours, levels]))
    assert PILOT.read_text().startswith("# Simulated data")
