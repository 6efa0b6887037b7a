"""Results and messages as a terminal or a script wants them."""

from __future__ import annotations

import json
import shlex
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import Any

from gdt.display import Tabular
from gdt.errors import Argument, respell
from gdt.lab.cli.flags import FLAGS

_RENAMED = {"p": "quantile", "runs": "simulate"}


def as_flags(message: str | Exception) -> str:
    """Write the arguments that a message names as flags, and leave all else as it is.

    Examples
    --------
    >>> from gdt.errors import say
    >>> as_flags(say('In {}, give `layout="down"` or `pool=True`.', "max_units.csv"))
    'In max_units.csv, give --layout down or --pool.'
    """

    def flag(argument: Argument) -> str:
        value = "" if argument.value in (None, "True") else f" {shlex.quote(argument.value or '')}"
        name = _RENAMED.get(argument.name, argument.name)
        return f"--{name.replace('_', '-')}{value}" if name in FLAGS else argument.text

    return respell(message, flag)


def as_text(results: Iterable[Tabular]) -> str:
    """Results, wrapped to the terminal if there is one."""
    columns = shutil.get_terminal_size(fallback=(10**6, 0)).columns
    blocks = []
    for result in results:
        table = result.tabulated()
        rows = table.rows
        indent = max(len(label) for label, _ in rows) + 4
        lines = [table.title]
        for label, text in rows:
            lines += textwrap.wrap(
                as_flags(text),
                max(columns, indent + 30),
                initial_indent=f"  {label}".ljust(indent),
                subsequent_indent=" " * indent,
                break_on_hyphens=False,
                break_long_words=False,
            )
        blocks.append("\n".join(lines))
    text = "\n\n".join(blocks)
    if "utf" not in (sys.stdout.encoding or "utf-8").lower():
        text = text.replace("±", "+/-").replace("α", "alpha").replace("γ", "gamma")
    return text


def as_json(found: dict[str, Any]) -> tuple[str, list[str]]:
    """Strict JSON, and its notes and warnings for standard error, where a person sees them."""
    readings = found["readings"] or {"notes": []}
    readings["notes"] = list(map(as_flags, readings["notes"]))
    readings |= {"source": as_flags(readings["source"])} if "source" in readings else {}
    found["warnings"] = list(map(as_flags, found["warnings"]))
    for form in found.get("given_up", ()):
        form["reason"] = as_flags(form["reason"])
    asides = [f"note: {note}" for note in readings["notes"]]
    asides += [f"warning: {warning}" for warning in found["warnings"]]
    return json.dumps(found, indent=2, allow_nan=False), asides
