"""What a simulation found, each figure with its Monte Carlo error."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from gdt.display import Tabular
from gdt.lab.times import with_unit


@dataclass(frozen=True, kw_only=True, eq=False)
class Performance:
    """How one quantity was estimated, over the runs that could be fitted.

    Each `_error` is a Monte Carlo standard error.

    Attributes
    ----------
    truth : float
        The value in the simulated process.
    asymptotic_variance : float
        What the Fisher information promises.
    variance, variance_error, bias, bias_error : float
    coverage, coverage_error : float
        The share of intervals, made as `gdt.Fit` makes them, that held the truth.
    estimates : ndarray
        One for each run; NaN for a run that failed.
    """

    truth: float
    asymptotic_variance: float
    variance: float
    variance_error: float
    bias: float
    bias_error: float
    coverage: float
    coverage_error: float
    estimates: np.ndarray = field(repr=False)

    @classmethod
    def of(
        cls, estimates: np.ndarray, covered: int, truth: float, asymptotic: float
    ) -> Performance:
        """Summarise the runs' estimates, `covered` of whose intervals held the truth."""
        fitted = estimates[~np.isnan(estimates)]
        runs, squares = fitted.size, (fitted - fitted.mean()) ** 2
        variance, coverage = squares.sum() / (runs - 1), covered / runs
        return cls(
            truth=truth,
            asymptotic_variance=asymptotic,
            variance=float(variance),
            # From the fourth moment, because estimates from a small test are far from normal.
            variance_error=float(variance * np.std(squares / (variance or 1)) / np.sqrt(runs)),
            bias=float(fitted.mean() - truth),
            bias_error=float(np.sqrt(variance / runs)),
            coverage=coverage,
            coverage_error=float(np.sqrt(coverage * (1 - coverage) / runs)),
            estimates=estimates,
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Simulation(Tabular):
    """The result of `gdt.simulate`.

    Index it by "alpha", "gamma", "power", "unit_spread" or "quantile" to get that quantity's
    `truth`, `asymptotic_variance`, `variance`, `bias` and `coverage`, the Monte Carlo standard
    errors `variance_error`, `bias_error` and `coverage_error`, and the `estimates` of all runs.

    Attributes
    ----------
    runs : int
    failed : int
        Runs with no finite estimate. The figures describe the other runs.
    level : float
        The intervals' nominal coverage.
    quantities : mapping
        Everything that can be indexed, by name.
    passed : float or None
        With `require`, the share of all runs that showed the life to be at least that.
    time_unit : str or None
        The unit of the quantile, where the command line knows it.
    """

    runs: int
    failed: int
    level: float
    quantities: Mapping[str, Performance]
    passed: float | None = None
    time_unit: str | None = None

    def __getitem__(self, name: str) -> Performance:
        if name not in self.quantities:
            raise KeyError(
                f"{name!r} was not estimated; choose from {', '.join(self.quantities)}. "
                "The quantile needs a threshold."
            )
        return self.quantities[name]

    def to_dict(self) -> dict[str, Any]:
        """Return the figures, without each run's estimates, ready for JSON."""
        names = [each.name for each in fields(Performance) if each.repr]
        figures: dict[str, Any] = {
            quantity: {name: getattr(found, name) for name in names}
            for quantity, found in self.quantities.items()
        }
        figures |= {} if self.passed is None else {"passed": self.passed}
        return {"runs": self.runs, "failed": self.failed, "level": self.level, **figures}

    def _title(self) -> str:
        return f"Simulation of {self.runs:,} tests (± one Monte Carlo standard error)"

    def _rows(self) -> list[tuple[str, str]]:
        rows = []
        for name, x in self.quantities.items():
            variance = _with_error(x.variance, x.variance_error)
            coverage = _with_error(100 * x.coverage, 100 * x.coverage_error)
            truth = with_unit(f"{x.truth:.4g}", self.time_unit if name == "quantile" else None)
            rows += [
                (f"{name} variance", f"{variance} (asymptotic {x.asymptotic_variance:.4g})"),
                (f"{name} bias", f"{_with_error(x.bias, x.bias_error)} (truth {truth})"),
                (f"{name} coverage, %", f"{coverage} (nominal {100 * self.level:g})"),
            ]
        if self.passed is not None:
            error = np.sqrt(self.passed * (1 - self.passed) / self.runs)
            rows.append(("requirement met, %", _with_error(100 * self.passed, 100 * error)))
        lost = f"{self.failed:,}, left out of the figures above" if self.failed else "none"
        return [*rows, ("failed runs", lost)]


def _with_error(value: float, error: float) -> str:
    """Show the error to two figures, and the value to the same decimal place."""
    if not 1e-5 < error < 1e6:
        return f"{value:.3g} ± {error:.2g}"
    places = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:.{places}f} ± {error:.{places}f}"
