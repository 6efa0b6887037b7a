"""The page from --report says what the command found, needs no network, and keeps text as text."""

import re
import shutil
from base64 import b64decode
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from bs4 import BeautifulSoup

import gdt
from gdt.display import money, number
from gdt.lab.form import Planner
from gdt.lab.plots.survival import survival
from gdt.lab.reports import requirement
from gdt.lab.reports.page import markup
from gdt.lab.reports.page.subject import Subject
from tests.lab.cli.sheets import DESIGNS, fill

PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168"
LIFE = gdt.VOptimality(threshold=20, p=0.1)


@pytest.fixture
def undrawn(monkeypatch):
    """Run each plot, but spare the time that it takes to turn it into pixels."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


def opened(path="r.html"):
    return BeautifulSoup(Path(path).read_bytes(), "html.parser")


def rows_under(page, title):
    rows = page.find("h2", string=re.compile(title)).parent.select("tbody tr")
    return [[cell.text for cell in row] for row in rows]


def test_a_plans_page_has_every_part_and_the_commands_numbers(run):
    command = f"plan pilot.csv --fails-at 80 --budget 6000 {PRICES} --time-step 24 --require 2500"
    command += " --begin 2027-01-04 --report r.html --json"
    answer, page = run(command), opened()
    duration, cost = number(answer["duration"]), money(answer["cost"])
    assert page.h1.text == f"Test {answer['units']} units for {duration} hours, at a cost of {cost}"
    assert answer["trust"]["line"] in page.select_one(".box").text
    assert requirement.in_words(answer["requirement"]["chance"]) in page.select_one(".tiles").text
    schedule = rows_under(page, "The schedule")
    assert [row[1][4:14] for row in schedule] == ["2027-01-04", *answer["dates"]]
    assert all(("weekend" in row[1]) == row[1].startswith("S") for row in schedule)
    assert ["Total", cost] in rows_under(page, "The cost")
    fit = gdt.fit(gdt.read_readings("pilot.csv"))
    for row, p in zip(rows_under(page, "How long"), (0.01, 0.1, 0.5), strict=True):
        life, low, high = map(number, fit.quantile(threshold=20, p=p))
        assert row[:3] == [f"{p:.0%} life", f"{life} hours", f"{low} to {high} hours"]
    assert page.pre.text == f"gdt {command}" and version("gamma-degradation-tests") in page.text
    assert "falls from about 100 to 80" in page.find("h2", string="What this assumes").parent.text
    pictures = [b64decode(x["src"].removeprefix("data:image/png;base64,")) for x in page("img")]
    assert [picture[1:4] for picture in pictures] == [b"PNG"] * 3
    assert not page.select("script, link, a, [src]:not(img)") and "url(" not in page.style.text


@pytest.mark.parametrize(
    ("command", "headline"),
    [
        ("fit pilot.csv", "has been measured"),
        ("fit pilot.csv --fails-at 80 --require 2000", "life of 2,000 hours is met"),
        ("fit pilot.csv --fails-at 80 --require 9000", "has not been shown"),
        ("fit flat.csv --threshold 5 --require 100", "life of 100 hours"),
        (
            "fit ovens.csv --threshold 10 --stress DegreesC --link arrhenius --use 40",
            "hours in use",
        ),
        (f"evaluate {DESIGNS['stepped']} --time-unit cycles", "6 units for 960 cycles"),
        (f"evaluate {DESIGNS['destructive']} --power 0.8 --unit-spread 0.2", "18 units for 960"),
    ],
)
def test_each_kind_of_answer_has_a_page(command, headline, run, undrawn):
    Path("flat.csv").write_text("hours,A,B,C\n0,0,0,0\n500,0,0,0\n1000,0,0,0\n")
    run(f"{command} --report r.html")
    page = opened()
    assert headline in page.h1.text
    assert not re.search(r"\b(nan|inf|None)\b", page.body.text)


def test_a_users_text_stays_text(run, undrawn):
    name, file = "<script>alert(1)</script>$^$", "<b>&amp;.csv"
    Path(file).write_text(Path("pilot.csv").read_text().replace("lamp 1", name))
    run(f"fit '{file}' --report r.html")
    page = opened()
    assert name in page.body.text and file in page.pre.text
    assert not page.select("script, pre b")
    assert markup.figure(lambda ax: None, '"><i>', "<i>").count("<i>") == 0


def test_the_band_holds_the_interval_of_a_life_that_it_was_not_given():
    fit = gdt.fit(gdt.read_readings("pilot.csv"))
    ax = survival(fit.process, LIFE, Subject.of_fit(fit, LIFE, 0.95).lives, "band")
    time, surviving = ax.collections[0].get_paths()[0].vertices.T
    share = surviving[np.abs(surviving - 0.7).argmin()]
    limits = fit.quantile(threshold=20, p=1 - share)
    assert sorted(time[surviving == share]) == pytest.approx(limits[1:], rel=2e-3)
    assert np.interp(limits.estimate, *ax.lines[0].get_data()) == pytest.approx(share, abs=1e-3)


def test_python_and_the_form_write_the_page_too(undrawn):
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3)
    costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    plan = gdt.plan_test(process, LIFE, costs, min_interval=24, time_unit="days")
    gdt.save_report(plan, "r.html", command="plan.py")
    assert opened().pre.text == "plan.py"
    with pytest.raises(ValueError, match="already exists"):
        gdt.save_report(plan, "r.html")
    with pytest.raises(ValueError, match="has its own life"):
        gdt.save_report(plan, "s.html", threshold=3)
    form = Planner()
    form.fields["time_unit"].value, form.wants_page.value = "days", True
    Path("form.html").write_bytes(
        b64decode(re.search(r"text/html;base64,([^\"]*)", form.answer())[1])
    )
    assert opened("form.html").h1.text == opened().h1.text
    assert "--time-unit days" in opened("form.html").pre.text


def test_a_wrong_name_is_refused_before_any_work(run):
    assert "end it in .html" in run("fit none.csv --report r.pdf", 1)
    Path("r.html").write_text("mine")
    assert "--overwrite" in run("fit pilot.csv --report r.html", 1)


def test_the_form_takes_two_files_and_reports_on_them(run, undrawn):
    run(f"evaluate {DESIGNS['plain']} --csv a.csv")
    shutil.copy("a.csv", "b.csv")
    fill("a.csv")
    fill("b.csv", until=336, seed=1)
    form, facts = Planner(), {"type": "", "size": 0, "last_modified": datetime.now(UTC)}
    form.source.selected_index, form.wants_page.value = 1, True
    form.upload.value = [
        {**facts, "name": x, "content": memoryview(Path(x).read_bytes())}
        for x in ("a.csv", "b.csv")
    ]
    typed = {"fails_at": "20", "model": "", "time_unit": "hours", "begin": "2027-01-04"}
    for name, text in typed.items():
        form.fields[name].value = text
    shown = form.answer()
    assert "b.csv is of a test that is still running" in shown and "begin Mon 2027-01-04" in shown
    _, on_readings = map(b64decode, re.findall(r"text/html;base64,([^\"]*)", shown))
    assert b"12 units" in on_readings and b"gdt plan a.csv b.csv --" in on_readings
