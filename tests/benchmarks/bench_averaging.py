"""How often three kinds of interval hold the life, when a pilot must choose among four models.

The kinds are the chosen model's profile, the average of the models' tail areas by their AIC
weights, and the span of the chosen and the widest model's profiles, which `model="auto"` takes.
"""

import sys

import numpy as np
from scipy.special import ndtr, ndtri, softmax

import gdt
from gdt.lab.inference.profile import LIFE, Profile
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.sample import Sample

RUNS, LEAST = 500, 0.9
PILOT = gdt.Design.periodic(units=7, inspections=6, duration=900)
TARGET = gdt.VOptimality(threshold=15, p=0.1)
TRUTHS = (1, 0), (0.88, 0), (1, 0.22), (1.12, 0.22)  # the power and the spread
FORMS = (None, None), (1, None), (None, 1), (1, 1)  # the same, with the widest last


@np.errstate(all="ignore")
def fitted(sample, life, power, spread):
    """Each run's peak, its number of parameters, and the normal score of the true life."""
    family = ExtendedGammaProcess(alpha=1, gamma=0, power=power, unit_spread=spread)
    data = family.reduce(sample)
    points = family.estimator.estimate(data)
    profile, start = Profile(family, data, points, 0.95, TARGET), points.copy()
    if spread:
        start[:, -1] = np.maximum(start[:, -1], 0.1)  # a search cannot leave a spread of 0
    drop = profile.peak - profile.best_at(LIFE, life, start, np.arange(RUNS)).loglik
    side = np.sign(family.at(points).quantile(TARGET.threshold, TARGET.p)[:, 0] - life)
    root = np.sqrt(np.maximum(drop, 0) / (profile.peak - profile.floor(LIFE)))
    return profile.peak, np.full(RUNS, len(family.scales)), side * root * ndtri(0.975)


def coverages(power, spread):
    factor = PILOT.duration ** (1 - power)
    truth = ExtendedGammaProcess(
        alpha=0.03 * factor, gamma=np.log(factor) - 5, power=power, unit_spread=spread
    )
    sample = truth.draw(np.random.default_rng(77), Sample.blank(PILOT), RUNS)
    life = truth.quantile(TARGET.threshold, TARGET.p)
    peaks, sizes, scores = np.swapaxes([fitted(sample, life, *form) for form in FORMS], 0, 1)
    tails = ndtr(scores)
    best = np.argmin(sizes * np.log(sample.end.size) - 2 * peaks, axis=0)
    averaged = (softmax(peaks - sizes, axis=0) * tails).sum(axis=0)
    kinds = np.array([tails[best, np.arange(RUNS)], averaged, tails[-1]])
    chosen, averaged, widest = (kinds > 0.025) & (kinds < 0.975)
    return chosen.mean(), averaged.mean(), (chosen | widest).mean()


def main():
    spanned = []
    for power, spread in TRUTHS:
        chosen, averaged, span = coverages(power, spread)
        shares = f"chosen {chosen:.0%}, averaged {averaged:.0%}, with the widest {span:.0%}"
        print(f"power {power}, spread {spread}: {shares}", flush=True)
        spanned.append(span)
    return 0 if min(spanned) >= LEAST else "Under target."


if __name__ == "__main__":
    sys.exit(main())
