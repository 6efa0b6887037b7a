"""The planner's form, worked from Python. tests/book/test_jupyterlab.py works it in a browser."""

import re
from base64 import b64decode
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest

import gdt
from gdt.lab.form import Planner
from gdt.lab.reports.sheet import schedule_csv

pytestmark = pytest.mark.usefixtures("each_problem_solved_once")

DATA = Path(__file__).parents[2] / "data"
COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
LIFE = gdt.VOptimality(threshold=20, p=0.1)
NO_START = b"hours,<b>A,B,C\n100,99.1,98.7,99.5\n200,98.8,97.2,98.4\n300,97.1,96.9,98.1\n"
HEAT = {"link": "arrhenius", "use": "40", "stress_range": "60,120"}
HEAT_AND_VOLTS = {"link": "arrhenius; power", "use": "40; 2", "stress_range": "60,120; 3,8"}
PARTS = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, link="arrhenius", use=40)
CELLS = gdt.GammaProcess(
    alpha=0.002, gamma=-9, acceleration=[0.5, 1], link=["arrhenius", "power"], use=[40, 2]
)


def answer(upload=None, **typed):
    form = Planner()
    if upload is not None:
        form.source.selected_index = 1
        facts = {"name": "pilot.csv", "type": "", "size": 0, "last_modified": datetime.now(UTC)}
        form.upload.value = [{**facts, "content": memoryview(upload)}] if upload else []
    for name, text in typed.items():
        form.fields[name].value = text
    form.button.click()
    return form


def sheet_in(shown):
    return b64decode(re.search(r'data:text/csv;base64,([^"]*)', shown)[1])


def assert_shows(shown, source, life, costs=COSTS, **options):
    """The form's plan and sheet must be those that Python gives."""
    report = gdt.plan_test(source, life, costs, **{"min_interval": 24, **options})
    assert report._repr_html_() in shown, re.sub(r'src="[^"]*"', "", shown)
    process = getattr(source, "process", source)
    assert sheet_in(shown) == schedule_csv(report.design, None, process)
    return report.design


def long_file(heading, groups, times):
    """A pilot of five units from each process, with the columns of stress that go with it."""
    lines = [f"unit,{heading},hours,wear"]
    for group, (levels, process) in enumerate(groups.items()):
        for unit, path in enumerate(process.sample_paths(times, units=5, seed=group)):
            readings = zip([0, *times], [0, *path], strict=True)
            lines += [f"u{group}{unit},{levels},{t},{x:.6f}" for t, x in readings]
    return "\n".join(lines).encode()


def test_every_option_reaches_the_planner():
    form = answer(criterion="D", schedule="periodic", max_units="5", max_duration="900")
    limits = {"schedule": "periodic", "max_units": 5, "max_duration": 900, "life": LIFE}
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    expected = gdt.plan_test(process, gdt.DOptimality(), COSTS, min_interval=24, **limits)
    assert expected._repr_html_() in form.result.value


@pytest.mark.parametrize(
    ("name", "reading", "fitting", "fails_at"),
    [
        ("per_interval", {"increments": True}, {}, 5.0),
        ("exponential_fade", {"scale": "log"}, {}, 70.0),
        ("one_oven", {"stress": "2"}, {"link": "arrhenius", "use": 40, "acceleration": 0.8}, 30.0),
    ],
)
def test_other_kinds_of_file(name, reading, fitting, fails_at):
    path = Path(__file__).parent / "readings" / "cases" / f"{name}.csv"
    typed = reading | {key: str(value) for key, value in fitting.items()}
    shown = answer(path.read_bytes(), fails_at=str(fails_at), model="", **typed).result.value
    fit = gdt.fit(gdt.read_readings(path, **reading), warn=False, **fitting)
    assert_shows(shown, fit, gdt.VOptimality(threshold=fit.threshold(fails_at), p=0.1))


