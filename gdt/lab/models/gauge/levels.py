"""Readings as the filter takes them, with rough estimates from which to search."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gdt.lab.inspection import inspection
from gdt.lab.models.gamma.process import ExtendedGammaProcess
from gdt.lab.models.maximum import maximise
from gdt.lab.models.sample import Sample

_USUAL_SPREAD = 0.15
_LONG = 20  # increments, from which a unit shows its own rate well enough to guess the spread


@dataclass(frozen=True)
class Levels:
    """Readings as wear since each unit's first: units × readings, filled out with repeats of 0."""

    sample: Sample
    place: tuple[np.ndarray, np.ndarray]  # each increment's unit, and the column at its end
    times: np.ndarray
    side: np.ndarray
    repeats: np.ndarray
    value: np.ndarray  # for each run
    guess: dict[str, np.ndarray]  # for each run: rough values of the parameters, by name
    reach: np.ndarray  # for each run: how many deviations of the noise a window spans each way

    @classmethod
    def of(cls, sample: Sample, model: ExtendedGammaProcess, noise_known: bool) -> Levels:
        """Lay out a sample for this model."""
        place = sample.unit, np.arange(sample.unit.size) - sample.first[sample.unit] + 1
        size = sample.first.size, place[1].max() + 1
        times, value = np.zeros(size), np.zeros((len(sample), *size))
        times[place], value[:, *place] = sample.end, sample.running(sample.increments)
        there = (times > 0) | (np.arange(size[1]) == 0)
        side, repeats = np.zeros(size), there.astype(float)
        if marks := sample.marks:
            side[there], repeats[there] = marks.side, marks.repeats
        shared = model.noise is None and (not marks or marks.one_start)
        if shared or not inspection(sample).has_path:  # a start that all share is no reading
            repeats[:, 0] = side[:, 0] != 0
        times, last = np.maximum.accumulate(times, axis=1), there.sum(axis=1) - 1
        value = np.where(there, value, value[:, np.arange(size[0]), last][..., None])
        guess = _guess(sample, model, noise_known)
        # A reversal that stands out may need errors far larger than the others.
        falls = np.sort(np.maximum(-sample.increments, 0))[:, -2:]
        lone = falls[:, -1] > (5 * guess["noise"] if noise_known else 2 * falls[:, 0])
        return cls(sample, place, times, side, repeats, value, guess, np.where(lone, 12.0, 6.0))

    def spread_out(self, values: np.ndarray, blank: float) -> np.ndarray:
        """Values for each increment, as units × intervals."""
        found = np.full((*values.shape[:-1], *self.times.shape), blank)
        found[..., *self.place] = values
        return found[..., 1:]

    @cached_property
    def last_columns(self) -> tuple[np.ndarray, np.ndarray]:
        """For each unit, that of its last measured reading, and of any later limit that binds."""
        columns, there = np.arange(self.side.shape[1]), self.repeats > 0
        measured = (columns * (there & (self.side == 0))).max(axis=1)
        last = (columns * there).max(axis=1)
        over = self.side[np.arange(last.size), last] > 0  # then the first such limit says it all
        return measured, np.where(over, np.minimum(measured + 1, last), last)

    def __getitem__(self, runs: np.ndarray) -> Self:
        by_run = {name: getattr(self, name)[runs] for name in ("sample", "value", "reach")}
        return replace(self, **by_run, guess={name: x[runs] for name, x in self.guess.items()})

    def __len__(self) -> int:
        return len(self.value)


