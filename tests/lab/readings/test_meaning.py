"""What the reader assumes, what it reports and what it refuses."""

import io
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gdt
from gdt.lab.readings.reversals import longest_rise

GROUPED = (
    "unit,oven,t,y/A,85,0,0/A,85,5,1.1/B,85,0,0/B,85,5,1.7/C,99,0,0/C,99,5,4/D,99,0,0/D,99,5,3"
)
REUSED = GROUPED.replace("C,", "A,").replace("D,", "B,")


def read(table, **options):
    """Read a table whose rows are separated by slashes; a backslash stands for a real one."""
    return gdt.read_readings(io.StringIO(table.replace("/", "\n").replace("\\", "/")), **options)


@pytest.mark.parametrize(
    ("table", "says", "remedy", "increments"),
    [
        ("t,A,B/5,88,87/10,85,86", "no reading at time 0.*start=", {"start": 90}, [2, 3, 3, 1]),
        ("t,A,B/5,88,87/10,85,86", 'start="first"', {"start": "first"}, [3, 1]),
        ("t,A,B/5,0.93,0.95/10,0.99,1", "start=", {"start": 0.9}, [0.03, 0.06, 0.05, 0.05]),
        ("t,A,B,C/0,9,8,/5,7,7,4", "for unit C.*start=", {"start": 9}, [2, 1, 5]),
        (
            "t,A,B/0,0,0/5,3,1/9,2,4/12,6,5",
            r"1 reversal: unit A at time 9 \(3 to 2\)",
            {"reversals": "drop"},
            [3, 3, 1, 3, 1],
        ),
        (
            "t,A,B/0,0,0/5,3,1/9,failed,4",
            r'"failed" for unit A at time 9 \(row 4\).*missing=',
            {"missing": "Failed"},
            [3, 1, 3],
        ),
        (GROUPED, r'"oven".*\(85, 99\).*where="oven=85"', {"where": {"oven": 85.0}}, [1.1, 1.7]),
        (GROUPED, "pool=True", {"pool": True}, [1.1, 1.7, 4, 3]),
        (REUSED, '"oven" sorts', {"pool": True}, [1.1, 4, 1.7, 3]),
        ("id,Temp,0,5/A,85,0,1/B,85,0,3/C,99,0,9", '"Temp"', {"where": "temp=85"}, [1, 3]),
        ("t,oven,A,B/0,x,0,0/5,x,1,3/0,y,0,0/5,y,7,9", '"oven"', {"where": "oven=y"}, [7, 9]),
        ("t,Temp,A,B/0,1,0,0/5,1,1,3/0,2,0,0/5,2,7,9", '"Temp"', {"pool": True}, [1, 3, 7, 9]),
        (",hot,,cool,/t,A,B,C,D/0,0,0,0,0/5,7,9,1,2", "cool, hot", {"select": "A,B"}, [7, 9]),
        ("t,85C-1,85C-2,99C-3/0,0,0,0/5,1,3,9", "85 °C, 99 °C", {"select": "1-2"}, [1, 3]),
        ("t;A;B/0;0;0/5;1,250;2,125", "1,250.*decimal=", {"decimal": "comma"}, [1.25, 2.125]),
        ("t;A/0;0/500;1/1.000;5", "1.000.*decimal=", {"decimal": "comma"}, [1, 4]),
        (
            r"date,A/01\02\2024,0/01\03\2024,1/01\04\2024,5",
            "date_order=",
            {"date_order": "dmy"},
            [1, 4],
        ),
        ("date,A/45300,0/45307,1/45314,5", "day numbers", {"start": "first"}, [1, 4]),
        ("0,5,9/1,6,13/2,9,14", "layout=", {"layout": "across"}, [1, 3, 4, 1]),
        ("t,y/5,1/5,2/9,3/9,7", "destructive", {"layout": "destructive", "start": 0}, [1, 2, 3, 7]),
        (
            "id,t,p,q/A,0,0,0/A,5,1,2/B,0,0,0/B,5,3,7",
            "value_column=",
            {"value_column": "q"},
            [2, 7],
        ),
        ("hours,cycles,A/0,0,0/5,50,1/9,70,4", "time_column=", {"time_column": 1}, [1, 3]),
        (
            "unit,date,y/A,2024-01-01,0/A,2024-01-02,1/B,2024-01-02,2/B,2024-01-03,5",
            "Unit B was first read later",
            {"start_date": "2024-01-01", "start": 0},
            [1, 2, 3],
        ),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(table, says, remedy, increments):
    with pytest.raises(ValueError, match=says):
        read(table)
    np.testing.assert_allclose(read(table, **remedy).increments, increments)


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("", "empty"),
        ("unit,time,value", "No row holds"),
        ("unit,t,y/A,0,0/A,5,1/A,5,2/B,0,0/B,5,3", r"Duplicate.*unit A at time 5 \(1 and 2\)"),
        ("t,A,B/0,0,0/5,1,inf", '"inf" for unit B at time 5'),
        ("t,A,B/0,0,0/5,1,~0.1/9,2,3", '"~0.1" for unit B at time 5'),
        ("t,A,B/0,0,0/5,1 mm,2 mm/9,3 mm,4000 um", '"4000 um" for unit B'),
        ("t,A,B/0,0,0/5 h,1,2/9 h,3,3/2 d,4,7", 'time "2 d".*row 5'),
        ("t,A,B/-5,0,0/5,1,2/9,3,3", 'time "-5"'),
        ("t,A,B/0,0,0/,1,2/9,3,3", "row 3"),
        ("t,A,A/0,0,0/5,1,2", 'called "A"'),
        ("unit,t,y/A,0,0/A,5,1,5/B,0,0/B,5,2,5", "no heading.*decimal comma"),
        ("t,A,B/0,0,0/5,1,2/Oven two/0,0,0/5,4,7", 'Row 4 \\("Oven two"\\) breaks'),
        ("id,start,5,9/A,1,2,4/B,1,3,4", '"start" has readings'),
        ("t A B C/0 0 0 0/5 1 2/9 3 3 4/12 5 6 7", "Row 3 has 3 cells.*NA"),
        ('t,A,B/0,0,0/5,"1,2/9,3,3/12,4,5', "Row 3 has a quotation mark"),
        ("date,time,A/2024-01-01,09:00,0/2024-01-02,17:00,1/2024-01-03,9:00,4", "times of day"),
        ("t,A,B/0,0,0/5,1,1/10,2,2/20,4,4", "noise-free"),
        ("t,A/0,0/1,0.33/2,0.67/3,1.00/4,1.33/5,1.67/6,2.00", "noise-free"),
        ("t,A,B/0,0,0/1,1,2/2,2,4/3,3,6", "noise-free"),
        ("t,A,B/0,3,3/5,3,3", "No reading changes"),
        ("t,A/0,0/5,1", "At least two"),
    ],
)
def test_refusals(table, says):
    with pytest.raises(ValueError, match=says):
        read(table)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"layout": "wide"}, "layout is 'wide'"),
        ({"start": float("nan")}, "start is nan"),
        ({"select": "Z"}, "No unit is called.*A, B"),
        ({"where": "oven"}, "column and a value"),
        ({"where": "t=7"}, 'never "7".*0, 5'),
        ({"time_column": "when"}, 'No column is called "when"'),
        ({"header_row": 40}, "Row 40 is empty"),
        ({"sheet": 1}, "no sheets"),
        ({"start_date": "2024-01-01"}, "not dates"),
        ({"direction": "falling"}, "2 reversals"),
    ],
)
def test_wrong_options(options, says):
    with pytest.raises(ValueError, match=says):
        read("t,A,B/0,0,0/5,1,2", **options)


