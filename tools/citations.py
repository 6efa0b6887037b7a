"""Citations and the list of references as plain Markdown, for JupyterLab, which reads no BibTeX."""

from __future__ import annotations

import functools

from pybtex.database import Entry, parse_file
from pybtex.richtext import Text

from tools import ROOT


@functools.cache
def entries() -> dict[str, Entry]:
    return dict(parse_file(ROOT / "book" / "references.bib").entries)


def is_the_papers(latex: str) -> str:
    return Text.from_latex(latex).render_as("text")


def _surnames(entry: Entry) -> list[str]:
    people = entry.persons["author"]
    return [is_the_papers(" ".join(person.prelast_names + person.last_names)) for person in people]


def cite(keys: list[str], in_brackets: bool) -> str:
    """Either "Tung and Chen (2025)" or "(Tung and Chen, 2025)"."""
    works = []
    for key in keys:
        names, year = _surnames(entries()[key]), entries()[key].fields["year"]
        many = len(names) > 2 or "others" in names
        authors = f"{names[0]} et al." if many else " and ".join(names)
        works.append(f"{authors}, {year}" if in_brackets else f"{authors} ({year})")
    return f"({'; '.join(works)})" if in_brackets else ", ".join(works)


def bibliography() -> str:
    """Every entry, in the order of the authors, with its key as its label."""
    texts = {}
    for label, entry in entries().items():
        fields = entry.fields
        parts = [f"**{', '.join(_surnames(entry))} ({fields['year']})**"]
        parts += [
            is_the_papers(fields[key]) for key in ("title", "howpublished", "note") if key in fields
        ]
        if address := f"https://doi.org/{fields['doi']}" if "doi" in fields else fields.get("url"):
            parts.append(f"<{address}>")
        texts[label] = ". ".join(parts)
    return "\n\n".join(f"({label})=\n{texts[label]}" for label in sorted(texts, key=texts.get))
