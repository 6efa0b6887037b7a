"""The names that labs give their columns, and the columns that they keep beside the readings."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import gdt

TIMES = np.array([0, 96, 240, 480, 744, 1008, 1512])
PROCESS = gdt.GammaProcess(alpha=0.03, gamma=-5)
WEAR = np.c_[np.zeros(8), PROCESS.sample_paths(TIMES[1:], units=8, seed=1)].round(4)
DAYS = pd.Timestamp("2024-01-15") + pd.to_timedelta(TIMES, unit="h")


def long(unit="unit", time="time", value="value", names=range(1, 9)):
    rows = [
        (n, t, y)
        for n, path in zip(names, WEAR, strict=True)
        for t, y in zip(TIMES, path, strict=True)
    ]
    return pd.DataFrame(rows, columns=[unit, time, value])


def across(time="hours", times=TIMES, names="ABCDEFGH"):
    return pd.DataFrame({time: times, **dict(zip(names, WEAR, strict=True))})


def down(heading="{}", **more):
    rows = [[name, *path] for name, path in [*enumerate(WEAR, 1), *more.items()]]
    return pd.DataFrame(rows, columns=["unit", *map(heading.format, TIMES)])


def paired(last=TIMES):
    columns = {}
    for n, path in enumerate(WEAR, 1):
        columns |= {f"Time {n}": last if n == 8 else TIMES, f"Wear {n}": path}
    return pd.DataFrame(columns)


def read(table, **options):
    return gdt.read_readings(io.StringIO(table.to_csv(index=False)), **options)


CLEAN = {
    "units A to H": across(),
    "units A to H, by mileage": across("Mileage"),
    "units lettered with gaps": across(names="ACEHKMTV"),
    "units T1 to T8": across("t", names=[f"T{n}" for n in range(1, 9)]),
    "specimens, not limits": across(names=[f"Spec ({n})" for n in range(1, 9)]),
    "dates without dashes": across("Date", DAYS.strftime("%Y%m%d")),
    "a row called Initial": across(times=["Initial", *TIMES[1:]]),
    "a limit": across().assign(**{"Failure limit": 12}),
    "a target": across().assign(Target=TIMES * 0.006),
    "a count of inspections": across().assign(Readout=range(1, 8)),
    "the intervals": across().assign(Interval=np.diff(TIMES, prepend=0)),
    "a standard deviation": across().assign(StDev=WEAR.std(axis=0)),
    "times for each unit": paired(),
    "a mean of eight": down(**{"Mean (n=8)": WEAR.mean(axis=0)}),
    "a row of limits": down(Spec=[12] * 7),
    "a column called As received": down().rename(columns={"0": "As received"}),
    "times within headings": down("Wear (mm) at {} h"),
    "times within headings, of a time": down("Rise time_{}h"),
    "names after the times": down().iloc[:, ::-1],
    "names after times within headings": down("Wear at {} h").iloc[:, ::-1],
    "serial numbers": long("S/N", names=[11, 14, 20, 21, 35, 36, 50, 58]),
    "numbered positions": long("Position", names=range(101, 109)),
    "units 1.1 to 1.8": long(names=[f"1.{n}" for n in range(1, 9)]),
    "kilometres": long(time="km"),
    "a distance in time": long(value="Distance"),
    "a time that degrades": long(time="Dose", value="Response time"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CLEAN)
def test_the_table_gives_the_true_increments(name):
    readings = read(CLEAN[name])
    np.testing.assert_allclose(readings.increments, np.diff(WEAR).ravel(), atol=1e-9)
    np.testing.assert_array_equal(readings.end, np.tile(TIMES[1:], 8))


@pytest.mark.parametrize(
    ("table", "says", "remedy"),
    [
        (down("wear_{}"), 'layout="down"', {"layout": "down"}),
        (across("Year", 2010 + np.arange(7)), 'start="first"', {"start": "first"}),
        (across("Hour meter", 500 + TIMES), 'start="first"', {"start": "first"}),
        (across().iloc[:, 1:], "No column is clearly the times", None),
        (paired(last=2 * TIMES), "Column 15 has times of its own", None),
        (long("Replicate"), "unit_column=", {"unit_column": "Replicate"}),
        (long("Setting", names=range(50, 130, 10)), "unit_column=", {"unit_column": 1}),
    ],
)
def test_what_is_in_doubt_is_asked(table, says, remedy):
    with pytest.raises(ValueError, match=says):
        read(table)
    if remedy:
        found = read(table, **remedy).increments
        np.testing.assert_allclose(found, np.diff(WEAR).ravel(), atol=1e-9)


@pytest.mark.parametrize(
    ("name", "column", "says"),
    [
        ("Snitt", WEAR.mean(axis=0).round(4), "Snitt are the mean of the others"),
        ("Grenze", 12, "Grenze lie on a straight line"),
        ("Control 1", WEAR[0] / 10, "Control 1 is named like a control"),
    ],
)
def test_a_column_that_may_not_be_a_unit_is_pointed_out(name, column, says):
    with pytest.warns(gdt.ReadingsWarning, match=f"{says}.*select="):
        read(across().assign(**{name: column}))


def test_real_units_are_not_pointed_out_at_any_resolution():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed in range(120):
            process = gdt.GammaProcess(alpha=[0.001, 0.03, 1][seed % 3], gamma=-5)
            paths = process.sample_paths(TIMES[1 : 3 + seed % 5], units=8, seed=seed)
            table = pd.DataFrame(np.c_[np.zeros(8), paths].T.round(1 + seed % 4)).add_prefix("U")
            gdt.read_readings(table.assign(hours=TIMES[: len(table)]))
    assert not caught


def test_a_number_marks_a_missed_reading_however_it_is_written():
    table = across()
    table.loc[3, "B"] = -999.0
    assert read(table, missing=-999).increments.size == 8 * 6 - 1


def test_the_header_row_is_a_number():
    with pytest.raises(ValueError, match="header_row is '1'"):
        read(across(), header_row="1")


def test_whole_readings_under_a_units_word_are_not_names():
    table = long("No", value="LED lumens").assign(**{"LED lumens": (WEAR * 1e4).round().ravel()})
    np.testing.assert_allclose(read(table).increments, 1e4 * np.diff(WEAR).ravel())
    pair = pd.DataFrame({"hours": TIMES, "Cell left": WEAR[0], "Cell right": WEAR[1]})
    assert read((pair * 1e4).round()).labels == ("Cell left", "Cell right")


def test_a_first_column_is_the_times_before_a_distance_is():
    assert read(pd.DataFrame({"x": TIMES, "Distance": WEAR[0]})).end[-1] == TIMES[-1]


@pytest.mark.parametrize("names", [list("ABCDEFGH"), [f"Cell {2 * x}" for x in "abcdefgh"]])
def test_an_unnamed_index_holds_the_times(names):
    readings = gdt.read_readings(pd.DataFrame(WEAR.T, index=TIMES, columns=names))
    np.testing.assert_array_equal(readings.end, np.tile(TIMES[1:], 8))


def test_headings_that_may_only_count_the_inspections_are_pointed_out():
    table = down().set_axis(["unit", *(f"T{n}" for n in range(7))], axis=1)
    assert '"T6" is taken as time 6' in read(table).notes[0]
