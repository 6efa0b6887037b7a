"""The forms of the gamma process that `gdt.fit` offers, and which of them lie next to each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gdt.errors import among, bad, finite, require_among, say
from gdt.lab.inference.data import observed
from gdt.lab.inference.diagnostics import anderson, refusals
from gdt.lab.inference.diagnostics.checks import units_may_differ
from gdt.lab.models import stress
from gdt.lab.models.base import Model
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.gauge.gauges import noise_of
from gdt.lab.readings import Readings
from gdt.lab.readings.options import checked_noise
from gdt.lab.readings.stress import links_on_scale
from gdt.likelihood import IntervalSums

_HINT = 0.2  # the p-value under which a part that is slow to fit is worth trying
# The option that each failed check asks for.
_MENDS: dict[str, dict[str, Any]] = {
    "curvature": {"path": "power"},
    "units": {"units_differ": True},
}
_OTHER_LINK = {"power": "exponential", "exponential": "power"}


class Form(NamedTuple):
    """The options of `gdt.fit`, which documents them. `link` and `use` have one for each stress."""

    link: tuple[Any, ...]
    use: tuple[Any, ...]
    acceleration: tuple[Any, ...]  # if it is known
    stress_on: str | None
    path: str
    units_differ: bool
    resolution: float | None
    noise: float | str | None
    own: Model | None  # a user's model, which stands in for the gamma process and has no rivals

    @classmethod
    def asked(cls, data: Readings | IntervalSums, **options: Any) -> Form:
        """The form with these options. For any left out, it has what came with the readings."""
        require_among("path", options["path"], "linear", "power")
        require_among("units_differ", options["units_differ"], True, False)
        if options["own"]:
            _refuse_parts(options)
        brought = data.fit_options if isinstance(data, Readings) else {}
        options = {name: brought.get(name) if x is None else x for name, x in options.items()}
        options["noise"] = checked_noise(options["noise"])
        options |= {name: stress.listed(options[name]) for name in ("link", "use", "acceleration")}
        options["link"] = links_on_scale(options["link"], getattr(data, "stress_names", ()))
        return cls(**options)

    def model(self, data: Readings | IntervalSums) -> Model:
        """A model of this form, as these data show it, from which a fit can start."""
        process = self.own or self._gamma_process(data)
        if self.own and self.noise and not noise_of(self.own):
            fault = "The readings were read with `noise`, and this model has none"
            raise ValueError(say(f"{fault}; read them without, or fit a model with noise."))
        return refusals.as_read(process, data, self.resolution, self.noise == "estimate")

    def _gamma_process(self, data: Readings | IntervalSums) -> ExtendedGammaProcess:
        parts: dict[str, Any] = {
            "power": 1 if self.path == "power" else None,
            "unit_spread": 1 if self.units_differ else None,
            "noise": 1 if self.noise == "estimate" else self.noise,
        }
        if data.stress is not None:
            links = stress.checked_links(self.link, self.use, data.stress.shape[1])
            stress.require_levels(links, data.stress, "stress", bool(self.acceleration))
            parts |= self._coefficients(stress.scaled(links, data.stress))
            parts |= {"link": self.link, "use": self.use, "stress_on": self.stress_on}
        elif self.link or self.use or self.acceleration or self.stress_on is not None:
            raise ValueError(
                say("The readings have no stress to link; name its column with `stress=`.")
            )
        if isinstance(data, Readings) and not data.start_known:
            size = float(np.std(data.increments)) or 1.0
            parts |= {"start": float(data.on_scale(data.start[0])), "_sizes": {"start": size}}
        return ExtendedGammaProcess(alpha=1, gamma=0, **parts)

    def _coefficients(self, x: np.ndarray) -> dict[str, Any]:
        """Those that are known, or else first guesses of the right size for these x's."""
        if not self.acceleration:
            return {"acceleration": (1 / np.ptp(x, axis=0)).tolist()}
        if len(self.acceleration) != x.shape[1]:
            raise bad("acceleration", list(self.acceleration), "one for each stress, or none")
        known = [finite("acceleration", c) for c in self.acceleration]
        stress.require_moderate(x @ known)
        return {"acceleration": known, "acceleration_known": True}

    def neighbours(
        self, first: Form, fitted: Model | None, data: Readings | IntervalSums
    ) -> Iterator[Form]:
        """Forms with one part more or less. What the user asked for, in `first`, stays.

        `fitted` is this form's fit to the data, if it has one.
        """
        parts: dict[str, Any] = {"path": "power"}
        several_levels = data.stress is not None and np.ptp(data.stress, axis=0).any()
        if fitted and several_levels and first.stress_on is None:
            parts["stress_on"] = "size"
        quick = self.units_differ or not self.noise
        if quick or (fitted and units_may_differ(fitted, observed(data)) < _HINT):
            parts["units_differ"] = True
        if fitted and first.noise is None and (self.noise or _zigzags(fitted, data)):
            parts["noise"] = "estimate"
        for name, value in parts.items():
            had = getattr(self, name) == value
            yield self._replace(**{name: getattr(first, name) if had else value})

    def rivals(self, failed: set[str], searched: bool) -> Iterator[Form]:
        """Other links and, if no search tried them, the other place and what failed checks ask."""
        if self.own:
            return
        if self.link and not (searched or self.acceleration):
            yield self._replace(stress_on="clock" if self.stress_on == "size" else "size")
        for i, name in enumerate(() if self.acceleration else self.link):
            if other := _OTHER_LINK.get(name):
                yield self._replace(link=(*self.link[:i], other, *self.link[i + 1 :]))
        mends = [mend for check, mend in _MENDS.items() if check in failed and not searched]
        for mend in mends:
            yield self._replace(**mend)
        if len(mends) > 1:
            yield self._replace(**mends[0], **mends[1])

    def allows_for(self, check: str) -> bool:
        """Whether failing this check only confirms a part that the form has."""
        return check in _MENDS and self._replace(**_MENDS[check]) == self

    def extrapolates_like(self, other: Form) -> bool:
        """Whether both carry the wear down to the stress of use in the same way."""
        return (self.stress_on, self.link) == (other.stress_on, other.link)

    def leads_to(self, other: Form) -> bool:
        """Whether a search from this form could meet the other."""
        return self.link == other.link

    def changes_to(self, other: Form) -> str:
        """The arguments that turn this form into the other, marked for `say`."""
        words = []
        for name, ours, value in zip(self._fields, self, other, strict=True):
            if value == ours:
                continue
            if name == "link":
                words += [f'`link="{link}"`' for link in other.link]
            elif name == "stress_on":
                words.append(f'`stress_on="{value or "clock"}"`')
            elif value:
                words.append(f"`{name}=True`" if value is True else f'`{name}="{value}"`')
            else:
                words.append(f"no `{name}`")
        return " and ".join(words)

    def __str__(self) -> str:
        parts = {
            "curved" if self.path == "power" else "straight": True,
            "stress on the size": self.stress_on == "size",
            "units differ": self.units_differ,
            "noise": self.noise,
        }
        return ", ".join(words for words, used in parts.items() if used)


def _refuse_parts(options: dict[str, Any]) -> None:
    """Refuse the gamma process's options beside a user's own model."""
    usual = {"path": "linear", "units_differ": False}
    parts = "path", "units_differ", "noise", "link", "use", "stress_on", "acceleration"
    if given := [name for name in parts if not among(options[name], usual.get(name))]:
        fault = f"A model has its own form; leave out `{'`, `'.join(given)}`"
        raise ValueError(say(f"{fault}, or leave out `model` to fit the gamma process that way."))


def _zigzags(fitted: Model, data: Readings | IntervalSums) -> bool:
    return anderson.zigzag(fitted, observed(data)) < _HINT / 4