def test_units_may_differ():
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3, unit_spread=0.2)
    expected = gdt.plan_test(process, LIFE, COSTS, min_interval=24, level=0.9)
    assert expected._repr_html_() in answer(unit_spread="20%", level="0.9").result.value
    shown = answer(NO_START, start="100", fails_at="80", units_differ=True).result.value
    assert "unit_spread" in shown and shown.count("<img") == 4


def test_the_gauge_may_be_noisy():
    shown = answer(alpha="1", noise="0.2", schedule="periodic", inspection_cost="90").result.value
    assert "noise of 0.2" in shown


def test_a_file_is_fitted_and_its_names_stay_text():
    shown = answer(NO_START, start="100", fails_at="80").result.value
    assert "V-optimal aperiodic plan" in shown
    assert shown.count("<img") == 4
    assert "&lt;b&gt;A" in shown and "<b>A" not in shown


def test_times_keep_to_the_step_and_visits_are_paid_for():
    shown = answer(time_step="168", visit_cost="100").result.value
    costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000, visit=100)
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    assert not (assert_shows(shown, process, LIFE, costs, time_step=168).times % 168).any()


@pytest.mark.parametrize(
    ("typed", "options", "chambers"),
    [
        ({}, {}, 2),
        ({"max_chambers": "1"}, {"max_chambers": 1}, 1),
        ({"compromise": True}, {"compromise": True}, 3),
        ({"destructive": True}, {"destructive": True}, 2),
    ],
    ids=["constant", "stepped", "compromise", "destructive"],
)
@pytest.mark.parametrize("source", ["parameters", "file"])
def test_a_stress_may_speed_the_wear(source, typed, options, chambers):
    if source == "file":
        pilot = DATA / "simulated_ovens.csv"
        named = {"stress": "DegreesC", "fails_at": "20", "model": ""}
        form = answer(pilot.read_bytes(), **named, **HEAT, **typed)
        readings = gdt.read_readings(pilot, stress="DegreesC")
        known = gdt.fit(readings, link="arrhenius", use=40)
        assert 'alt="Life against stress"' in form.result.value
    else:
        form, known = answer(alpha="0.002", gamma="-9", acceleration="0.6", **HEAT, **typed), PARTS
    design = assert_shows(form.result.value, known, LIFE, stress_range=(60, 120), **options)
    assert design.chambers == chambers


@pytest.mark.parametrize("source", ["parameters", "file"])
def test_there_may_be_two_stresses(source):
    if source == "file":
        corners = [(80, 3), (80, 8), (120, 3), (120, 8)]
        groups = {f"{heat},{volts}": CELLS.at_stress([heat, volts]) for heat, volts in corners}
        pilot = long_file("DegreesC,volts", groups, [500, 1000, 1500])
        form = answer(pilot, stress="DegreesC; volts", fails_at="20", model="", **HEAT_AND_VOLTS)
        readings = gdt.read_readings(BytesIO(pilot), stress=["DegreesC", "volts"])
        known = gdt.fit(readings, link=CELLS.link, use=CELLS.use, warn=False)
    else:
        form = answer(alpha="0.002", gamma="-9", acceleration="0.5; 1", **HEAT_AND_VOLTS)
        known = CELLS
    design = assert_shows(form.result.value, known, LIFE, stress_range=[(60, 120), (3, 8)])
    assert design.chambers >= 3


def test_a_stepped_sheet_goes_back_in_with_no_link_typed():
    planned = answer(alpha="0.002", gamma="-9", acceleration="0.6", max_chambers="1", **HEAT)
    heading, *rows = sheet_in(planned.result.value).decode().split("\r\n")[:-1]
    rng, lines, wear, before = np.random.default_rng(0), [heading], 0.0, 0.0
    for row in rows:
        time, level = map(float, row.split(",")[2:4])
        if time:
            wear += PARTS.at_stress(level).sample_paths([time - before], units=1, seed=rng).item()
        wear, before = wear if time else 0.0, time
        lines.append(f"{row}{wear:.6f}")
    pilot = "\n".join(lines).encode()
    shown = answer(pilot, fails_at="20", stress_range="60,120", model="").result.value
    fit = gdt.fit(gdt.read_readings(BytesIO(pilot)), warn=False)
    assert fit.process.link == ("arrhenius",)
    assert_shows(shown, fit, LIFE, stress_range=(60, 120))


