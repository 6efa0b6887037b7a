"""A page's first screen: the answer in everyday words, and how far to trust it."""

from __future__ import annotations

import math
from collections.abc import Callable

from gdt.display import money, number, share
from gdt.lab.inference.intervals import Interval
from gdt.lab.inference.trust import LEADING
from gdt.lab.inspection import inspection
from gdt.lab.planning import dates
from gdt.lab.readings.options import count
from gdt.lab.reports import calendar, requirement
from gdt.lab.reports.page.markup import Html, bullets, joined, tag
from gdt.lab.reports.page.subject import Subject
from gdt.lab.reports.report import Report

# A headline, the sentences under it, and figures with their captions.
_Answer = tuple[str, list[str], list[tuple[str, str]]]


def opening(subject: Subject, spell: Callable[[str], str]) -> tuple[str, Html]:
    """Return the headline, and the first screen that it heads."""
    kicker = "Degradation test: the plan" if subject.report else "Degradation test: the result"
    headline, sentences, figures = (
        _of_plan(subject, subject.report) if subject.report else _of_readings(subject)
    )
    trust = subject.trust
    if trust.grade == "unreliable":
        headline = f"Not to be relied on. {headline}"
        if subject.life and not (subject.report or subject.verdict):
            headline = "These readings give no life that can be relied on"
    more = len(trust.warnings) - LEADING
    box = [tag("p", tag("b", "How far to trust it. "), trust.line)]
    box += [bullets(map(spell, trust.warnings[:LEADING]))]
    box += [tag("p", f"See below for {count(more, 'more warning')}.", kind="aside")] * (more > 0)
    tiles = [tag("div", tag("b", figure), caption) for figure, caption in figures]
    return headline, joined(
        tag("p", kicker, kind="kicker"),
        tag("h1", headline),
        tag("p", " ".join(sentences)),
        tag("div", *tiles, kind="tiles"),
        tag("div", *box, kind=f"box {trust.grade}"),
    )


def between(subject: Subject, life: Interval) -> str:
    """Write the limits of a life, either of which the readings may leave open."""
    if math.isinf(life.high):
        return f"over {subject.timed(life.low)}" if life.low else "not bounded"
    if not life.low:
        return f"under {subject.timed(life.high)}"
    return subject.timed(f"{number(life.low)} to {number(life.high)}")


def _of_readings(subject: Subject) -> _Answer:
    life, readings, verdict = subject.life, subject.readings, subject.verdict
    figures = []
    if readings:
        units = count(len(readings.labels) + readings.unaged.size, "unit")
        figures.append((units, f"tested for up to {subject.timed(readings.end.max())}"))
    if life is None:
        lacking = "No level of failure was given, so there is no life to report."
        return "The wear has been measured and fitted", [lacking], figures
    name, in_use = f"{100 * life.p:g}% life", " in use" * _stressed(subject)
    headline, sentences = f"The {name} cannot be estimated", [_meaning(subject)]
    if found := subject.lives.get(life.p):
        by = subject.timed(found.estimate)
        headline = f"{100 * life.p:g}% of units are expected to fail within {by}{in_use}"
        likely = f"its range, with {subject.confidence} confidence"
        figures[:0] = [(by, f"the estimated {name}"), (between(subject, found), likely)]
    if verdict:
        outcome = "is met" if verdict.met else "has not been shown to be met"
        headline = f"The required life of {subject.timed(verdict.life)} {outcome}"
        least = f"the {name}{in_use} is at least {subject.timed(verdict.lower_bound)}"
        sentences.insert(0, f"With {subject.confidence} confidence, {least}.")
        if not verdict.met:
            reason = dict(verdict.verdict())["verdict"]
            sentences.insert(1, f"The requirement is {reason}.")
        bound = f"at least, with {subject.confidence} confidence"
        figures[1 if found else 0 : 2 if found else 0] = [
            (subject.timed(verdict.lower_bound), bound)
        ]
    return headline, sentences, figures


def _of_plan(subject: Subject, report: Report) -> _Answer:
    design, life = report.design, report.life
    units, duration = count(int(design.units), "unit"), subject.timed(number(design.duration))
    headline = f"Test {units} for {duration}"
    often = {1: "once", 2: "twice"}.get(int(design.inspections), f"{design.inspections:,} times")
    how = f"Each unit is measured at the start, and {often} after that"
    if not inspection(design).has_path:
        how = "Each unit is measured once, which destroys it"
    stressed = ", under a raised stress" * bool(design.levels.size)
    sentences, figures = [f"{how}{stressed}."], []
    if days := calendar.visits(report.problem, design):
        first, last = map(dates.in_words, (days[0], days[-1]))
        sentences.append(f"The test runs from {first} to {last}.")
    if life:
        name = f"{100 * life.p:g}% life"
        margin = f"to within ±{share(life.precision)}, with {subject.confidence} confidence"
        useful = life.precision < 1
        sentences.append(f"It should give the {name} {margin if useful else 'only very roughly'}.")
        sentences.append(_meaning(subject))
        basis = "from the readings so far" if subject.fit else "from the values assumed"
        figures.append((subject.timed(life.quantile), f"the expected {name}, {basis}"))
        figures.append((f"±{share(life.precision)}", "the margin on it after this test"))
    else:
        sentences.append("No level of failure was given, so there is no life to report.")
    if report.chance is not None and (required := report.problem.require):
        shown = f"the chance of showing at least {subject.timed(required)}"
        figures.append((requirement.in_words(report.chance), shown))
    if report.cost is not None:
        headline += f", at a cost of {money(report.cost)}"
        figures.append(
            (money(report.cost), f"of a budget of {money(report.problem.prices.budget)}")
        )
    return headline, sentences, figures


def _stressed(subject: Subject) -> bool:
    if subject.process:
        return bool(subject.process.links)
    return bool(subject.readings and subject.readings.stress is not None)


def _meaning(subject: Subject) -> str:
    assert subject.life
    percent, use = f"{100 * subject.life.p:g}%", " in normal use" * _stressed(subject)
    meaning = f"The {percent} life is the time by which {percent} of units have failed{use}."
    return f"{meaning} {failure(subject)}"


def failure(subject: Subject) -> str:
    """Say when a unit counts as failed."""
    assert subject.life
    wear, data = subject.life.threshold, subject.readings
    if data is None and wear == 1:
        return "Wear is counted as a share of that at which a unit fails."
    if data is None or subject.fit is None:  # readings with no wear do not show its direction
        return f"A unit fails when its wear reaches {wear:.6g}."
    start = data.on_scale(data.start).mean()
    if subject.process.start_unknown:
        start = subject.process.start
    first, last = data.off_scale(start), data.off_scale(start + data.sign * wear)
    moves = "rises" if data.sign > 0 else "falls"
    return f"A unit fails when its reading {moves} from about {number(first)} to {number(last)}."
