"""`gdt.simulate` against a plain loop of SciPy fits, on Example 2's V-optimal designs.

In each run the loop draws the increments, fits them and finds the 5% life. It uses
`scipy.stats.gamma.fit` where the intervals are equal, and `scipy.optimize.minimize` where they are
not. It makes no confidence intervals, which `gdt.simulate` does. Times are processor time for one
run, the best of three.
"""

import sys
import time

import numpy as np
from scipy import optimize, stats

import gdt

TARGETS = {"aperiodic": 50}
LED = gdt.GammaProcess(alpha=0.02817888, gamma=-2.072532)
DESIGNS = {
    "periodic": gdt.Design.periodic(units=6, inspections=25, duration=3311.1),
    "aperiodic": gdt.Design.aperiodic(units=6, inspections=20, duration=3582.9, min_interval=5),
}


def one_run(intervals, rng):
    z = stats.gamma.rvs(LED.alpha * intervals, scale=1 / LED.rate, random_state=rng)
    if np.allclose(intervals, intervals[0]):
        shape, _, scale = stats.gamma.fit(z, floc=0)
        alpha = shape / intervals[0]
    else:

        def loss(x):
            return -stats.gamma.logpdf(z, np.exp(x[0]) * intervals, scale=np.exp(x[1])).sum()

        start = np.log([LED.alpha, 1 / LED.rate])
        alpha, scale = np.exp(optimize.minimize(loss, start, method="L-BFGS-B").x)
    return optimize.brentq(lambda t: stats.gamma.sf(50, alpha * t, scale=scale) - 0.05, 1, 2000)


def by_loop(design, runs, seed):
    intervals, rng = np.tile(design.intervals, design.units), np.random.default_rng(seed)
    return np.array([one_run(intervals, rng) for _ in range(runs)])


def by_gdt(design, runs, seed):
    found = gdt.simulate(LED, design, threshold=50, p=0.05, runs=runs, seed=seed, progress=False)
    return found["quantile"].estimates


def timed(method, design, runs):
    times, lives = [], []
    for seed in range(3):
        start = time.process_time()
        lives.append(method(design, runs, seed))
        times.append((time.process_time() - start) / runs)
    return min(times), np.concatenate(lives)


def main():
    met = True
    for name, design in DESIGNS.items():
        (fast, ours), (slow, theirs) = timed(by_gdt, design, 20_000), timed(by_loop, design, 200)
        alike = stats.ks_2samp(ours, theirs).pvalue
        aim = f"target {TARGETS[name]}" if name in TARGETS else "no target"
        print(
            f"{name}: {1e6 * fast:.1f} µs against {1e6 * slow:.0f} µs, {slow / fast:.0f}× "
            f"({aim}); same distribution of lives, p = {alike:.2f}"
        )
        met = met and slow / fast >= TARGETS.get(name, 0) and alike > 0.001
    return 0 if met else "Under target."


if __name__ == "__main__":
    sys.exit(main())
