"""How often a clean simulated pilot gets a warning, and how far ordinary tests extrapolate.

Give the number of runs as an argument. A noisy pilot is slow, and gets a tenth as many.
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np

import gdt
from gdt.lab.inference.diagnostics import reach
from gdt.lab.inference.trust import fault_of
from gdt.lab.models.gamma.process import as_model
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.sample import Sample

WEEKS = 168 * np.arange(1, 7)
LAMP = {"alpha": 0.021, "gamma": -5.2}
LINK = {"link": "arrhenius", "use": 40}
OVEN = {"alpha": 0.002, "gamma": -9, "acceleration": 0.6, **LINK}
AUTO = {"model": "auto"}
# The truth, the design, the threshold, and the options of the fit.
SETTINGS = {
    "the README's pilot, auto": (LAMP, {"units": 8}, 20, AUTO),
    "the same, model named": (LAMP, {"units": 8}, 20, {}),
    "4 units, 3 readings": (LAMP, {"units": 4, "times": WEEKS[:3]}, 20, AUTO),
    "run past failure": (LAMP, {"units": 8}, 2.5, AUTO),
    "power 0.85": ({"alpha": 0.059, "gamma": -4.16, "power": 0.85}, {"units": 8}, 20, AUTO),
    "spread 0.2": (LAMP | {"unit_spread": 0.2}, {"units": 8}, 20, AUTO),
    "3 ovens": (OVEN, {"units": 12, "stress_levels": [80, 100, 120]}, 10, AUTO | LINK),
    "2 ovens": (OVEN, {"units": 12, "stress_levels": [80, 120]}, 10, LINK),
    "noise 0.2": (LAMP | {"noise": 0.2}, {"units": 8}, 20, {"noise": 0.2}),
}


def pilots(truth, design, runs):
    blank = Sample.blank(gdt.Design.equal_split(**{"times": WEEKS} | design))
    model = through_gauge(as_model(gdt.GammaProcess(**truth)), None)
    units = blank.first.size
    times = blank.end[blank.unit == 0]
    for increments in model.draw(np.random.default_rng(0), blank, runs).increments:
        paths = np.insert(increments.reshape(units, -1).cumsum(axis=1), 0, 0, axis=1)
        readings = gdt.Readings.from_paths([0, *times], paths, stress=blank.spans.stress)
        yield replace(readings, increments=increments)  # tiny ones are lost in the sums


def main(most):
    for name, (truth, design, threshold, options) in SETTINGS.items():
        runs, faults, warned, ratios = most // (10 if "noise" in truth else 1), Counter(), 0, []
        for readings in pilots(truth, design, runs):
            fit = gdt.fit(readings, warn=False, **options)
            found = fit.trust(threshold=threshold).warnings
            warned += bool(found)
            faults.update({fault_of(warning).name.lower() for warning in found})
            life = fit.process.quantile(threshold, 0.1)
            ratios.append(list(reach.ratios(fit.estimation, life).values()))
        over_test, over_exposure = np.max(ratios, axis=0)
        print(
            f"{name}: {warned / runs:.1%} of {runs} warned {dict(faults)}; life at most "
            f"{over_test:.3g} tests, and {over_exposure:.3g} exposures",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
