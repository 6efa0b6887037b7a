"""The noisy fit against a plain FFT filter with Nelder-Mead, its growth, and noisy plans.

The data are the batteries where `make data` has got them, and otherwise a simulated test of the
same size. The baseline's grid has a step of 0.0004, and it stops at four digits.
"""

import sys
import tracemalloc
from functools import partial

import numpy as np
from public_files import find
from scipy import optimize, signal, special, stats
from timing import met, seconds

import gdt

BATTERIES = find("Lithium-ion batteries.csv")
LIKE_THEM = gdt.GammaProcess(alpha=0.023, gamma=-8.5)
STEP = 0.0004


def simulated(units, inspections):
    times = 150.0 * np.arange(inspections + 1)
    wear = np.pad(LIKE_THEM.sample_paths(times[1:], units=units, seed=0), ((0, 0), (1, 0)))
    seen = wear + np.random.default_rng(1).normal(0, 0.005, wear.shape)
    return gdt.Readings.from_paths(times, seen - seen[:, :1])


def ours(readings):
    process = gdt.fit(readings, noise="estimate", warn=False).process
    return process.alpha, process.gamma, process.noise


def plain(readings):
    paths = [path[1:] for path in readings.paths()]
    grid = np.arange(-0.05, max(wear.max() for _, wear in paths) + 0.05, STEP)
    edges = np.maximum(np.arange(grid.size + 1) - 0.5, 0) * STEP

    def loss(x):
        alpha, noise, total = np.exp(x[0]), np.exp(x[2]), 0.0
        for times, wear in paths:
            mass = stats.norm.pdf(grid, 0, noise) * STEP
            for gap, reading in zip(np.diff(times), wear[1:], strict=True):
                moves = np.diff(special.gammainc(alpha * gap, alpha * np.exp(-x[1]) * edges))
                mass = signal.fftconvolve(mass, moves)[: grid.size]
                mass = np.maximum(mass, 1e-300) * stats.norm.pdf(reading, grid, noise)
                total += np.log(mass.sum())
                mass /= mass.sum()
        return -total

    z, gaps = readings.increments, readings.end - readings.begin
    start = np.log([z.mean() ** 2 / z.var() / gaps.mean(), z.sum() / gaps.sum(), z.std() / 3])
    x = optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-4}).x
    return np.exp(x[0]), x[1], np.exp(x[2])


def plans():
    """How much longer a noisy plan takes than the same plan with a perfect gauge."""
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    hot = process.but(acceleration=0.5, link="arrhenius", use=30, unit_spread=0.2)
    life = gdt.VOptimality(threshold=20, p=0.1)
    costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    for name, plan, source, more in [
        ("plan", gdt.plan_test, process, {}),
        ("with a stress and a spread", gdt.plan_test, hot, {"stress_range": (50, 100)}),
        ("cheapest", gdt.cheapest_plan, process, {"precision": 0.1}),
    ]:
        calls = (
            partial(plan, source.but(noise=noise), life, costs, min_interval=24, **more)
            for noise in (0.2, None)
        )
        noisy, exact = seconds(*calls, repeat=1)
        print(f"{name}: {noisy:.1f} s with noise, {noisy / exact:.0f}× the time without")


def main():
    real = BATTERIES is not None
    readings = gdt.read_readings(BATTERIES, noise="estimate") if real else simulated(4, 41)
    answers = {}
    quick = met(
        "batteries" if real else "simulated batteries",
        lambda: answers.update(ours=ours(readings)),
        lambda: answers.update(plain=plain(readings)),
        20,
        repeat=2,
    )
    np.testing.assert_allclose(answers["ours"], answers["plain"], rtol=5e-4)
    for name, sizes in [("more units", [(50, 30), (500, 30)]), ("longer", [(15, 100), (15, 1000)])]:
        pilots, peaks = [simulated(*size) for size in sizes], []
        times = seconds(*(lambda pilot=pilot: ours(pilot) for pilot in pilots), repeat=1)
        for pilot in pilots:
            tracemalloc.start()
            ours(pilot)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
        print(
            f"1,500 to 15,000 readings, {name}: {times[0]:.1f} s to {times[1]:.1f} s, "
            f"{peaks[0]:.0f} MB to {peaks[1]:.0f} MB"
        )
        quick &= times[1] < 13 * times[0] and peaks[1] < 13 * peaks[0]
    plans()
    return 0 if quick else "Under target."


if __name__ == "__main__":
    sys.exit(main())
