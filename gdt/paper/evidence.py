"""What must be shown before a disagreement is put down to rounding, or to a slip."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import gdt
from gdt import theorems
from gdt.paper import examples, recompute
from gdt.paper.published import Entry, last_place

# The one result whose method is not known: the script's own test gives another value.
METHOD_NOT_GIVEN = frozenset({"ex2.anderson-darling"})


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """Everything that is computed for the ledger.

    Attributes
    ----------
    results
        Each result, from the inputs that the paper prints, Example 2's readings and, for Tables 3
        to 5, the (α, γ) of the authors' script.
    resistor_index
        The resistor's index with the scale in that script.
    resistor_range
        The least and greatest resistor index at the corners of the rounding of its α and γ.
    halved_root
        The root of φ_D(τ)/2 = K(τ) in Example 1, which is the equation on the script's line 793.
    stretched
        The original design's efficiencies, by criterion, as that script scores them.
    """

    results: Mapping[str, float | None]
    resistor_index: float
    resistor_range: tuple[float, float]
    halved_root: float
    stretched: Mapping[str, float]

    @classmethod
    def gather(cls) -> Evidence:
        """Compute it all."""
        resistor = examples.resistor()
        alphas, gammas = (_rounding(f"{value:g}") for value in resistor.process.parameters)
        indices = [
            theorems.interval_index(gdt.GammaProcess(alpha=a, gamma=g), resistor.criteria["V"])
            for a, g in product(alphas, gammas)
        ]
        return cls(
            results=recompute.everything(),
            resistor_index=recompute.section_3(examples.resistor_in_script())["s3.resistor.index"],
            resistor_range=(min(indices), max(indices)),
            halved_root=recompute.root(examples.example_1(), "D", scale=0.5),
            stretched=recompute.stretched_efficiencies(),
        )

    def explained_by_rounding(self, entries: Mapping[str, Entry]) -> frozenset[str]:
        """Table 2's efficiencies, if all are the ratios of its printed objectives; or else none."""
        ratios = {
            f"t2.{name}.I.RE": entries[f"t2.{name}.II.phi"].value
            / entries[f"t2.{name}.I.phi"].value
            for name in "DAV"
        }
        whole = all(entries[key].matches(ratio) for key, ratio in ratios.items())
        return frozenset(ratios if whole else ())

    def corrected(self, key: str) -> float | None:
        """What the paper would print without its slips."""
        return self.resistor_index if key == "s3.resistor.index" else self.results[key]

    def confirms(self, entry: Entry, entries: Mapping[str, Entry]) -> bool:
        """Whether the slip that an entry names is borne out by something besides the gap."""
        value = self.results[entry.id]
        if value is None:
            return False
        match entry.erratum, entry.id.split("."):
            case "resistor-index", ["s3", "resistor", "index"]:
                low, high = self.resistor_range
                beyond_rounding = low < value < high and not low <= entry.value <= high
                return beyond_rounding and entry.matches(self.resistor_index)
            case "d-root", ["ex1", "root", "D"]:
                return entry.matches(self.halved_root)
            case "exponent", ["t3", *_]:
                return entry.matches(value / 10)
            case "efficiencies", ["ex2", "efficiency", criterion]:
                cell = entries[f"t3.{criterion}.original.RE"]
                return cell.matches(value) and entry.matches(self.stretched[criterion])
            case "transposed", [("t4" | "t5"), "V", _, _]:
                mirror = self.results[mirrored(entry.id)]
                return mirror is not None and entry.within_one(mirror)
            case "above-95", ["sens", "least"]:
                cells = [cell for key, cell in entries.items() if key.startswith(("t4", "t5"))]
                least = min(cells, key=lambda cell: cell.value)
                return least.matches(value) and not entry.matches(least.value)
        return False

    # The names that students' copies of released notebooks use. The ledger reads none of them.

    @cached_property
    def values(self) -> Mapping[str, float | None]:
        """`results`, but with Example 2 fitted to the workbook, as those notebooks assert."""
        fitted = examples.led_fit(workbook=True).process
        example = replace(examples.example_2(), process=fitted)
        steps = examples.ALPHA_STEP, examples.GAMMA_STEP
        return {**self.results, **recompute.example_2(example, fitted, steps=steps)}

    @property
    def inferred(self) -> gdt.GammaProcess:
        """The script's (α, γ)."""
        return examples.SCRIPT_PROCESS

    @property
    def inferred_values(self) -> Mapping[str, float | None]:
        """`corrected`, for each result that rests on Example 2's data or the script's inputs."""
        places = ("s3.", "ex2.", "sens.", "t3.", "t4.", "t5.")
        return {key: self.corrected(key) for key in self.results if key.startswith(places)}

    @property
    def inferred_table(self) -> Mapping[str, float | None]:
        """The `results` of Table 3."""
        return {key: value for key, value in self.results.items() if key.startswith("t3.")}


def mirrored(key: str) -> str:
    """The cell of a V block of Table 4 or 5 with row and column exchanged; any other id as it is.

    Examples
    --------
    >>> mirrored("t4.V.g-3.a+1"), mirrored("t4.A.a+1")
    ('t4.V.g+1.a-3', 't4.A.a+1')
    """
    match key.split("."):
        case [("t4" | "t5") as table, "V", gamma, alpha]:
            return f"{table}.V.g{alpha[1:]}.a{gamma[1:]}"
    return key


def _rounding(printed: str) -> tuple[float, float]:
    """The ends of the range of numbers that can be printed so."""
    half = last_place(printed) / 2
    return float(f"{float(printed) - half:.12g}"), float(f"{float(printed) + half:.12g}")
