"""What the checks of a fit found, in words and with remedies."""

from __future__ import annotations

from typing import Any

import numpy as np

from gdt.errors import say
from gdt.lab.inference.diagnostics import destructive, noise_checks, rounding, stress_checks
from gdt.lab.inference.diagnostics.checks import WARN_BELOW, Check
from gdt.lab.inference.diagnostics.refusals import why_no_spread
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.readings import Readings
from gdt.lab.readings.options import FEW_DROPPED
from gdt.likelihood import IntervalSums

_DROPPED = (
    "{} readings were dropped. If noise caused their reversals, the fit is biased: α can be far "
    "too small or too large, the drift too high, and the life's interval can miss. "
    'Give `noise="estimate"` in place of `reversals="drop"`.'
)


def findings(
    found: dict[str, Check], model: Model, data: Readings | IntervalSums
) -> list[tuple[str, str]]:
    """A row for a fit's summary, where a spread was asked for."""
    if (
        not isinstance(model, ExtendedGammaProcess)
        or model.unit_spread is None
        or "units" not in found
    ):
        return []
    check = found["units"]
    verdict = "they differ" if check.p_value < 0.05 else "they could be alike"
    evidence = f"likelihood ratio {check.statistic:.1f}, {_p(check)}, against no spread"
    if model.unit_spread == 0:
        return [("units", "no more unlike than chance makes them: the fit is that with no spread")]
    evidence += destructive.about_spread(data)
    return [("units", f"{verdict} ({evidence})")]


def _p(check: Check) -> str:
    return "p < 0.0001" if check.p_value < 1e-4 else f"p = {check.p_value:.2g}"


def link_unchecked(found: dict[str, Check], model: Model) -> bool:
    """Whether the levels of stress were too few to test the link."""
    fitted = isinstance(model, ExtendedGammaProcess) and not model.acceleration_known
    return fitted and bool(model.links) and "link" not in found


def misfits(
    found: dict[str, Check], model: Model, data: Readings | IntervalSums, advised: bool
) -> list[str]:
    """Put each failed check into words. If `advised`, name any part that the model should gain."""
    if not isinstance(model, ExtendedGammaProcess):
        return []
    failed = {name: _p(check) for name, check in found.items() if check.p_value < WARN_BELOW}
    messages: list[str] = []
    if "curvature" in failed and model.power is None:
        evidence = f"likelihood ratio {found['curvature'].statistic:.1f}, {failed['curvature']}"
        remedy = ' Try `path="power" (--path power)`.' if advised else ""
        messages.append(say(f"The drift is not constant: the path curves ({evidence}).{remedy}"))
    elif "intervals" in failed:
        messages.append(
            f"The drift varies between intervals more than this path allows ({failed['intervals']})"
            ". Look for a change in the test's conditions, and extrapolate with care."
        )
    if "link" in failed and model.acceleration_known:  # first, as it makes other checks fail too
        messages.insert(0, stress_checks.taken_on_trust(model, data.stress, contradicted=True))
    elif "link" in failed:
        fault = f"The levels of stress do not follow this link ({failed['link']})"
        remedy = (
            "Try another `link`, or leave out the highest level, where the wear may change kind"
        )
        messages.append(say(f"{fault}, so the life in use is in doubt. {remedy}."))
    if "units" in failed and model.unit_spread is None and isinstance(data, Readings):
        remedy = " Try `units_differ=True (--units-differ)`." if advised else ""
        if few := why_no_spread(model.but(unit_spread=1), data):
            remedy = f" {few}; test more."
        messages.append(
            say(
                f"The units differ more than one gamma process allows ({failed['units']}), so the "
                f"first will fail sooner, and the intervals are too narrow.{remedy}"
            )
        )
    return messages


def warnings(
    found: dict[str, Check],
    model: Model,
    data: Readings | IntervalSums,
    interval: Any,
    slip_named: bool,
) -> list[str]:
    """What the stress and the gauge leave in doubt. `interval` gives a parameter's."""
    if not isinstance(model, ExtendedGammaProcess):
        return []
    messages = []
    if not model.acceleration_known:
        messages += stress_checks.advice(model, interval)
    elif "link" not in found or found["link"].p_value >= WARN_BELOW:
        messages.append(stress_checks.taken_on_trust(model, data.stress, contradicted=False))
    if isinstance(data, Readings):
        messages += rounding.advice(model, data)
        if destructive.spread_outweighs_noise(model, data) and interval("alpha").high == np.inf:
            messages.append(destructive.ALL_SPREAD)
        elif isinstance(model, NoisyGammaProcess) and not slip_named:
            messages += noise_checks.advice(model, data, interval)
        if (marks := data.sample.marks) and marks.dropped > FEW_DROPPED:
            messages.append(say(_DROPPED, marks.dropped))
    return messages
