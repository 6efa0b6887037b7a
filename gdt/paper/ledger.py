"""The ledger: each printed number beside its recomputed value, with a verdict.

The first of these that holds is the verdict.

1. Not determinable: the method is not known.
2. Matches: the recomputed value rounds to the printed one.
3. The entry names a slip, and a check made for that slip bears it out. The verdict is then
   transposed (a right value in the wrong cell), misprinted input (a right value, whose input is
   printed wrongly) or erratum (the value itself is wrong).
4. Rounding of inputs: it is off by one, and follows from the rounded numbers printed beside it.
5. Off by one: rounded alike, the two differ by one in the last digit.

Anything else is unexplained, and is an error. So is any change to a recorded disagreement.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gdt.display import Tabular
from gdt.paper.evidence import METHOD_NOT_GIVEN, Evidence
from gdt.paper.published import (
    ERRATUM,
    FROM_A_SLIP,
    MATCHES,
    MISPRINTED_INPUT,
    NOT_DETERMINABLE,
    OFF_BY_ONE,
    ROUNDING,
    TRANSPOSED,
    VERDICTS,
    Entry,
    last_place,
    read_published,
)

UNEXPLAINED = "unexplained"

# The slips that leave the printed result itself right.
_RIGHT_VALUES = {"transposed": TRANSPOSED, "resistor-index": MISPRINTED_INPUT}


class LedgerError(ValueError):
    """The recomputed results are not what data/published.csv records."""


@dataclass(frozen=True, repr=False)
class Ledger(Tabular):
    """The entries by id, each of whose verdicts has been derived afresh; made by `checked`."""

    entries: Mapping[str, Entry]
    evidence: Evidence

    @property
    def total(self) -> int:
        """The number of printed results."""
        return len(self.entries)

    @property
    def tally(self) -> dict[str, int]:
        """How many results have each verdict."""
        verdicts = [entry.verdict for entry in self.entries.values()]
        return {verdict: verdicts.count(verdict) for verdict in VERDICTS}

    @property
    def counts(self) -> dict[str, int]:
        """`tally` under five heads, with every result that a slip touches under "erratum".

        Students' copies of the report look up exactly these five. Summaries should use `tally`.
        """
        counts: dict[str, int] = {}
        for verdict, count in self.tally.items():
            head = ERRATUM if verdict in FROM_A_SLIP else verdict
            counts[head] = counts.get(head, 0) + count
        return counts

    @property
    def agreeing(self) -> int:
        """How many match, are off by one, or are explained by the rounding of inputs."""
        return sum(self.tally[verdict] for verdict in (MATCHES, OFF_BY_ONE, ROUNDING))

    @property
    def errata(self) -> dict[str, list[Entry]]:
        """Each slip, with the results that it touches."""
        slips: dict[str, list[Entry]] = {}
        for entry in self.entries.values():
            if entry.verdict in FROM_A_SLIP:
                slips.setdefault(entry.erratum, []).append(entry)
        return slips

    def _title(self) -> str:
        return f"{len(self.errata)} slips among the paper's {self.total} numerical results"

    def _rows(self) -> list[tuple[str, str]]:
        return [(verdict, str(count)) for verdict, count in self.tally.items()]


def checked(entries: Mapping[str, Entry] | None = None, evidence: Evidence | None = None) -> Ledger:
    """Recompute every result, and check it against data/published.csv.

    Parameters
    ----------
    entries, evidence
        To stand in for that file's entries, or for the recomputation.

    Raises
    ------
    LedgerError
        If a verdict, or the size of a recorded disagreement, has changed.
    """
    entries = read_published() if entries is None else entries
    evidence = evidence or Evidence.gather()
    derived = verdicts(entries, evidence)
    changes = [
        f"{key} ({entry.place}, printed {entry.printed}): {change}"
        for key, entry in entries.items()
        if (change := _change(entry, derived[key], evidence))
    ]
    if changes:
        raise LedgerError(
            f"{len(changes)} of the paper's results no longer come out as data/published.csv "
            "records; mend the code or the entry.\n  " + "\n  ".join(changes)
        )
    return Ledger(entries, evidence)


def verdicts(entries: Mapping[str, Entry], evidence: Evidence) -> dict[str, str]:
    """The verdict that the rule gives each entry, whatever verdict the entry expects."""
    if odd := sorted(entries.keys() ^ evidence.results.keys()):
        raise LedgerError(f"Only one side has {', '.join(odd)}; list and recompute each result.")
    for key, value in evidence.results.items():
        if value is not None and not math.isfinite(value):
            raise LedgerError(f"{key} is recomputed as {value}; mend the code.")
    rounded = evidence.explained_by_rounding(entries)

    def verdict(entry: Entry, value: float | None) -> str:
        if entry.id in METHOD_NOT_GIVEN:
            return NOT_DETERMINABLE
        if value is None:
            return UNEXPLAINED
        if entry.matches(value):
            return MATCHES
        if evidence.confirms(entry, entries):
            return _RIGHT_VALUES.get(entry.erratum, ERRATUM)
        if entry.within_one(value):
            return ROUNDING if entry.id in rounded else OFF_BY_ONE
        return UNEXPLAINED

    return {key: verdict(entry, evidence.results[key]) for key, entry in entries.items()}


def _change(entry: Entry, verdict: str, evidence: Evidence) -> str | None:
    """How a result departs from its record. `ours` pins our side of a gap, `gap` the paper's."""
    value, corrected = evidence.results[entry.id], evidence.corrected(entry.id)
    if verdict != entry.verdict:
        return f"was '{entry.verdict}', is now '{verdict}' at {value}"
    if verdict == MATCHES or value is None:
        return None
    if not _rounds_to(value, entry.ours):
        return f"our value was {entry.ours}, and is now {value:.8g}"
    if entry.right and corrected is not None and not _rounds_to(corrected, entry.right):
        return f"its right value was {entry.right}, and is now {corrected:.8g}"
    if verdict != NOT_DETERMINABLE and str(entry.steps_from(value)) != entry.gap:
        return f"its gap was {entry.gap} in the last digit, and is now {entry.steps_from(value)}"
    return None


def _rounds_to(value: float, recorded: str) -> bool:
    return abs(value - float(recorded)) <= 0.501 * last_place(recorded)
