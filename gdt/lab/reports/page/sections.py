"""The parts of a page that follow its first screen."""

from __future__ import annotations

from functools import partial

from gdt.design import Design, stress_in_words
from gdt.display import money, number, share
from gdt.lab.inspection import inspection
from gdt.lab.models.gauge import gauges
from gdt.lab.planning import dates
from gdt.lab.plots.fit import paths
from gdt.lab.plots.survival import survival
from gdt.lab.reports import wording
from gdt.lab.reports.page.markup import Html, bullets, figure, section, table, tag
from gdt.lab.reports.page.opening import between, failure
from gdt.lab.reports.page.subject import TABULATED, Subject
from gdt.lab.reports.report import Report
from gdt.lab.times import labelled

_MOST_ROWS = 60  # of a schedule; a longer one is summed up, since the sheet has it in full


def lives(subject: Subject) -> Html:
    """The share surviving against time, and the table of lives."""
    if not (subject.life and subject.lives):
        return Html()
    basis = "from the readings" if subject.fit else "that this test should give"
    band = f"{subject.confidence} range {basis}"
    draw = partial(
        survival, subject.process, subject.life, subject.lives, band, time_unit=subject.time_unit
    )
    caption = (
        "The share of units that has not yet failed. Read across from a share: the band is the "
        f"{band} for that life. It joins the ranges at a few shares from 1% to 99%."
    )
    if subject.verdict:
        caption += " A range has a risk at each end, so it starts below the requirement's bound."
    headings = ["Life", "Estimate" if subject.fit else "Assumed", band]
    headings += ["Margin after this test"] * bool(subject.report)
    rows = []
    for p in sorted({*TABULATED, subject.life.p}):
        found = subject.lives.get(p)
        row = (
            [subject.timed(found.estimate), between(subject, found)]
            if found
            else ["out of range", ""]
        )
        if subject.report:
            row.append("none" if (margin := subject.margin(p)) is None else f"±{share(margin)}")
        rows.append([f"{100 * p:g}% life", *row])
    picture = figure(draw, "The share surviving falls with time, inside a band.", caption)
    title = "How long the units last" + " in use" * bool(subject.process.links)
    return section(title, picture, table(headings, rows))


def readings(subject: Subject) -> Html:
    """The readings, with the fitted paths."""
    if not (subject.fit and subject.readings):
        return Html()
    draw = partial(paths, subject.fit, threshold=subject.life.threshold if subject.life else None)
    caption = "Each unit's wear since its start, with the fitted path."
    if subject.readings.scale == "log":
        caption += " Wear is the change in the reading's natural logarithm."
    return section("The readings", figure(draw, "Wear against time, read and fitted.", caption))


def schedule(subject: Subject) -> Html:
    """When each group is read, and what that costs."""
    if not (report := subject.report):
        return Html()
    picture = figure(
        report.plot, "Inspections on a path of wear.", "The inspections, on the expected wear."
    )
    return Html(section("The schedule", _visits(report), picture, together=False) + _cost(report))


def _visits(report: Report) -> Html:
    design, unit = report.design, report.time_unit
    if sum(group.inspections + 1 for group in design.groups) > _MOST_ROWS:
        whole = tag("p", "The schedule sheet lists every inspection.", kind="aside")
        return Html(bullets(wording.groups(design, unit=unit)) + whole)
    visits = sorted(
        (time, index, group.units, levels)
        for index, group in enumerate(design.groups, 1)
        for time, levels in _readings_of(group)
    )
    times, groups, units, stresses = zip(*visits, strict=True)
    columns = {labelled("Time", unit): [number(time, 6) for time in times]}
    if days := report.problem.dates_of(times):
        columns["Date"] = [dates.in_words(x) + " (weekend)" * dates.on_weekend(x) for x in days]
    if design.groups[1:]:
        columns["Group"] = list(map(str, groups))
    columns[inspection(design).units_heading] = [f"{n:,}" for n in units]
    if any(stresses):
        columns["Stress until then"] = list(stresses)
    return table(list(columns), zip(*columns.values(), strict=True))


def _readings_of(group: Design) -> list[tuple[float, str]]:
    """A group's times, each with the stress in the interval that it ends."""
    levels = [()] * len(group.times) if group.stress is None else group.stress.tolist()
    later = list(zip(group.times.tolist(), map(stress_in_words, levels), strict=True))
    return [(0.0, ""), *later] if inspection(group).has_path else later


def _cost(report: Report) -> Html:
    if not (costs := report.problem.costs):
        return Html()
    rows = [[item.capitalize(), money(x)] for item, x in costs.by_item(report.design).items()]
    rows.append([tag("b", "Total"), tag("b", money(costs.of(report.design)))])
    return section("The cost", table(["Item", "Cost"], [*rows, ["Budget", money(costs.budget)]]))


def assumptions(subject: Subject) -> Html:
    """What the answer rests on, in everyday words."""
    found = [failure(subject) + " No other kind of failure is counted."] if subject.life else []
    found.append("The units tested are like those in service, and wear independently.")
    if subject.process:
        found += _of_model(subject)
    if subject.verdict and not subject.fit:
        found.append(f"The bound assumes {dict(subject.verdict.verdict())['assumes']}.")
    if subject.report:
        source = "fitted to the readings" if subject.fit else "that were given, not measured"
        found.append(
            f"The margin is a forecast for a large sample, from planning values {source}. "
            "The finished test's own range may be wider."
        )
    if subject.time_unit is None:
        found.append("No unit of time was named. All times are in that of the input.")
    return section("What this assumes", bullets(found))


def _of_model(subject: Subject) -> list[str]:
    process = subject.process
    if not hasattr(process, "unit_spread"):
        return [f"The wear follows the user's own model, {type(process).__name__}."]
    path = "at a steady average rate"
    if process.power is not None:
        path = f"on average as time to the power {process.power:.3g}"
    found = [f"Wear builds up in small random steps, {path}, and never heals (a gamma process)."]
    found.append("It goes on in the same way after the last reading.")
    spread, noise = process.unit_spread, gauges.noise_of(process)
    if subject.report and subject.report.problem.alternatives[1:]:
        found.append("Units may differ in their rate, or only by chance. The plan allows for both.")
    elif spread:
        found.append(f"Units differ in their rate of wear, by about {share(spread)}.")
    else:
        found.append("The estimate takes all units to have one rate, and to differ only by chance.")
    found.append(
        f"A reading has a random error of about {noise:.3g}."
        if noise
        else "The readings have no error beyond rounding."
    )
    for link in process.links:
        law = (
            f"the Arrhenius law, in {link.thermometer.symbol}"
            if link.thermometer
            else f"the {link.name} law"
        )
        found.append(
            f"Stress speeds the wear by {law}, from the levels tested to that of use, {link.use:g}."
        )
    if subject.fit and subject.fit.candidates:
        found.append("The model was chosen from several, and the ranges allow for that choice.")
    else:
        found.append("The form of the model is taken as known. No range allows for an error in it.")
    return found
