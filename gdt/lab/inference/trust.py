"""How far an answer can be trusted: one line, and then its warnings, the gravest first.

Every front shows a `Trust`. A check that finds a fault words it, and marks it with `concern`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from gdt.display import Summary, Tabular
from gdt.errors import Message, say

LEADING = 3  # the warnings that stand before an answer; any others follow it


class Fault(Enum):
    """The kinds of fault, the gravest first. Each value is its words in the line of trust."""

    CONTRADICTED = "the fit contradicts the readings"
    WRONG_START = "the fitted start is not that of the new units"
    DRIVEN = "one unit or reading drives it"
    ABRUPT = "the wear is not gradual"
    OUT_OF_REACH = "the readings cannot support such a life"
    FILES_DISAGREE = "the files disagree"
    TOO_FEW = "the readings are too few"
    BETTER_MODEL = "a model that fits better gives a very different life"
    # From here on, the answer is still of use.
    SWAYED = "one unit or reading moves it"
    MISFIT = "the model fails a check"
    RIVAL = "the readings do not settle the model"
    EXTRAPOLATED = "the life lies far beyond the readings"
    OTHER = ""

    @property
    def rank(self) -> int:
        """0 for the gravest."""
        return list(Fault).index(self)


class Concern(Message):
    """A warning that knows its kind of fault."""

    fault: Fault


def concern(fault: Fault, message: str) -> Concern:
    """Mark a warning. One that is not marked counts as `Fault.OTHER`."""
    marked = Concern(message)
    marked.parts, marked.fault = say("{}", message).parts, fault
    return marked


def fault_of(warning: str) -> Fault:
    """The kind of a warning."""
    return warning.fault if isinstance(warning, Concern) else Fault.OTHER


def gravest_first(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings in order. Those of one kind keep theirs."""
    return tuple(sorted(warnings, key=lambda warning: fault_of(warning).rank))


def without_trust(table: Summary) -> Summary:
    """A table less its line of trust and its warnings, for a page that shows those elsewhere."""
    kept = [row for row in table.rows if row[0] not in ("trust", "warning", "also")]
    return Summary(table.title, kept)


@dataclass(frozen=True, repr=False)
class Trust(Tabular):
    """How far a fit or a plan can be trusted.

    Attributes
    ----------
    grade : {"sound", "caution", "unreliable"}
        Whether there is no warning, some, or one so grave that the answer should not be used.
    line : str
        The same in a sentence, with the main cause.
    warnings : tuple of str
        All of them, the gravest first.
    """

    grade: str
    line: str
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, warnings: Iterable[str], untested: str = "") -> Trust:
        """Weigh some warnings. `untested` is what even a sound answer takes on trust.

        :meta private:
        """
        if not (ordered := gravest_first(warnings)):
            proviso = f", but {untested}" if untested else ""
            return cls("sound", f"No check found a fault{proviso}.", ())
        faults = list(dict.fromkeys(map(fault_of, ordered)))
        if grave := [fault.value for fault in faults if fault.rank < Fault.SWAYED.rank]:
            line = f"Do not rely on this answer: {', and '.join(grave[:2])}."
            return cls("unreliable", line, ordered)
        cause = faults[0].value or f"see the warning{'s' if ordered[1:] else ''}"
        return cls("caution", f"Use this answer with care: {cause}.", ordered)

    def around(self, rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """An answer's rows, after the line and the gravest warnings, and before any others.

        :meta private:
        """
        leading = [("warning", warning) for warning in self.warnings[:LEADING]]
        others = [("also", warning) for warning in self.warnings[LEADING:]]
        return [("trust", self.line), *leading, *rows, *others]

    def parted(self, table: Summary) -> tuple[Summary, Summary]:
        """The rows that `around` put first, as a table of their own, and the rest.

        :meta private:
        """
        count = 1 + len(self.warnings[:LEADING])
        return Summary(self._title(), table.rows[:count]), Summary(table.title, table.rows[count:])

    def to_dict(self) -> dict[str, Any]:
        """Return the keys `trust` and `warnings`, ready for JSON."""
        return {"trust": {"grade": self.grade, "line": self.line}, "warnings": list(self.warnings)}

    def _title(self) -> str:
        return "How far to trust the answer"

    def _rows(self) -> list[tuple[str, str]]:
        return self.around([])
