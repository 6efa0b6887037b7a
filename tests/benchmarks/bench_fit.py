"""The fit and a lifetime quantile against SurPyval: the same answers, and sooner.

The data are the GaAs lasers where `make data` has got them, and otherwise a simulated test of the
same size. Both fits start from arrays of readings and end with the estimates. Each time is the
best of 15, in processor time. SurPyval makes no checks of the model and no profile intervals, and
the target is to make both in the time of its fit alone.
"""

import sys
import warnings

import numpy as np
from public_files import find
from scipy import stats
from timing import met

import gdt

TARGET = 10
LASERS = find("gaaslasers_data.txt")


def main():
    try:
        from surpyval.degradation import GammaProcess
    except ImportError:
        return "SurPyval is the baseline: install it with pip install '.[bench]'."
    warnings.simplefilter("ignore", gdt.FitWarning)
    if LASERS:
        times, *paths = np.loadtxt(LASERS, delimiter=",")
    else:
        times, like_lasers = np.arange(0, 4001, 250.0), gdt.GammaProcess(alpha=0.029, gamma=-6.2)
        paths = np.pad(like_lasers.sample_paths(times[1:], units=15, seed=0), ((0, 0), (1, 0)))
    columns = np.tile(times, len(paths)), np.ravel(paths), np.repeat(range(len(paths)), len(times))

    def ours(warn=False):
        return gdt.fit(gdt.Readings.from_paths(times, paths), warn=warn)

    def checked():
        fit = ours()
        return fit.checks, fit.intervals()

    def theirs():
        return GammaProcess.fit(*columns, threshold=10)

    process, model = ours().process, theirs()
    shape, _, scale = stats.gamma.fit(np.diff(paths).ravel(), floc=0)
    found = np.array([process.alpha, process.rate, process.lifetime(10).ppf(0.1)])
    from_scipy = np.abs(found[:2] / [shape / 250, 1 / scale] - 1).max()
    from_surpyval = np.abs(found / [model.alpha, model.beta, model.qf(0.1)] - 1).max()
    print("Data:", "the lasers" if LASERS else "simulated")
    print(f"Largest relative difference: {from_scipy:.0e} (SciPy), {from_surpyval:.0e} (SurPyval)")

    results = [from_scipy < 1e-9 and from_surpyval < 1e-4]
    for name, call, baseline, target in [
        ("fit", ours, theirs, None),
        ("10% life", lambda: process.lifetime(10).ppf(0.1), lambda: model.qf(0.1), TARGET),
        ("fit, checks and intervals", checked, theirs, 1),
        ("with the warnings too", lambda: ours(warn=True).intervals(), theirs, None),
    ]:
        results.append(met(name, call, baseline, target, number=5))
    return 0 if all(results) else "Under target."


if __name__ == "__main__":
    sys.exit(main())
