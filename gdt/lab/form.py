"""The form in the book's planner notebook. It needs ipywidgets, and is not a stable interface."""

from __future__ import annotations

import shlex
import warnings
from argparse import ArgumentTypeError
from functools import partial
from html import escape
from io import BytesIO
from typing import Any

import gdt
from gdt.display import Summary
from gdt.errors import Argument, respell
from gdt.lab.cli.flags import FLAGS, READING, name_of
from gdt.lab.inference.trust import without_trust
from gdt.lab.plots import fit as fit_plots
from gdt.lab.question import Question
from gdt.lab.reports.page.markup import data_address
from gdt.lab.reports.page.subject import Subject
from gdt.lab.reports.page.whole import page
from gdt.lab.reports.report import Report
from gdt.plots.style import picture

try:
    import ipywidgets as widgets
except ImportError as error:
    raise ImportError("The form needs ipywidgets: python -m pip install ipywidgets") from error

# A field is a flag, with a label and a first value. One that starts empty may be left empty.
# Labels show the name as well, because that is how messages refer to a field.
_Fields = dict[str, tuple[str, str]]
_PARAMETERS: _Fields = {
    "alpha": ("Shape per unit of time", "0.03"),
    "gamma": ("Log of the drift", "-5.3"),
    "life": ("Or lives: 10%=3000; 50%=4000", ""),
    "power": ("Power, if the path curves", ""),
    "unit_spread": ("Spread, if units differ", ""),
    "start_guess": ("Guess at an unknown start", ""),
    "threshold": ("Wear at failure", "20"),
}
_FILE: _Fields = {
    "fails_at": ("Reading at failure", ""),
    "start": ("Reading at time 0, if missing", ""),
    "stress": ("Column of stress, if any", ""),
    "model": ("Choose the model", "auto"),
    "path": ("Mean path", "linear"),
    "units_differ": ("Units may differ", ""),
}
_READING: _Fields = {name: ("", "") for name in map(name_of, READING[1]) if name not in _FILE}
_PLAN: _Fields = {
    "budget": ("Budget", "6000"),
    "unit_cost": ("Cost of a unit", "150"),
    "inspection_cost": ("Cost to inspect a unit", "8"),
    "time_cost": ("Cost of a unit of time", "1.5"),
    "min_interval": ("Shortest interval", "24"),
    "quantile": ("Share failed at the life", "0.1"),
    "level": ("Confidence", "0.95"),
    "require": ("Life to demonstrate, if any", ""),
    "chance": ("Chance to pass, not a budget", ""),
    "criterion": ("Criterion", "V"),
    "schedule": ("Schedule", "aperiodic"),
    "max_units": ("Chamber places, if limited", ""),
    "max_duration": ("Deadline, if any", ""),
    "noise": ("Gauge's noise, or estimate", ""),
    "resolution": ("Gauge's step, if it matters", ""),
    "time_step": ("Inspect only every", ""),
    "time_unit": ("Unit of time, as hours", ""),
    "begin": ("First day, as 2027-01-04", ""),
    "visit_cost": ("Cost of a visit, if any", ""),
}
_KIND: _Fields = {
    "link": ("Link", ""),
    "use": ("Stress in use", ""),
    "acceleration": ("Acceleration, if known", ""),
    "stress_on": ("Stress acts on the", ""),
    "stress_range": ("Lowest,highest stress", ""),
    "max_chambers": ("Most chambers", ""),
    "chamber_cost": ("Cost of a chamber", ""),
    "destructive": ("A reading breaks the unit", ""),
    "compromise": ("Add a middle time and level", ""),
}
# A field that is filled in takes the place of these, which are then greyed out.
_REPLACES = {"life": ("alpha", "gamma"), "chance": ("budget",)}
_HINTS = (
    "The link is arrhenius, power or exponential.<br>"
    "Temperatures are on the file's scale, or else °C (arrhenius-f for °F, arrhenius-k for K).<br>"
    "With one chamber, the stress is stepped up during the test.<br>"
    "For two stresses, put a semicolon between their values."
)


