"""What `gdt fit`, `gdt plan` and `gdt evaluate` do."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from gdt.display import Summary, Tabular, money, share
from gdt.errors import NoOptimumError, say, whole
from gdt.lab.cli.output import as_flags
from gdt.lab.cli.saving import picture
from gdt.lab.inference import choice, widest
from gdt.lab.inference.diagnostics.anderson import quick_runs
from gdt.lab.inference.diagnostics.checks import WARN_BELOW
from gdt.lab.inference.intervals import finite_limits
from gdt.lab.inference.performance import Simulation
from gdt.lab.inference.result import Fit
from gdt.lab.inference.simulation import simulate
from gdt.lab.inference.summary import keys_beside_the_life
from gdt.lab.inference.units import failures, on_file_clock
from gdt.lab.question import Question
from gdt.lab.reports import answers, calendar, wording
from gdt.lab.reports.curve import PrecisionCurve, precision_curve
from gdt.lab.reports.page.subject import Subject
from gdt.lab.reports.report import Report
from gdt.progress import working


@dataclass
class Answer:
    """A command's result as text and as JSON, and the files to write once all has gone well."""

    blocks: list[Tabular]
    keys: dict[str, Any]
    files: dict[Any, bytes] = field(default_factory=dict)
    report: Report | None = None


def fit(asked: Question) -> Answer:
    """Fit the file, and report the estimates, the lifetime and the checks."""
    if (shown := asked.demonstration) and not shown.fit:
        keys = {"life": None, "requirement": shown.to_dict(), **shown.trust.to_dict()}
        keys["time_unit"] = asked.readings and asked.readings.time_unit
        if "plot" in asked.options:
            raise ValueError(say("There is too little wear for a fit to draw; leave out `plot`."))
        return Answer(list(shown.trust.parted(shown.tabulated())), keys)
    fitted, life = asked.fit, asdict(asked.life) if asked.life else {}
    assert fitted is not None
    test, verdict = _anderson_darling(fitted, asked.options.get("seed", 0))
    level = asked.given("level")
    summary = fitted.summary(**life, **level)
    rows = [*summary.rows, ("Anderson-Darling", verdict), *_threshold(asked)]
    rows.sort(key=lambda row: row[0] == "also")
    keys = {**fitted.to_dict(**level), "anderson_darling": test, "life": None}
    trust = fitted.trust(**life)
    keys |= trust.to_dict()
    if life:
        interval = fitted.quantile(**life, **level)
        low, high = finite_limits(interval)
        keys["life"] = {**life, "quantile": interval.estimate, "low": low, "high": high}
        keys["life"]["allows_for"] = widest.allowed_for(fitted.estimation)
        keys["life"]["failures"] = failures(fitted.estimation, life["threshold"])
        assert asked.life is not None
        keys["life"] |= keys_beside_the_life(fitted.estimation, asked.life)
        keys["life"]["on_file_clock"] = on_file_clock(fitted.estimation, interval.estimate)
    leading, rest = trust.parted(Summary(summary.title, rows))
    answer = _with_candidates(asked, Answer([rest], keys))
    answer.blocks.insert(0, leading)
    answer.keys["requirement"] = shown and shown.to_dict()
    if shown:
        answer.blocks.append(Summary("Requirement", shown.verdict()))
    if path := asked.options.get("plot"):
        from gdt.lab.plots.fit import paths, probability
        from gdt.lab.plots.groups import life_against_stress

        panels = [
            partial(paths, fitted, threshold=life.get("threshold")),
            partial(probability, fitted),
        ]
        if life and fitted.process.links:
            target = {"threshold": life["threshold"], "p": life["p"], **level}
            panels.append(partial(life_against_stress, fitted, **target))
        answer.files[path] = picture(path, *panels)
    return answer


def _with_candidates(asked: Question, answer: Answer) -> Answer:
    if asked.fit and (candidates := asked.fit.estimation.candidates):
        answer.blocks.insert(0, choice.as_table(asked.fit.estimation, asked.life))
        answer.keys["candidates"] = choice.as_rows(candidates, asked.life)
        answer.keys["given_up"] = choice.given_up(asked.fit.estimation)
    return answer