def test_a_reading_may_break_the_unit():
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    shown = answer(destructive=True, threshold="2").result.value
    life = gdt.VOptimality(threshold=2, p=0.1)
    assert assert_shows(shown, process, life, destructive=True).destructive


def test_a_destructive_pilot_gives_a_destructive_plan():
    pilot = DATA / "simulated_bonds.csv"
    prices = {"unit_cost": "20", "time_cost": "100", "min_interval": "1"}
    shown = answer(pilot.read_bytes(), layout="destructive", fails_at="50", **prices).result.value
    fit = gdt.fit(gdt.read_readings(pilot, layout="destructive"), model="auto", warn=False)
    life = gdt.VOptimality(threshold=fit.threshold(50), p=0.1, fixed_level=True)
    costs = gdt.Costs(unit=20, inspection=8, time=100, budget=6000)
    assert assert_shows(shown, fit, life, costs, min_interval=1).destructive


def test_the_readings_choose_the_model_unless_told_not_to():
    slowing = gdt.GammaProcess(alpha=3, gamma=-1, power=0.5)
    pilot = long_file("batch", {"A": slowing}, [100, 200, 400, 700, 1000])
    readings = gdt.read_readings(BytesIO(pilot))
    chosen = gdt.fit(readings, model="auto")
    assert chosen.process.power < 0.7
    shown = answer(pilot, fails_at="20", inspection_cost="90").result.value
    costs = gdt.Costs(unit=150, inspection=90, time=1.5, budget=6000)
    assert_shows(shown, chosen, LIFE, costs)
    assert chosen.comparison(threshold=20)._repr_html_() in shown

    shown = answer(pilot, fails_at="20", model="").result.value
    assert_shows(shown, gdt.fit(readings, warn=False), LIFE)
    assert "fits better" in shown and "Models compared" not in shown


def test_failure_may_be_at_a_share_of_the_start():
    pilot = DATA / "simulated_pilot.csv"
    shown = answer(pilot.read_bytes(), fails_at="80%", model="").result.value
    assert_shows(shown, gdt.fit(gdt.read_readings(pilot)), LIFE)


def test_changing_an_input_removes_the_old_answer():
    form = answer()
    assert "plan" in form.result.value
    form.fields["budget"].value = "7000"
    assert form.result.value == ""


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"budget": "6,000"}, "Budget: "),
        ({"alpha": ""}, "(alpha): a number is missing"),
        ({"budget": "10"}, "budget"),
        ({"acceleration": "0.6"}, "link"),
        ({"acceleration": "0.6", **HEAT, "stress_range": ""}, "stress_range"),
        ({"acceleration": "0.6", **HEAT, "stress_range": "120"}, "(stress_range): "),
        ({"acceleration": "0.6", **HEAT, "link": "eyring"}, "link"),
        ({"acceleration": "0.6; 1", **HEAT}, "link"),
        ({"stress_range": "60,120"}, "stress_range"),
        ({"destructive": True, "unit_spread": "0.2", "max_duration": "30"}, "max_duration"),
        ({"upload": b""}, "No file has been uploaded"),
        ({"upload": NO_START, "header_row": "top"}, "header_row"),
        ({"upload": NO_START, "start": "100"}, "(fails_at): a number is missing"),
    ],
)
def test_bad_input_gets_a_message_and_no_plan(inputs, cause):
    shown = answer(**inputs).result.value
    assert "No plan." in shown and cause in shown
    assert "<img" not in shown


def test_the_form_plans_for_an_unknown_start_without_a_pilot():
    shown = answer(start_guess="90", noise="0.5").result.value
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3, noise=0.5, start=90)
    assert assert_shows(shown, process, LIFE).times[0] == 0
