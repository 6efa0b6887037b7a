"""Turn an author's links and citations into links that JupyterLab can follow, and back.

    [text](#label)    [text](../part/chapter.ipynb#cell-id=label)
    {cite:t}`key`     [Author (year)](../appendix/references.md#label=key "cite:t key")
    {eq}`label`       [equation in ...](../part/chapter.ipynb#cell-id=label "eq label")

JupyterLab resolves an equation of the same page by itself.
"""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from tools import ROOT, citations

REFERENCES = ROOT / "book" / "appendix" / "references.md"
_CODE = r"^```\w+\n(?s:.*?)^```$|(?<!`)(?P<ticks>`+)[^`\n].*?(?P=ticks)"
_WRITTEN = re.compile(
    rf"\{{(?P<role>eq|cite[:\w]*)\}}`(?P<keys>[^`]+)`|\]\(#(?P<label>[^\s)]+)\)|{_CODE}", re.M
)
_LINKED = re.compile(
    r'\[[^][]*\]\([^\s)]+ "(?P<role>eq|cite[:\w]*) (?P<keys>[^"]+)"\)'
    rf"|\]\([^\s):]+(?:\.ipynb#cell-id|\.md#label)=(?P<label>[^\s)]+)\)|{_CODE}",
    re.M,
)
_BIBLIOGRAPHY = re.compile(r"^```\{bibliography\}.*?^```$", re.M | re.S)
_LIST_END = "<!-- The list above is written by `python -m tools.notebooks link`. -->"
_LISTED = re.compile(rf"^<!--\n(```{{bibliography}}.*?)\n-->\n.*?{_LIST_END}", re.M | re.S)


class Place(NamedTuple):
    """The page that holds a label."""

    page: Path
    title: str


@dataclass
class Linker:
    """Converts the text of one page, and notes what leads nowhere."""

    page: Path
    places: Mapping[str, Place]
    faults: list[str] = field(default_factory=list)

    def convert(self, text: str) -> str:
        return _BIBLIOGRAPHY.sub(_list_references, _WRITTEN.sub(self._link, text))

    def _link(self, found: re.Match[str]) -> str:
        role, keys = found["role"], found["keys"]
        if role and role != "eq":
            return self._citation(role, keys) or found[0]
        if not (label := keys or found["label"]):
            return found[0]
        if label not in self.places:
            if not role:  # an equation inside a box has no place, and Sphinx checks it
                self.faults.append(f"no page has the label {label!r}")
            return found[0]
        page, title = self.places[label]
        address = f"{self._path(page)}#{'cell-id' if page.suffix == '.ipynb' else 'label'}={label}"
        if not role:
            return f"]({address})"
        return (
            found[0] if page == self.page else f'[(equation in “{title}”)]({address} "eq {keys}")'
        )

    def _citation(self, role: str, keys: str) -> str | None:
        names = [key.strip() for key in keys.split(",")]
        if unknown := [key for key in names if key not in citations.entries()]:
            self.faults += [f"book/references.bib has no key {key!r}" for key in unknown]
            return None
        text = citations.cite(names, in_brackets=not role.startswith("cite:t"))
        return f'[{text}]({self._path(REFERENCES)}#label={names[0]} "{role} {keys}")'

    def _path(self, page: Path) -> str:
        return Path(os.path.relpath(page, self.page.parent)).as_posix()


def _list_references(directive: re.Match[str]) -> str:
    return f"<!--\n{directive[0]}\n-->\n\n{citations.bibliography()}\n\n{_LIST_END}"


def restore(text: str) -> str:
    """The text as its author wrote it, which is also what Sphinx reads."""
    return _LINKED.sub(_unlink, _LISTED.sub(r"\1", text))


def _unlink(found: re.Match[str]) -> str:
    if found["role"]:
        return f"{{{found['role']}}}`{found['keys']}`"
    return f"](#{found['label']})" if found["label"] else found[0]
