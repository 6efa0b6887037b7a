"""What readings under stress can and cannot show: the acceleration, and whether its link holds."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy.special import fdtrc

from gdt.design import stress_in_words
from gdt.errors import say
from gdt.lab.inference.trust import Fault, concern
from gdt.lab.models import stress
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.sample import Sample, groups_of
from gdt.special import invert

_DOUBT = 0.1  # an error that a handbook's activation energy may well have
ABSORBED = (
    "The units' spread has taken up the effect of the stress, so the acceleration cannot be "
    'estimated; give `stress_on="size"`, or leave out `units_differ`.'
)
UNCHECKED = (
    "These levels of stress are too few to check the link, on which the life in use rests. "
    "Choose it from the physics of the wear, or test at one more level."
)


def require_wear(sample: Sample) -> None:
    """Refuse readings in which so few levels show any wear that the acceleration has no limit."""
    assert sample.stress is not None
    levels, level = np.unique(sample.stress, axis=0, return_inverse=True)
    worn = np.bincount(level.ravel(), np.abs(sample.increments[0])) > 0
    if worn.any() and not worn.all() and worn.sum() <= levels.shape[1]:
        idle = " or at ".join(stress_in_words(row) for row in levels[~worn].tolist())
        raise ValueError(
            f"Nothing wore at {idle}, and the other levels are too few to show the acceleration; "
            "test there for longer or with a finer gauge, or add a level between."
        )


def require_fittable(model: ExtendedGammaProcess, sample: Sample) -> None:
    """Refuse times and levels from which no readings could give every parameter."""
    if not model.acceleration_known:
        require_wear(sample)
    plain = ExtendedGammaProcess(**model.process_fields).but(unit_spread=0)
    plain = replace(plain, alpha=1 / sample.end.max(), noise=None, start=None)
    if np.isnan(invert(plain.total_information(groups_of(sample)))[1]):
        fault = "These times and levels cannot tell the effect of stress from a curved path"
        raise ValueError(say(f'{fault}; add readings at other times, or give `path="linear"`.'))


def spread_absorbs_stress(model: ExtendedGammaProcess, sample: Sample) -> bool:
    """Whether the units' own factors, which should be a random draw, mostly follow their stress."""
    if not (model.unit_spread and model.stress_on == "clock") or stress.steps(sample):
        return False
    shape = model.unit_shapes(sample)
    own = np.log(
        (model.rate * np.maximum(sample.by_unit(sample.increments[0]), 0) + 0.5) / (shape + 0.5)
    )
    level = np.unique(np.asarray(sample.spans.stress), axis=0, return_inverse=True)[1].ravel()
    means = (np.bincount(level, own) / np.bincount(level))[level]
    between, within, freedom = means.var(), (own - means).var(), own.size - level.max() - 1
    if freedom < 1 or not level.any() or between <= within:
        return False
    return bool(fdtrc(level.max(), freedom, between / level.max() / (within / freedom)) < 1e-3)


def with_bent_link(
    model: ExtendedGammaProcess, sample: Sample
) -> tuple[ExtendedGammaProcess, Sample] | None:
    """A model whose log A has the squares and product of the x's too, as far as they can be seen.

    Each term becomes a stress of its own. None if the levels are too few for any.
    It has the values of the fit, from which a search can start.
    Coefficients that were known are set free too, so their values are tested with the link.
    """
    assert sample.stress is not None
    x = stress.scaled(model.links, sample.stress)
    if np.linalg.matrix_rank(x - x[0]) < x.shape[1]:
        return None
    terms = list(((x - x.mean(axis=0)) / np.ptp(x, axis=0)).T)
    for one, other in combinations_with_replacement(list(terms), 2):
        columns = np.column_stack([1 + 0 * one, *terms, one * other])
        if np.linalg.matrix_rank(columns, tol=1e-3 * len(x) ** 0.5) == len(terms) + 2:
            terms.append(one * other)
    if (count := len(terms)) == len(model.links) and not model.acceleration_known:
        return None
    links: dict[str, Any] = {"link": ["exponential"] * count, "use": [0.0] * count}
    slopes = np.zeros(count)
    slopes[: x.shape[1]] = np.ptp(x, axis=0) * model.acceleration
    gain = float(x.mean(axis=0) @ model.acceleration) * (model.power or 1)  # up to the mean x
    sizes = {f"acceleration_{i + 1}": 1.0 for i in range(count)}
    bent = replace(
        model,
        alpha=model.alpha * (math.exp(gain) if model.stress_on == "clock" else 1),
        gamma=model.gamma + gain,
        acceleration=slopes.tolist(),
        acceleration_known=None,
        **links,
        _sizes=sizes | {k: x.unit for k, x in model.scales.items() if k == "start"},
    )
    return bent, replace(sample, stress=np.column_stack(terms))


def taken_on_trust(model: ExtendedGammaProcess, levels: Any, contradicted: bool) -> str:
    """Say what rests on a known acceleration, and whether the readings are against it."""
    if contradicted:
        fault = "The levels of stress do not follow the `acceleration` that was given"
        remedy = "Leave it out, to have it fitted."
        return concern(Fault.MISFIT, say(f"{fault}, so the life in use is in doubt. {remedy}"))
    change = np.exp(_DOUBT * np.abs(model.stress.log_factor(levels)).max())
    return say(
        "The life in use rests on the `acceleration` that was given, and no interval allows for "
        f"an error in it. If it is {_DOUBT:.0%} out, the life is out by a factor of about "
        f"{change:.3g}."
    )


def advice(model: ExtendedGammaProcess, interval: Any) -> list[str]:
    """Warn of a stress that has no clear effect."""
    found = []
    for name, link in model.stress.coefficients.items():
        _, low, high = interval(name)
        if np.isinf([low, high]).any() and model.power and interval("power").low == 0:
            found.append(
                "The readings do not show that wear grows with time: the power could be 0, which "
                f"leaves {name} without a limit. Read units at ages further apart."
            )
        elif low <= 0 <= high or (link.thermometer and high < 0):
            found.append(
                f"The readings do not show that the {link.name} stress speeds wear up ({name} "
                f"{low:.2g} to {high:.2g}). Check its column, or test at levels further apart."
            )
    return found
