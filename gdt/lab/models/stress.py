"""Stress: the acceleration factor is A = exp(Σ c·x), where a link turns each level into x.

On the clock, a unit feels time t as the exposure ∫A dt. On the size, its wear is multiplied by A^b.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gdt.design import Design
from gdt.errors import finite, require_among, say
from gdt.lab.models.schedule import Intervals, Schedule
from gdt.special import Values

if TYPE_CHECKING:
    from gdt.lab.models.base import Model
    from gdt.lab.models.sample import Sample


class Thermometer(NamedTuple):
    """A scale of temperature: its symbol, its absolute zero, and its degrees in one kelvin."""

    symbol: str
    zero: float
    degrees: float


# The Arrhenius link has a name for each scale that its levels may be in.
ARRHENIUS = {
    "arrhenius": Thermometer("°C", -273.15, 1.0),
    "arrhenius-f": Thermometer("°F", -459.67, 1.8),
    "arrhenius-k": Thermometer("K", 0.0, 1.0),
}
LINKS, PLACES = (*ARRHENIUS, "power", "exponential"), ("clock", "size")
_PER_EV = 11604.518  # 1 over Boltzmann's constant, in K/eV
_HOTTEST = 4273.15  # K; nothing is solid above it
_COLDEST_KELVIN = 180.0  # below a laboratory's freezers; a lower number was surely meant as °C
LARGEST_LOG_FACTOR = 30 * np.log(10)


class Link(NamedTuple):
    """How one stress's level becomes x, which is 0 at the level of `use`."""

    name: str
    use: float

    @property
    def thermometer(self) -> Thermometer | None:
        """The scale of its levels, if it is the Arrhenius link."""
        return ARRHENIUS.get(self.name)

    def scaled(self, level: Values) -> Values:
        """The x of a level."""
        if scale := self.thermometer:
            per_ev = _PER_EV * scale.degrees
            return per_ev * (1 / (self.use - scale.zero) - 1 / (level - scale.zero))
        return np.log(level / self.use) if self.name == "power" else level - self.use

    def level(self, x: Values) -> Values:
        """The level with this x."""
        if scale := self.thermometer:
            return 1 / (1 / (self.use - scale.zero) - x / (_PER_EV * scale.degrees)) + scale.zero
        return self.use * np.exp(x) if self.name == "power" else self.use + x

    def require_possible(self, levels: Values, argument: str) -> None:
        """Refuse levels that the link cannot take."""
        scale = self.thermometer
        for level in (np.min(levels), np.max(levels)):
            fault = f"`{argument}` has a level of {level:g}"
            if scale and scale.symbol == "K" and level < _COLDEST_KELVIN:
                remedy = f"if it is in °C, give {level - ARRHENIUS['arrhenius'].zero:g}"
                raise ValueError(say(f"{fault}, but the temperatures are in kelvin; {remedy}."))
            if scale and not 0 < (level - scale.zero) / scale.degrees < _HOTTEST:
                remedy = f"give temperatures in {scale.symbol}, or another `link`"
                raise ValueError(say(f"{fault}, which is an impossible temperature; {remedy}."))
            if self.name == "power" and level <= 0:
                remedy = 'give levels above 0, or `link="exponential"`'
                raise ValueError(say(f"{fault}, which a power link cannot take; {remedy}."))


class Stress:
    """How stress acts on a model: by default on the time scale, as a cumulative exposure."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @property
    def coefficients(self) -> dict[str, Link]:
        """The link of each stress that accelerates the wear, by the name of its coefficient."""
        return {name: scale.link for name, scale in self.model.scales.items() if scale.link}

    @property
    def links(self) -> tuple[Link, ...]:
        """The same links, in order."""
        return tuple(self.coefficients.values())

    @property
    def slopes(self) -> dict[str, Values]:
        """The value of each coefficient. It is a parameter, unless it is `known`."""
        return {name: self.model.values[name] for name in self.coefficients}

    @property
    def known(self) -> bool:
        """Whether the coefficients are given, so that a test at one level will do."""
        return False

    @property
    def place(self) -> str | None:
        """What stress acts on, if `gdt.fit` takes that as `stress_on`. A sheet then records it."""
        return None

    def log_factor(self, levels: np.ndarray | None) -> Values:
        """log A at these levels."""
        if levels is None:
            return 0.0
        values, pairs = self.slopes, enumerate(self.coefficients.items())
        return sum((values[c] * link.scaled(levels[..., i]) for i, (c, link) in pairs), 0.0)

    def exposure(self, rows: Intervals) -> tuple[Values, Values]:
        """When each interval begins and ends, as the unit feels time."""
        return exposure(rows, np.exp(self.log_factor(rows.stress)))

    def life_at(self, levels: np.ndarray, threshold: float, p: float) -> Values:
        """ξ_p for units that are held at these levels."""
        return self.model.quantile(threshold, p) / np.exp(self.log_factor(levels))

    def wear_under(self, schedule: Schedule) -> tuple[str, Values]:
        """The typical wear at the end of each stage of a schedule, and its name."""
        return self.model.quantiles.typical_wear(self.exposure(schedule)[1])

    def share_failed(self, sample: Sample, threshold: float) -> float:
        """The share of a sample's units that should have failed by its end."""
        if sample.one_group:
            return float(self.model.failed_by(sample.end.max(), threshold))
        ages = np.maximum.reduceat(self.exposure(sample)[1], sample.first)  # at each last reading
        return float(self.model.failed_by(ages, threshold).mean())


