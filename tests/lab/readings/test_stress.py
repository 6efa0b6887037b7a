"""Accelerated and destructive files, and the schedule sheets that become such files."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

import gdt
from gdt.lab.reports.sheet import schedule_csv

CASES = Path(__file__).parent / "cases"  # all made up
BROKEN = "weeks,N/0,91/0,88/0,85/4,89/4,80/8,71/8,74"


def read(table, **options):
    return gdt.read_readings(io.StringIO(table.replace("/", "\n")), **options)


@pytest.mark.parametrize(
    "table",
    [
        "unit,temp,t,y/A,85,0,0/A,85,5,1/B,85,0,0/B,85,5,3/C,99,0,0/C,99,5,7/D,99,0,0/D,99,5,9",
        "unit,temp,t,y/1,85,0,0/1,85,5,1/2,85,0,0/2,85,5,3/1,99,0,0/1,99,5,7/2,99,0,0/2,99,5,9",
        "unit,temp,t,y/1,,0,0/1,85,5,1/2,,0,0/2,85,5,3/1,,0,0/1,99,5,7/2,,0,0/2,99,5,9",
        "unit,temp,t,y/1,25,0,0/1,85,5,1/2,25,0,0/2,85,5,3/1,25,0,0/1,99,5,7/2,25,0,0/2,99,5,9",
        "id,Temp (°C),0,5/A,85C,0,1/B,85 °C,0,3/C,99 deg C,0,7/D,99℃,0,9",
        "temp,id,chamber,0,5/85,1,x,0,1/85,2,x,0,3/99,1,y,0,7/99,2,y,0,9",
        "id,temp,0,5/85C-1,85,0,1/85C-2,85,0,3/99C-1,99,0,7/99C-2,99,0,9",
        "temp,0,5/85,0,1/85,0,3/99,0,7/99,0,9",
        "t,temp,A,B/0,85,0,0/5,85,1,3/0,99,0,0/5,99,7,9",
    ],
)
def test_a_constant_stress_in_every_layout(table):
    readings = read(table, stress="temp")
    assert readings.increments.tolist() == [1, 3, 7, 9]
    assert readings.stress.tolist() == [[85], [85], [99], [99]]
    assert len(set(readings.labels)) == 4 and not readings.destructive
    assert readings.to_dict()["stress"][0]["levels"] == [85, 99]
    assert "at 85, 99" in str(readings)


def test_a_stepped_unit_is_one_unit():
    wide = "t,oven,A,B/0,,0,0/100,60,1.1,0.8/200,60,1.9,2.1/300,90,5.2,4.9/400,90,8,8.4"
    for found in (gdt.read_readings(CASES / "step_stress.csv", stress=3), read(wide, stress=2)):
        assert found.labels == ("A", "B")
        assert found.stress.ravel().tolist() == [60, 60, 90, 90] * 2
        assert found.increments[found.stress[:, 0] == 90].sum() / 400 == pytest.approx(0.031)
        assert "since the reading before" in found.notes[-1]


@pytest.mark.parametrize(
    ("old", "new", "options", "says"),
    [
        ("B,200,60,2.1", "B,200,60,", {}, r"missed or dropped \(unit B at time 200\).*select="),
        ("B,200,60,2.1", "B,200,,", {}, "missed or dropped"),
        ("B,200,60,2.1", "B,200,60,21", {"reversals": "drop"}, "missed or dropped"),
        ("B,200,60,2.1\n", "", {}, "no row for unit B at time 200"),
        ("B,200,60,2.1", "B,200,60,2.1\nB,200,90,2.1", {}, "several levels of stress in row 9, 10"),
        ("B,100,60", "B,100,", {}, "not a number in row 8"),
        ("B,100,60", "B,100,hot", {}, 'row 8 .such as "hot"'),
        ("B,100,60,0.8\nB,200,60", "B,100,60C,0.8\nB,200,333K", {}, "mixes units"),
        ("", "", {"stress": ["temp", "unit", "wear"]}, "one column, or two"),
        ("", "", {"stress": "volts"}, "needs a column of its own"),
        ("", "", {"stress": None}, r'\(60, 90\); if it is a stress, give stress="temp"(?!.*where)'),
    ],
)
def test_faults_of_stress(old, new, options, says):
    table = (CASES / "step_stress.csv").read_text().replace(old, new)
    with pytest.raises(ValueError, match=says):
        read(table, **{"stress": "temp"} | options)


def test_a_reading_may_be_missed_within_a_step():
    table = (CASES / "step_stress.csv").read_text().replace("B,300,90,4.9", "B,300,90,")
    found = read(table, stress="temp")
    assert (found.begin[-1], found.end[-1], found.stress[-1, 0]) == (200, 400, 90)


def test_namesakes_that_pass_for_a_step_are_pointed_out():
    table = "unit,temp,t,y/1,60,100,1/1,60,200,2.2/1,80,24,1.2/1,80,48,2.1"
    with pytest.warns(gdt.ReadingsWarning, match="go back where the stress changes"):
        read(table, stress="temp", start=0, noise="auto")


def test_a_second_stress_that_moves_with_the_first_is_pointed_out():
    with pytest.warns(gdt.ReadingsWarning, match='"mA" changes with the stress'):
        read("id,temp,mA,0,5/A,85,30,0,1/B,99,40,0,3", stress="temp")


@pytest.mark.parametrize("name", ["Kelvin", "T (K)", "DegreesF", "Temp °F"])
def test_other_scales_of_temperature_are_pointed_out(name):
    found = read(f"id,{name},0,5/A,350,0,1/B,400,0,3", stress=name)
    assert found.stress.max() == 400 and "The Arrhenius link converts it" in found.notes[0]


def test_units_broken_at_time_0_show_the_start():
    with pytest.raises(ValueError, match='; give layout="destructive"'):
        read(BROKEN)
    found = read(BROKEN, layout="destructive")
    assert found.destructive and not found.start_known and found.noise == "estimate"
    assert (found.unaged.tolist(), found.start.tolist()) == ([91, 88, 85], [88] * 4)
    assert (found.direction, found.increments.tolist()) == ("falling", [-1, 8, 17, 14])
    assert found.sample.marks.repeats.tolist() == [0, 1] * 4
    given = read(BROKEN, layout="destructive", start=90, noise=3)
    assert given.start_known and given.unaged.size == 3 and given.increments[0] == 1
    exact = read(BROKEN, layout="destructive", start=90)
    assert (exact.noise, exact.unaged.size, exact.increments.size) == (None, 0, 4)
    alike = read("weeks,N/0,90/0,90/4,89/4,80/8,71", layout="destructive")
    assert alike.start_known and alike.noise is None and alike.increments.tolist() == [1, 10, 19]


def test_a_destructive_test_with_no_unit_at_time_0():
    path = CASES / "destructive.csv"
    for start in (None, "first"):
        with pytest.raises(ValueError, match='start="estimate"'):
            gdt.read_readings(path, layout="destructive", start=start)
    with pytest.raises(ValueError, match="readings fall with time"):
        gdt.read_readings(path, layout="destructive", start=0)
    found = gdt.read_readings(path, layout="destructive", start="estimate")
    line = np.polyfit(*np.loadtxt(path, delimiter=",", skiprows=1).T, 1)
    assert found.start == pytest.approx(line[1]) and found.resolution == 1
    known = gdt.read_readings(path, layout="destructive", start=90)
    assert known.increments.tolist() == [9, 12, 16, 21, 27, 24]


def test_short_hot_tests_do_not_turn_the_direction():
    table = "temp,t,y/90,1,70/90,1,72/90,2,50/90,2,53/50,10,86/50,10,88/50,20,83/50,20,81"
    assert read(table, layout="destructive", stress=1, start="estimate").direction == "falling"


@pytest.mark.parametrize("marks", [("Exact", "Right", "Left"), ("", ">", "<")])
def test_a_column_of_censoring_gives_limits(marks):
    table = "t,y,flag/4,80,{0}/4,70,{1}/8,60,{0}/8,50,{2}".format(*marks)
    found = read(table, layout="destructive", start=90)
    assert found.sample.marks.side[1::2].tolist() == [0, -1, 0, 1]
    assert '"flag" marks 1 reading' in found.notes[0]


def test_unclear_censoring_is_asked_about_and_two_sides_are_two_units():
    with pytest.raises(ValueError, match=r'"censored" marks censoring \(.*Exact, Right'):
        read("t,y,censored/4,80,0/4,70,1/8,60,0", layout="destructive", start=90)
    assert read("side,t,y/Left,0,0/Left,5,1/Right,0,0/Right,5,3").labels == ("Left", "Right")


@pytest.mark.parametrize(
    ("table", "options", "noise"),
    [
        ("t,A,B/0,0,0/5,1,2/9,3,3", {}, None),
        ("t,A,B/0,0,0/5,1,2/9,3,1.9/12,4,5", {}, "estimate"),
        ("unit,t,y/A,0,0/A,5,1/A,5,1.2/A,9,3", {}, "estimate"),
        (BROKEN, {"layout": "destructive"}, "estimate"),
    ],
)
def test_automatic_noise(table, options, noise):
    found = read(table, noise="auto", **options)
    assert found.noise == noise
    assert str(found) == str(read(table, noise=noise, **options))


def filled(groups, destructive=False, process=None, **options):
    """Write a sheet, type a reading into each row, and read it back."""
    design = gdt.Design.from_groups(
        gdt.Design.broken_at(units=n, time=t[0], stress=s)
        if destructive
        else gdt.Design.from_times(units=n, times=t, stress=s)
        for n, t, s in groups
    )
    header, *rows = csv.reader(schedule_csv(design, None, process).decode().splitlines())
    assert {row[-1] for row in rows} == {""}
    rng = np.random.default_rng(0)
    rows = [[*row[:-1], round(float(row[2]) + rng.uniform(), 2)] for row in rows]
    csv.writer(text := io.StringIO()).writerows([header, *rows])
    return header, gdt.read_readings(io.StringIO(text.getvalue()), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"stress": "stress", "unit_column": "unit"}])
def test_an_accelerated_sheet_is_read_back(options):
    process = gdt.GammaProcess(alpha=1, gamma=0, acceleration=1, link="arrhenius", use=40)
    groups = [(2, [24, 96], [[70], [70]]), (1, [24, 48], [[90], [120]])]
    header, found = filled(groups, process=process, **options)
    assert header == ["group", "unit", "time", "stress (arrhenius / use 40 / clock)", "reading"]
    assert found.stress.ravel().tolist() == [70, 70, 70, 70, 90, 120]
    assert found.end.tolist() == [24, 96, 24, 96, 24, 48]
    assert found.fit_options == {
        "link": ("arrhenius",),
        "use": (40,),
        "stress_on": "clock",
        "noise": None,
    }


@pytest.mark.filterwarnings("error")
def test_other_sheets_are_read_back():
    process = gdt.GammaProcess(
        alpha=1,
        gamma=0,
        acceleration=(1, 1),
        link=("arrhenius", "power"),
        use=(-5.5, 1e-7),
        stress_on="size",
    )
    groups = [(3, [0], [[70, 1]]), (2, [24], [[70, 1]]), (2, [96], [[90, 2]])]
    _, found = filled(groups, True, process)
    assert found.destructive and found.unaged.size == 3 and found.labels[0] == "unit 4"
    assert found.stress_names == ("stress 1", "stress 2") and found.fit_options["use"] == (
        -5.5,
        1e-7,
    )
    _, found = filled([(2, [24], None), (1, [24, 96], None)])
    assert found.stress is None and found.end.tolist() == [24, 24, 24, 96]
    _, found = filled([(2, [24, 96], [[70], [90]])])
    assert found.stress.shape == (4, 1) and found.fit_options == {"noise": None}


def test_a_sheet_of_groups_guards_its_labels():
    design = gdt.Design.broken_at(units=2, time=5)
    assert b"1,'=A1,5," in schedule_csv(design, ["=A1", "b"])
    with pytest.raises(ValueError, match="different names"):
        schedule_csv(design, ["a", "A"])
