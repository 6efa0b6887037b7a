"""What noisy readings can and cannot show: wear at all, a slip, and noise apart from scatter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from gdt.errors import say
from gdt.lab.inspection import inspection
from gdt.lab.models.gauge.noise import NoisyGammaProcess
from gdt.lab.readings import Readings

_FALSE_WEAR = 0.025  # the chance that noise alone passes for wear, in all units together
TOO_NOISY = (
    "The noise hides the scatter of the wear, so α has no useful upper limit. Test for longer, or "
    "use a better gauge; and check that any `noise` given is not too large."
)


def inseparable(data: Readings) -> str:
    """The message for readings whose noise and scatter could change places."""
    how = inspection(data).noise_seen_by
    return (
        "These readings cannot separate the gauge's noise from the scatter of the wear. Measure "
        f"the noise by {how}, and give it as `noise=`; or test for longer."
    )


def require_fittable(model: NoisyGammaProcess, data: Readings) -> None:
    """Refuse noisy readings that show no wear, or that the noise cannot have made."""
    sample = data.sample
    if not model.noise:
        return
    repeated = sample.marks is not None and sample.marks.repeats.max() > 1
    repeated = repeated or data.unaged.size > 1
    if model.noise_unit and not repeated and np.ptp(data.end) == 0:
        raise ValueError(say(inseparable(data)))
    message, size = slip(model, data)
    # From a start that is only a guess, no reading can be said to go back.
    if data.start_known and not model.noise_unit and size > 10 * model.noise + (model.step or 0):
        fault = f"The readings go back by {size:.3g}, which a noise of {model.noise:g} cannot do"
        raise ValueError(message or say(f'{fault}; check it, or give `noise="estimate"`.'))
    groups = [np.ones(data.end.size, dtype=bool)]
    if data.stress is not None:  # a hotter group wears more in less time, which hides the trend
        setting = np.unique(data.stress[sample.first], axis=0, return_inverse=True)[1].ravel()
        groups += [setting[sample.unit] == each for each in range(setting.max() + 1)]
    chances = [_FALSE_WEAR] + [_FALSE_WEAR / len(groups)] * (len(groups) - 1)
    pairs = zip(groups, chances, strict=True)
    if not any(_wears(model, data, rows, chance, bool(message)) for rows, chance in pairs):
        raise ValueError(
            say(
                f"The readings show no wear: they are not {data.direction} by more than their "
                "noise. Test for longer or at a higher stress, or check `direction`."
            )
        )


def _wears(
    model: NoisyGammaProcess, data: Readings, rows: np.ndarray, chance: float, slipped: bool
) -> bool:
    """Regress these units' readings on time. If there is no wear, what is left is noise."""
    sample = data.sample
    level, time = sample.running(data.increments) * rows, data.end * rows
    readings = np.diff(sample.first, append=level.size) + 1

    def product(x: np.ndarray, y: np.ndarray) -> float:
        return x @ y - sample.by_unit(x) @ (sample.by_unit(y) / readings)

    if product(level, time) <= 0 or (freedom := rows.sum() - 1) < 1:
        return False
    explained = product(level, time) ** 2 / product(time, time)
    unexplained = max(product(level, level) - explained, 0) / freedom
    error = unexplained if model.noise_unit else min(unexplained, model.noise_sd**2)
    return bool(slipped or explained >= stdtrit(freedom, 1 - chance) ** 2 * error)


def slip(model: NoisyGammaProcess, data: Readings) -> tuple[str | None, float]:
    """A message if noise cannot explain one reading, and the size of the largest reversal."""
    z, rate = data.increments, data.increments.sum() / (data.end - data.begin).sum()
    worst = int(z.argmin())
    if z[worst] >= 0 or z.size < 6 or not inspection(data).has_path:
        return None, max(-z[worst], 0)
    # Either the reading before the fall is too high, or the one after it is too low.
    surplus, same = z - rate * (data.end - data.begin), data.unit == data.unit[worst]
    beside = [i for i in (worst - 1, worst + 1) if 0 <= i < z.size and same[i]]
    other = max(beside, key=lambda i: surplus[i], default=worst)
    rest = np.delete(np.arange(z.size), [worst, other])
    back, rare = -z[rest][z[rest] < 0], -ndtri(0.001 / z.size)
    # The noise is known, or is bounded by the other reversals, or at least by all the scatter.
    noise = back.max() if back.size >= 5 else np.inf
    noise = noise if model.noise_unit else np.sqrt(2) * (model.noise or 0)
    odd = -z[worst] > rare * noise or -surplus[worst] > rare * np.std(surplus[rest])
    if not odd or back.max(initial=0) > -z[worst] / 2:
        return None, -z[worst]
    rebounds = surplus[other] > -z[worst] / 2
    early = other < worst if rebounds else data.begin[worst] == 0
    time = (data.begin if early else data.end)[worst]
    where = data.name_of(data.unit[worst], time)
    return (
        f"The reading of {where} is a probable slip: it is out of line by {-z[worst]:.3g} or more, "
        "which the noise in the others cannot explain. Correct it, or leave its cell empty."
    ), -z[worst]


def advice(model: NoisyGammaProcess, data: Readings, interval: Callable[[str], Any]) -> list[str]:
    """Warn of a slip, or of intervals so wide that noise and scatter could change places."""
    if model.noise is None:
        return []
    if message := slip(model, data)[0]:
        return [message]
    alpha = interval("alpha")
    unbounded = alpha.high > 30 * alpha.low
    if not model.noise_unit:
        return [say(TOO_NOISY)] if alpha.high == np.inf else []
    scatter = np.median(np.sqrt(model.shape_and_log_mean(data)[0]) / model.rates(data))
    either = interval("noise").low == 0 and interval("noise").high > scatter / 2
    repeated = data.sample.marks is not None and data.sample.marks.scatter > 0
    repeated = repeated or data.unaged.size > 1
    return [say(TOO_NOISY if repeated else inseparable(data))] if unbounded or either else []