@pytest.mark.parametrize(
    ("table", "options", "says", "increments"),
    [
        ("t,A,B/5,1,2/10,3,3", {}, "start is taken as 0", [1, 2, 2, 1]),
        ("t,A,B/0,9,/5,8,7", {}, "for unit B, so the start is taken as 9", [1, 2]),
        ("t,A,B/0,0,0/5,3,4", {"start": 2}, "replaces", [1, 2]),
        ("t,A,B/0,0,0/5,3,4/5,3,4", {}, "counted once: unit A at time 5", [3, 4]),
        ("id,t,y/a,5,1.1/b,5,0.7/c,10,2.2", {"start": 0}, "read once", [1.1, 0.7, 2.2]),
    ],
)
def test_an_assumption_is_both_noted_and_warned_of(table, options, says, increments):
    with pytest.warns(gdt.ReadingsWarning, match=says):
        readings = read(table, **options)
    assert says in str(readings)
    np.testing.assert_allclose(readings.increments, increments)


def test_a_missed_inspection_lengthens_the_next_interval():
    readings = read("t,A,B,C/0,0,0,0/5,NA,1,/10,3,4,")
    assert (readings.begin.tolist(), readings.end.tolist()) == ([0, 0, 5], [10, 5, 10])
    assert "unit A at time 5" in readings.notes[0]
    assert readings.notes[1].endswith("after the start: C.")


def test_a_tie_is_reported_and_censored_even_with_a_spreadsheets_dust():
    readings = read("t,A,B/0,0,0/5,0.30000000000000004,0.4/10,0.3,1.3/15,1.1,1.5")
    assert readings.increments[1] == 0
    assert "1 tie" in str(readings) and "unit A at time 10" in str(readings)
    fit = gdt.fit(readings, warn=False)
    assert (fit.censored, fit.resolution) == (1, 0.1)


@pytest.mark.parametrize("step", [0.001, 0.05, 0.25, 2, 500, None])
def test_the_resolution_is_the_gauges_step(step):
    levels = np.random.default_rng(0).gamma(2, 9, 40).cumsum()
    levels = np.round(levels) * step if step else levels
    table = "t,A/0,0/" + "/".join(f"{t + 1},{y:.15g}" for t, y in enumerate(levels))
    assert read(table).resolution == step


def test_dates_become_the_unit_asked_for():
    table = "date,A/2024-02-28,1/2024-03-01,2/2024-03-08,7"
    assert read(table).end.tolist() == [48, 216]
    found = read(table, date_unit="days", start_date="2024-02-27", start=0)
    assert found.end.tolist() == [1, 3, 10]
    with pytest.raises(ValueError, match="start_date="):
        read(table, start=0)


@given(st.lists(st.integers(0, 6), min_size=1, max_size=8))
def test_as_few_readings_are_dropped_as_brute_force_finds(levels):
    kept = longest_rise(np.array(levels, dtype=float))
    rises = (
        size
        for size in range(len(levels))
        for rest in combinations(levels[1:], size)
        if [levels[0], *rest] == sorted([levels[0], *rest])
    )
    assert kept[0] and np.all(np.diff(np.array(levels)[kept]) >= 0)
    assert kept.sum() == 1 + max(rises)


def test_a_failure_level_becomes_an_amount_of_wear():
    readings = read("t,A,B/0,91,89/5,88,87")
    assert readings.threshold(fails_at=50) == 40
    with pytest.raises(ValueError, match="falling from 90; give a level below"):
        readings.threshold(fails_at=95)


def test_names_stay_text_in_a_page_and_a_terminal():
    readings = read("t,<b>A,\x1b[31mB/0,0,0/5,1,2")
    assert "<b>" not in readings._repr_html_() and "&lt;b&gt;A" in readings._repr_html_()
    assert "\x1b" not in str(readings)