@np.errstate(all="ignore")
def _guess(sample: Sample, model: ExtendedGammaProcess, noise_known: bool) -> dict[str, np.ndarray]:
    """By moments. Noise alone makes neighbouring increments differ in opposite ways."""
    z, ones = sample.increments, np.ones(len(sample))
    found = _stressed_path(sample, model) if model.acceleration else _path(sample, model)
    fits = model.unchecked(alpha=1.0, **{name: x[:, None] for name, x in found.items()})
    clock, log_mean = fits.shape_and_log_mean(sample)
    mean, spread = np.exp(log_mean), _USUAL_SPREAD * ones
    if model.units_differ and z.shape[1] >= _LONG * sample.first.size:
        factors = np.clip(sample.by_unit(mean) / sample.by_unit(z), 0.2, 5)  # each unit's W
        centre, mean = factors.mean(axis=1), mean / factors[:, sample.unit]
        found["gamma"], log_mean = found["gamma"] - np.log(centre), np.log(mean)
        spread = np.maximum(factors.std(axis=1) / centre, _USUAL_SPREAD / 3)
    left = z - mean
    variance = (left**2).mean(axis=1)
    shared = -(left[:, 1:] * left[:, :-1] * (np.diff(sample.unit) == 0)).sum(1) / z.shape[1]
    back = np.maximum(-z.min(axis=1), 0)
    noise = np.sqrt(np.clip(shared, 0.02 * variance, 0.45 * variance))
    # Where many increments are small, the noise can be no larger than they are.
    rarest = max(2 * np.sqrt(np.log(z.shape[1])) - 1, 4)  # the largest reversal, in deviations
    noise = np.clip(noise, back / rarest, np.maximum(back, np.quantile(np.abs(z), 0.25, axis=1)))
    errors = inspection(sample).errors_in_increment
    if errors == 1:  # the unaged units show that one alone
        at_first = (sample.unaged**2).sum(axis=1)
        noise = np.sqrt((at_first + variance / 2) / (sample.unaged.shape[1] + 1))
    if noise_known:
        noise = ones * (model.noise or 0.0)
    scatter = np.maximum(variance - errors * noise**2, 0.1 * variance)
    alpha = (np.exp(2 * log_mean) / clock).mean(axis=1) / scatter
    rough = {"alpha": alpha, "unit_spread": spread, "noise": noise}
    # For the filter's cells: the least shape of an increment, and the highest rate.
    rough |= {"least": alpha * clock.min(-1), "rate": alpha * (clock / np.exp(log_mean)).max(-1)}
    return found | rough | {"start": ones * sample.start}


def _path(sample: Sample, model: ExtendedGammaProcess) -> dict[str, np.ndarray]:
    """The mean path's parameters, by least squares."""
    level, power = sample.running(sample.increments), np.ones((len(sample), 1))
    if model.power is not None:
        powers = np.geomspace(0.15, 5, 36)[:, None]
        curves = (sample.end / sample.end.max()) ** powers
        power = powers[((level @ curves.T) / np.linalg.norm(curves, axis=1)).argmax(axis=1)]
    total = sample.end**power
    found = {"gamma": np.log(np.abs((level * total).sum(axis=1)) / (total**2).sum(axis=1))}
    return found if model.power is None else found | {"power": power[:, 0]}


def _stressed_path(sample: Sample, model: ExtendedGammaProcess) -> dict[str, np.ndarray]:
    """The same under stress, where wear differs too much for that: as if levels were counts."""
    plain = replace(ExtendedGammaProcess(**model.process_fields), unit_spread=None, start=None)
    level = np.maximum(sample.running(sample.increments), 0)
    start = np.tile(plain.point()[1:], (len(sample), 1))

    def mean(others: np.ndarray) -> np.ndarray:
        fits = plain.at(np.insert(others, 0, 0.0, axis=-1))
        return sample.running(np.exp(fits.shape_and_log_mean(sample)[1]))

    def loglik(others: np.ndarray, runs: np.ndarray) -> np.ndarray:
        expected, seen = mean(others), level[runs]
        return (seen * np.log(expected) - expected).sum(axis=-1) / seen.mean(axis=-1)

    start[:, 0] += np.log(level.sum(axis=1) / mean(start).sum(axis=1))
    best = maximise(loglik, start, 1e-4, iterations=30)
    points = np.where(best.converged[:, None], best.point, start)
    scales = list(plain.scales.items())[1:]
    return {name: scale.value(x) for (name, scale), x in zip(scales, points.T, strict=True)}