class Planner:
    """A form that takes parameters or a pilot file, and prices, and shows the best plan."""

    def __init__(self) -> None:
        self.fields: dict[str, Any] = {}
        self.upload = widgets.FileUpload(description="Upload", multiple=True)
        options = widgets.Accordion([self._grid(_READING)], titles=["If the file needs explaining"])
        self.source = widgets.Tab(
            [self._grid(_PARAMETERS), widgets.VBox([self.upload, self._grid(_FILE), options])],
            titles=["Parameters", "Pilot file"],
        )
        self.button = widgets.Button(description="Plan the test", button_style="primary")
        self.wants_page = widgets.Checkbox(
            description="Also make a report to hand over", indent=False
        )
        self.result = widgets.HTML()
        kind = widgets.Accordion(
            [widgets.VBox([self._grid(_KIND), widgets.HTML(_HINTS)])],
            titles=["Accelerated or destructive tests"],
        )
        self.view = widgets.VBox(
            [self.source, self._grid(_PLAN), kind, self.wants_page, self.button, self.result]
        )
        self.button.on_click(self._show_answer)
        # An answer must never stand beside inputs that did not produce it.
        for control in (*self.fields.values(), self.upload, self.source, self.wants_page):
            control.observe(self._clear, ["value", "selected_index"])

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        absent = "The form appears here when this cell is run in JupyterLab."
        return {**self.view._repr_mimebundle_(**options), "text/plain": absent}

    def _grid(self, fields: _Fields) -> widgets.Box:
        for name, (label, first) in fields.items():
            shown = label if label.lower() == name else f"{label} ({name})" if label else name
            looks = {"style": {"description_width": "270px"}, "layout": {"width": "410px"}}
            if "type" not in FLAGS[name]:
                self.fields[name] = widgets.Checkbox(description=shown, layout=looks["layout"])
            elif (choices := FLAGS[name].get("choices")) and "action" not in FLAGS[name]:
                options = [(x, x) for x in dict.fromkeys([first, *choices])]
                options += [("as set here", "")] * (name == "model")
                self.fields[name] = widgets.Dropdown(options=options, description=shown, **looks)
            else:
                self.fields[name] = widgets.Text(first, description=shown, **looks)
        boxes = [self.fields[name] for name in fields]
        return widgets.Box(boxes, layout={"flex_flow": "row wrap", "margin": "8px 0"})

    def _question(self) -> Question:
        """Read each field as its flag would be read."""
        options: dict[str, Any] = {}
        fields = _PARAMETERS | _PLAN | _KIND
        if self.source.selected_index == 1:
            if not self.upload.value:
                raise ValueError(
                    "No file has been uploaded; upload one, or use the Parameters tab."
                )
            options["file"] = [_opened(file) for file in self.upload.value]
            fields = _READING | _FILE | _PLAN | _KIND
        for name, (_, first) in fields.items():
            field = self.fields[name]
            if field.disabled or (name == "threshold" and "life" in options and not field.value):
                continue
            try:
                if isinstance(field.value, bool):
                    options[name] = field.value
                elif field.value.strip() or (first and name != "model") or name == "fails_at":
                    read, text = FLAGS[name]["type"], field.value.strip()
                    several = "action" in FLAGS[name]
                    options[name] = (
                        [read(x.strip()) for x in text.split(";")] if several else read(text)
                    )
            except ArgumentTypeError as error:
                raise ValueError(f"{field.description}: {error}.") from None
        return Question(options)

    def answer(self) -> str:
        """Return the plan, its plots and its schedule as HTML, for the form as it stands."""
        asked = self._question()
        if (verdict := asked.demonstration) and not verdict.fit:
            refusal = _message("No plan", "A plan needs a pilot that wears.")
            return verdict._repr_html_() + self._pages(asked) + refusal
        problem, fit = asked.problem(), asked.fit
        try:
            goal = asked.given("chance")
            report = gdt.cheapest_plan(**problem, **goal) if goal else gdt.plan_test(**problem)
        except gdt.NoOptimumError as error:
            if not verdict:
                raise
            refusal = _message("No plan", respell(error, _as_field))
            return verdict._repr_html_() + self._pages(asked) + refusal
        budget = asked.options.get("budget", report.cost)
        budgets = [budget * multiple for multiple in (0.5, 1, 2, 4)]
        plots = {
            "The inspections on the expected path of wear": report.plot,
            "Precision against budget": gdt.precision_curve(**problem, budgets=budgets).plot,
        }
        shown: list[Any] = []
        if fit and asked.life:
            plots["The pilot's paths"] = partial(fit_plots.paths, fit)
            plots["Probability plot of the pilot"] = partial(fit_plots.probability, fit)
            if fit.process.links:
                life: dict[str, Any] = {"threshold": asked.life.threshold, "p": asked.life.p}
                level = asked.given("level")
                plots["Life against stress"] = partial(
                    fit_plots.life_against_stress, fit, **life, **level
                )
            if fit.candidates:
                shown.append(fit.comparison(threshold=asked.life.threshold, p=asked.life.p))
            summary = fit.summary(**vars(asked.life), **asked.given("level"))
            shown += [asked.readings, without_trust(summary)]  # the plan has said all that
        return "".join(
            [
                Summary("The file's own verdict", verdict.verdict())._repr_html_()
                if verdict
                else "",
                report._repr_html_(),
                _link("schedule.csv", "text/csv", report.sheet(), "the schedule"),
                self._pages(asked, report),
                *(_picture(draw, alt) for alt, draw in plots.items()),
                *(result._repr_html_() for result in shown),
            ]
        )

    def _pages(self, asked: Question, report: Report | None = None) -> str:
        """Return links to a report on any plan, and to one on any file, if they are wanted."""
        if not self.wants_page.value:
            return ""
        subjects = {"plan": Subject.of_plan(report)} if report else {}
        subjects |= {"readings": asked.subject()} if asked.readings else {}
        command = f"The form, filled in as: {self._as_command(asked)}"
        return "".join(
            _link(f"{name}.html", "text/html", page(subject, command), f"the report on the {name}")
            for name, subject in subjects.items()
        )

    def _as_command(self, asked: Question) -> str:
        words = ["gdt", "plan", *(file.name for file in asked.options.get("file", ()))]
        for name in [name for name in self.fields if name in asked.options]:
            flag, typed = f"--{name.replace('_', '-')}", self.fields[name].value
            if typed is True:
                words.append(flag)
            elif typed:
                for text in typed.split(";") if "action" in FLAGS[name] else [typed]:
                    words += [flag, text.strip()]
        return shlex.join(words)

    def _clear(self, change: object) -> None:
        self.result.value = ""
        for name, others in _REPLACES.items():
            for other in others:
                self.fields[other].disabled = bool(self.fields[name].value.strip())

    def _show_answer(self, button: object) -> None:
        self.result.value = "Planning…"
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                answer = self.answer()
            notes = dict.fromkeys(str(warning.message) for warning in caught)
            text = "".join(_message("Note", note) for note in notes) + answer
        except ValueError as error:
            text = _message("No plan", respell(error, _as_field))
        except Exception as error:
            self.result.value = _message("gdt failed", repr(error))  # else only the log would know
            raise
        self.result.value = f'<div class="jp-RenderedHTMLCommon">{text}</div>'


def _opened(upload: Any) -> BytesIO:
    file = BytesIO(upload["content"])
    file.name = upload["name"]
    return file


def _as_field(argument: Argument) -> str:
    return "quantile" if argument.name == "p" else argument.text


def _message(kind: str, text: str) -> str:
    return (
        f'<p role="alert" class="tex2jax_ignore mathjax_ignore"><b>{kind}.</b> {escape(text)}</p>'
    )


def _link(name: str, kind: str, content: bytes, text: str) -> str:
    return f'<p><a download="{name}" href="{data_address(kind, content)}">Download {text}</a></p>'


def _picture(draw: Any, alt: str) -> str:
    address = data_address("image/png", picture([draw], (4.8, 3.2), "png"))
    return f'<img alt="{alt}" width="440" style="margin:4px" src="{address}">'
