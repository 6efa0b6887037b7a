"""A fit in words: the rows of its table."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.criteria import VOptimality
from gdt.design import stress_in_words
from gdt.display import share
from gdt.lab.inference import widest
from gdt.lab.inference.assessment import assess
from gdt.lab.inference.diagnostics import advice, between_files, evidence, reach, stress_checks
from gdt.lab.inference.estimation import Estimation
from gdt.lab.inference.intervals import Interval
from gdt.lab.inference.profile import LIFE
from gdt.lab.inference.units import failures, on_file_clock
from gdt.lab.models.gauge import gauges
from gdt.lab.readings import Readings
from gdt.lab.times import moment, with_unit

_MOST_FACTORS = 8


def rows(fit: Estimation, life: VOptimality | None, level: float) -> list[tuple[str, str]]:
    """The rows of `Fit.summary`."""
    links, named = fit.process.links, fit.process.stress.coefficients.items()
    labels = {name: "activation energy, eV" for name, link in named if link.thermometer}
    if getattr(fit.data, "scale", None) == "log":
        labels["start"] = "log of the start"
    shown = [(labels.get(name, name), x) for name, x in fit.intervals(level).items()]
    factors = list(fit.acceleration_factors(level).items())
    for levels, factor in factors[:: 1 + (len(factors) - 1) // _MOST_FACTORS or 1]:
        shown.append((f"factor at {stress_in_words(levels)}", factor))
    if life:
        name = f"{100 * life.p:g}% life{' in use' * bool(links)}"
        shown.append((name, fit.interval(LIFE, level, life)))
    found = [(name, _in_words(interval, level)) for name, interval in shown]
    if life:
        found[-1] = name, _in_words(shown[-1][1], level, fit.time_unit)
    if fit.process.stress.known:
        slopes = fit.process.stress.slopes.items()
        found[:0] = [(labels.get(name, name), f"{c:g}, as given") for name, c in slopes]
    if life and (ends := on_file_clock(fit, shown[-1][1].estimate)):
        times = " to ".join(dict.fromkeys(f"{time:.5g}" for time in ends))
        times = with_unit(times, fit.time_unit)
        found.append(("that is", f"from each unit's start, and {times} on the file's own clock"))
    if life:
        found.append(widest.in_a_fit(fit))
    if links:
        kinds = " and ".join(link.name for link in links)
        found.append(
            ("in use", f"at {stress_in_words([link.use for link in links])} ({kinds} link)")
        )
    if advice.link_unchecked(fit.checks, fit.model):
        found.append(("link", stress_checks.UNCHECKED))
    if life:
        found += beside_the_life(fit, life)
    if seen := life and failures(fit, life.threshold):
        as_counted = np.isclose(seen["observed"], seen["failed"] / seen["units"])
        how = "" if as_counted else ", allowing for units that left early"
        counted = f"{seen['failed']:,} of {seen['units']:,} units ({share(seen['observed'])}{how})"
        expected = f"the fit expects {share(seen['fitted'])}"
        found.append(("failed", f"{counted} by {moment(seen['time'], fit.time_unit)}; {expected}"))
    found += between_files.findings(fit.once(between_files.compare))
    found += advice.findings(fit.checks, fit.model, fit.data)
    found += [
        ("log-likelihood", f"{fit.log_likelihood:.2f}"),
        ("increments", f"{fit.increments:,}"),
    ]
    found += gauges.in_a_fit(fit.model, fit.censored)
    return assess(fit, life).around(found)


def beside_the_life(
    fit: Estimation, life: VOptimality, test: str = "test"
) -> list[tuple[str, str]]:
    """What the readings show with no model, and how far the life lies beyond them."""
    time = fit.process.quantile(life.threshold, life.p)
    rows = [("extrapolation", reach.in_words(fit, time, test=test))]
    if isinstance(fit.data, Readings):
        rows.insert(0, (f"{test} showed", evidence.in_words(fit.data, life.threshold)))
    return rows


def keys_beside_the_life(fit: Estimation, life: VOptimality) -> dict[str, Any]:
    """The same, ready for JSON."""
    time = float(fit.process.quantile(life.threshold, life.p))
    return {
        "seen": evidence.seen(fit.data, life.threshold),
        "extrapolation": reach.ratios(fit, time),
    }


def _in_words(interval: Interval, level: float, unit: str | None = None) -> str:
    value, low, high = interval
    taken = with_unit(f"taken as {value:.3g}", unit)
    if low == high != 1:  # a factor that follows from a known acceleration
        return f"{value:.5g}"
    if high == np.inf and low in (0, -np.inf):
        return f"not bounded by these readings at {100 * level:g}%; {taken}"
    confidence = f"{100 * level:g}% interval"
    if high == np.inf:
        return f"over {low:.4g} ({confidence}), with no upper limit; {taken}"
    if low == -np.inf:
        return f"under {high:.4g} ({confidence}), with no lower limit; {taken}"
    return f"{with_unit(f'{value:.5g}', unit)} ({confidence} {low:.4g} to {high:.4g})"
