"""The page, from its first screen to the command that made it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path

from gdt.display import Summary, Tabular
from gdt.errors import probability, require, say, switch
from gdt.lab.inference.demonstration import Demonstration
from gdt.lab.inference.profile import life_if_any
from gdt.lab.inference.result import Fit
from gdt.lab.inference.trust import LEADING, without_trust
from gdt.lab.reports import wording
from gdt.lab.reports.files import check_new, check_page_name, save_all
from gdt.lab.reports.page import sections
from gdt.lab.reports.page.markup import Html, bullets, document, labelled_rows, section, tag
from gdt.lab.reports.page.opening import opening
from gdt.lab.reports.page.subject import Subject
from gdt.lab.reports.report import Report
from gdt.progress import working


def save_report(
    result: Fit | Report | Demonstration,
    path: str | os.PathLike[str],
    *,
    threshold: float | None = None,
    p: float = 0.1,
    level: float = 0.95,
    fixed_level: bool = False,
    command: str | None = None,
    overwrite: bool = False,
) -> None:
    """Write one HTML page to hand over, as `--report` does. It needs no network, and prints well.

    Parameters
    ----------
    result : Fit, Report or the result of `demonstrate`
    path : str or path
        A name that ends in .html.
    threshold, p, level, fixed_level
        For a fit, as in `Fit.quantile`. The other results have their own.
    command : str, optional
        What made the result, such as a script's name, for the foot of the page.
    overwrite : bool
        Whether to replace a file that exists.
    """
    require("result", result, (Fit, Report, Demonstration), "a fit, a plan's report or a verdict")
    require("path", path, (str, os.PathLike), "the name of a file")
    require("command", command, (str, type(None)), "its text")
    check_page_name(path)
    life, level = (
        life_if_any(threshold, probability("p", p), fixed_level),
        probability("level", level),
    )
    if isinstance(result, Fit):
        subject = Subject.of_fit(result, life, level)
    elif life or (p, level) != (0.1, 0.95):
        fault = "This result has its own life and confidence"
        raise ValueError(say(f"{fault}; leave out `threshold`, `p` and `level`."))
    else:
        subject = (
            Subject.of_plan(result) if isinstance(result, Report) else Subject.of_verdict(result)
        )
    check_new(path, overwrite=switch("overwrite", overwrite))  # before the slow work
    asked = f", threshold={life.threshold:.10g}, p={p:g}, level={level:g}" if life else ""
    call = f"gdt.save_report({type(result).__name__.lower()}, {Path(path).name!r}{asked})"
    save_all({path: page(subject, command or call)}, overwrite=bool(overwrite))


@working("Report")
def page(
    subject: Subject, command: str, spell: Callable[[str], str] = str, more: Iterable[Tabular] = ()
) -> bytes:
    """Return a page's file. `spell` writes the arguments in messages; `more` joins the details."""
    headline, first_screen = opening(subject, spell)
    made = f"gdt {version('gamma-degradation-tests')} made this page, from:"
    return document(
        headline,
        first_screen,
        sections.lives(subject),
        sections.schedule(subject),
        sections.readings(subject),
        sections.assumptions(subject),
        section("More warnings", bullets(map(spell, subject.trust.warnings[LEADING:]))),
        section(
            "Details", *(_detail(x, spell) for x in [*_tables(subject), *more]), together=False
        ),
        section("How this was made", tag("p", made), tag("pre", command)),
    )


def _tables(subject: Subject) -> list[Tabular]:
    """The tables that the command line prints."""
    fit, life, report = subject.fit, subject.life, subject.report
    found: list[Tabular | None] = [subject.verdict, report, subject.readings]
    if fit and fit.candidates:
        found.append(
            fit.comparison(threshold=life.threshold, p=life.p) if life else fit.comparison()
        )
    if fit:
        found.append(fit.summary(**(vars(life) if life else {}), level=subject.level))
    if report:
        found.append(
            Summary("Planning values", [("parameters", wording.parameters(report.process))])
        )
    return [table for table in found if table]


def _detail(result: Tabular, spell: Callable[[str], str]) -> Html:
    table = without_trust(result.tabulated())
    rows = [(label, spell(text)) for label, text in table.rows]
    return Html(tag("h3", table.title) + labelled_rows(rows))
