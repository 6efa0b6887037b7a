"""Times are shown with their unit, and a test with a first day has dates."""

import re
from datetime import date
from io import StringIO
from pathlib import Path

import pytest

import gdt
from tests.lab.cli.sheets import DESIGNS, PLAIN, fill, rows_of, write

pytestmark = pytest.mark.filterwarnings("ignore:There is no reading at time 0")
BODY = "\n0,0,0\n24,1.1,0.7\n48,1.9,2.0\n96,4.3,3.1\n"
PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168"


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Hours", "hours"),
        ("t (h)", "hours"),
        ("timeDays", "days"),
        ("Week(s)", "weeks"),
        ("Time [min]", "minutes"),
        ("Hours at 100 C", "hours"),
        ("kilocycles", "kilocycles"),
        ("Thousands of Hours", "thousands of hours"),
        ("khours", "thousands of hours"),
        ("Hours (x1000)", "thousands of hours"),
        ("Time (10^4 h)", None),
        ("sqrt(hours)", None),
        ("time", None),
    ],
)
def test_the_heading_gives_the_unit(heading, unit):
    assert gdt.read_readings(StringIO(f"{heading},A,B{BODY}")).time_unit == unit


def test_cells_and_dates_give_the_unit():
    down = "unit,0 d,7 d,21 d\nA,0,1.1,2.6\nB,0,0.7,3.1\n"
    assert gdt.read_readings(StringIO(down)).time_unit == "days"
    dated = "date,A,B\n2027-01-04,0,0\n2027-01-11,1.1,0.7\n2027-01-25,2.6,3.1\n"
    for asked, unit, last in (None, "hours", 504), ("wk", "weeks", 3):
        readings = gdt.read_readings(StringIO(dated), time_unit=asked)
        assert (readings.time_unit, readings.end.max()) == (unit, last)


def test_another_unit_converts_the_times_and_says_so(run):
    hours, days = (run(f"fit pilot.csv --fails-at 80 --json {x}") for x in ("", "--time-unit d"))
    assert (hours["time_unit"], days["time_unit"]) == ("hours", "days")
    assert 24 * days["life"]["quantile"] == pytest.approx(hours["life"]["quantile"])
    assert "converted to days" in days["readings"]["notes"][-1]
    with pytest.warns(gdt.ReadingsWarning, match="no conversion"):
        readings = gdt.read_readings(StringIO(f"cycles,A,B{BODY}"), time_unit="hours")
    assert readings.end.max() == 96


def test_a_pilot_in_days_is_planned_in_days_and_says_so(run):
    Path("days.csv").write_text(Path("pilot.csv").read_text().replace("hours,", "days,"))
    text = run(f"plan days.csv --fails-at 80 --budget 6000 {PRICES} --time-step 24 --budgets 4000")
    for row in "readings", "times", "precision", "if periodic", "4,000":
        assert re.search(rf"^  {row}  .*\d days", text, re.M), row
    assert "priced per day" in text
    assert re.search(r"10% life +[\d.,]+ days", run("fit days.csv --fails-at 80"))
    fit = gdt.fit(gdt.read_readings("days.csv"))
    with pytest.raises(ValueError, match="the fit is in days"):
        design = gdt.Design.from_times(units=3, times=[9])
        gdt.evaluate(fit, gdt.DOptimality(), design, time_unit="hours")


@pytest.mark.parametrize("kind", DESIGNS)
def test_a_dated_sheet_reads_back_as_an_undated_one(kind, run):
    asked = {"old": "", "named": "--time-unit h", "dated": "--time-unit h --begin 2027-01-04"}
    found = {}
    for name, flags in asked.items():
        answer = run(f"evaluate {DESIGNS[kind]} {flags} --csv {name}.csv --json")
        fill(f"{name}.csv")
        found[name] = gdt.read_readings(f"{name}.csv")
    assert answer["dates"] == ["2027-01-11", "2027-01-18", "2027-02-13"]
    assert any("weekend: Sat 2027-02-13" in warning for warning in answer["warnings"])
    header, *rows = rows_of("dated.csv")
    at = header.index("time (hours)")
    assert (header[at + 1], rows[-1][at : at + 2]) == ("date", ["960", "2027-02-13"])
    old = found.pop("old")
    assert old.time_unit is None
    for new in found.values():
        assert (new.time_unit, new.labels, new.notes) == ("hours", old.labels, old.notes)
        assert (new.destructive, new.fit_options) == (old.destructive, old.fit_options)
        for name in "end", "increments", "stress":
            assert repr(getattr(new, name)) == repr(getattr(old, name))


def test_a_released_command_writes_the_released_headings(run):
    run("evaluate pilot.csv --units 2 --times 100,200 --csv sheet.csv")
    assert rows_of("sheet.csv")[0] == ["inspection", "time", "unit 1", "unit 2"]


def test_a_moved_date_is_noticed_and_a_spreadsheets_own_format_is_not(run):
    run(f"evaluate {DESIGNS['plain']} --time-unit h --begin 2027-01-04 --csv sheet.csv")
    fill("sheet.csv")
    rows = rows_of("sheet.csv")
    for row in rows[1:]:
        row[2] = f"{date.fromisoformat(row[2]):%m/%d/%Y}"
    write("sheet.csv", rows)
    assert "does not match" not in run("fit sheet.csv")
    rows[-1][2] = "02/15/2027"
    write("sheet.csv", rows)
    assert "does not match the time in row 5" in run("fit sheet.csv")


def test_the_remedies_for_a_weekend_and_for_odd_hours_work(run):
    plan = f"plan {PLAIN} --budget 6000 {PRICES} --time-unit hours --json --begin"
    warnings = " ".join(run(f"{plan} 2027-01-02")["warnings"])
    assert "--time-step 168 and --begin on a working day" in warnings and "hour of" in warnings
    answer = run(f"{plan} 2027-01-04 --time-step 168")
    assert not answer["warnings"]
    assert {date.fromisoformat(day).weekday() for day in answer["dates"]} == {0}
    late = run(f"evaluate {PLAIN} --units 3 --times 20 --time-unit h --begin 2027-01-08T09:00")
    assert "On a weekend: Sat 2027-01-09 05:00" in late and "hour of" not in late


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--begin 2027-01-04", "--time-unit hours"),
        ("--begin 2027-01-04 --time-unit cycles", "cycles have no dates"),
        ("--begin 04/01/2027 --time-unit hours", "as 2027-01-04"),
        ("--begin 9990-01-04 --time-unit years", "9999"),
        ("--time-unit 24", "in letters"),
        ("--begin 2027-01-04 --time-unit h --csv s.csv --labels a,b,c,d,e,date", "--labels"),
    ],
)
def test_what_has_no_dates_is_refused(flags, message, run):
    assert message in run(f"evaluate {DESIGNS['plain']} {flags}", 1)