def listed(value: Any) -> tuple[Any, ...]:
    """An option that has a value for each stress, as a tuple."""
    return () if value is None else tuple(np.array(value, dtype=object, ndmin=1))


def checked_links(link: Any, use: Any, count: int) -> tuple[Link, ...]:
    """The links of this many stresses."""
    names, uses = listed(link), listed(use)
    if not len(names) == len(uses) == count:
        found = f"{count} stress{'es' * (count != 1)}, {len(names)} `link` and {len(uses)} `use`"
        remedy = f"give each stress one link ({', '.join(LINKS)}) and its level in use"
        raise ValueError(say(f"There {'is' if count == 1 else 'are'} {found}; {remedy}."))
    links = tuple(Link(name, finite("use", level)) for name, level in zip(names, uses, strict=True))
    for each in links:
        require_among("link", each.name, *LINKS)
        each.require_possible(each.use, "use")
    return links


def require_levels(links: tuple[Link, ...], levels: np.ndarray, argument: str, known: bool) -> None:
    """Refuse rows of levels that are impossible, or cannot show a coefficient not yet `known`."""
    for link, column in zip(links, levels.T, strict=True):
        link.require_possible(column, argument)
        if np.ptp(column) == 0 and not known:
            fault = f"`{argument}` has one level, {column[0]:g}, which cannot show an acceleration"
            remedy = "test at two levels or more, or leave that stress out"
            if argument == "stress":
                remedy += ". If it is known, as an activation energy may be, give `acceleration=`"
            raise ValueError(say(f"{fault}; {remedy}."))
    if len(links) > 1 and not known and np.abs(np.corrcoef(scaled(links, levels).T)[0, 1]) > 0.9999:
        fault = "The two stresses rise together, so their effects cannot be told apart"
        raise ValueError(say(f"{fault}; vary one on its own, or give one `{argument}`."))


def require_suited(links: tuple[Link, ...], design: Design) -> None:
    """Refuse a design whose stresses are not those of these links."""
    if (count := design.levels.shape[1]) != len(links):
        found = f"The design has {count} stress{'es' * (count != 1)} and the process {len(links)}"
        raise ValueError(say(f"{found}; give each an `acceleration` and its `stress_levels`."))
    for link, column in zip(links, design.levels.T, strict=True):
        link.require_possible(column, "stress_levels")


def require_moderate(log_factors: np.ndarray) -> None:
    """Refuse values of log A that only a mistake in the units can give."""
    if np.abs(log_factors).max() > LARGEST_LOG_FACTOR:
        fault = "The stress changes the pace of wear by a factor of more than 1e30"
        remedy = "check the levels, `use` and `acceleration`, which for arrhenius is in eV"
        raise ValueError(say(f"{fault}; {remedy} (1 eV is 96.5 kJ/mol)."))


def scaled(links: tuple[Link, ...], levels: np.ndarray) -> np.ndarray:
    """The x of each stress, which is the last axis."""
    return np.stack([link.scaled(levels[..., i]) for i, link in enumerate(links)], axis=-1)


def steps(rows: Intervals) -> bool:
    """Whether any unit's stress changes during the test."""
    if rows.stress is None:
        return False
    return bool(np.any(np.diff(rows.stress, axis=-2).any(axis=-1) & (rows.begin[..., 1:] > 0)))


def exposure(rows: Intervals, factor: Values) -> tuple[Values, Values]:
    """∫ factor dt from a unit's start to the beginning, and to the end, of each interval."""
    if not steps(rows):
        return factor * rows.begin, factor * rows.end
    gained, begin = np.broadcast_arrays(factor * (rows.end - rows.begin), rows.begin)
    before = np.cumsum(gained, axis=-1) - gained
    first = np.maximum.accumulate(np.where(begin == 0, np.arange(begin.shape[-1]), 0), axis=-1)
    before = before - np.take_along_axis(before, first, axis=-1)
    return before, before + gained