@working("Anderson-Darling test")
def _anderson_darling(fitted: Fit, seed: int) -> tuple[dict[str, Any] | None, str]:
    runs = quick_runs(fitted.estimation.model, fitted.increments)
    if runs < 99:
        return None, "not run, as it would take long; in Python, call fit.anderson_darling()"
    whole("seed", seed, 0)
    try:
        test = fitted.anderson_darling(runs=runs, seed=seed)
    except ValueError as reason:
        return None, f"not run: {reason}"
    verdict = "do not look" if test.p_value < WARN_BELOW else "could be"
    words = f"p = {test.p_value:.2g} in {runs:,} bootstrap runs: the increments {verdict} gamma"
    return {**asdict(test), "runs": runs}, words


def plan(asked: Question) -> Answer:
    """Find the best plan for the budget, or the cheapest for the precision or the chance."""
    problem, goal = asked.problem(), asked.given("precision", "chance")
    if not goal:
        report = answers.plan_test(**problem)
    else:
        report = answers.cheapest_plan(**problem, **goal)
        cost = problem["costs"].of(report.design)
        if cost > (budget := asked.options.get("budget", cost)):
            ((name, wanted),) = goal.items()
            fault = f"A {name} of {share(wanted)} costs {money(cost)}, over the budget"
            raise NoOptimumError(
                say(f"{fault} of {money(budget)}; raise it, or leave out `{name}=`.")
            )
        problem["costs"] = replace(problem["costs"], budget=cost)
    answer = _about_design(asked, report)
    if any(asked.given("curve", "budgets", "curve_plot").values()):
        curve = precision_curve(**problem, **asked.given("budgets"))
        answer.blocks.append(curve)
        answer.keys["curve"] = curve.to_list()
        if path := asked.options.get("curve_plot"):
            answer.files[path] = picture(path, curve.plot)
    return answer


def evaluate(asked: Question) -> Answer:
    """Score the user's design; with prices, against the best plan for the same money."""
    design, problem = asked.design, asked.problem()
    if asked.costs and "budget" not in asked.options:
        problem["costs"] = replace(asked.costs, budget=asked.costs.of(design))
    return _about_design(asked, answers.evaluate(design=design, **problem))


def add_page(asked: Question, answer: Answer) -> None:
    """Add the file of `--report`, if it was asked for."""
    if not (path := asked.options.get("report")):
        return
    from gdt.lab.reports.page.whole import page  # it loads Matplotlib

    subject = Subject.of_plan(answer.report) if answer.report else asked.subject()
    more = [block for block in answer.blocks if isinstance(block, PrecisionCurve | Simulation)]
    answer.files[path] = page(subject, asked.options["typed"], as_flags, more)


def _threshold(asked: Question) -> list[tuple[str, str]]:
    life = asked.life
    if life and not asked.given("threshold", "fails_at"):
        return [("threshold", "1, so wear, noise and resolution are shares of the threshold")]
    if life and (data := asked.readings) and data.scale == "log":
        ends = f"{100 * data.off_scale(data.sign * life.threshold):.4g}% of the start"
        return [("threshold", f"{ends}, which is wear of {life.threshold:.6g} in the logarithm")]
    return [("threshold", f"wear of {life.threshold:.6g} from the start")] if life else []


def _about_design(asked: Question, report: Report) -> Answer:
    options, process = asked.options, asked.process
    values = wording.parameters(process)
    title = "Planning values" + (", fitted to the readings" if asked.fit else "")
    title += ", from the two lives" if asked.lives else ""
    unit = calendar.unit_row(report.time_unit)
    known = Summary(title, [("parameters", values), *_threshold(asked), unit])
    leading, rest = report.trust.parted(report.tabulated())
    answer = Answer([known, rest], report.to_dict() if options["json"] else {}, report=report)
    answer = _with_candidates(asked, answer)
    answer.blocks.insert(0, leading)
    if path := options.get("csv"):
        answer.files[path] = report.sheet(options.get("labels"))
    if path := options.get("plot"):
        answer.files[path] = picture(path, report.plot)
    if "simulate" in options:
        settings = asked.given("seed", "resolution", "rounded", "level", "require")
        life = asdict(asked.life) if asked.life else {}
        runs = options["simulate"]
        trial = simulate(report.process, report.design, runs=runs, **settings, **life)
        answer.blocks.append(replace(trial, time_unit=report.time_unit))
        answer.keys["simulation"] = trial.to_dict()
    return answer
