"""One small test, saved in the ways that people save it, must always give the same increments."""

import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gdt

TIMES = [0, 250, 500, 1500]
LEVELS = [[90, 88.5, 86.25, 80.1], [90, 89.1, 85.5, 81], [90, 87.9, 87.2, 79.75]]
DROPS = [1.5, 2.25, 6.15, 0.9, 3.6, 4.5, 2.1, 0.7, 7.45]


def across(corner="hours", names="ABC", time=str):
    return [[corner, *names], *([time(t), *row] for t, *row in zip(TIMES, *LEVELS, strict=True))]


def down(corner="unit", names="ABC", time=str):
    return [[corner, *map(time, TIMES)], *([n, *r] for n, r in zip(names, LEVELS, strict=True))]


def long(header=("unit", "hours", "lumens"), names="ABC", time=str):
    pairs = zip(names, LEVELS, strict=True)
    rows = [[n, time(t), y] for n, row in pairs for t, y in zip(TIMES, row, strict=True)]
    return [list(header), *rows]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def dated(form):
    return lambda hours: f"{datetime(2024, 1, 5) + timedelta(hours=hours):{form}}"


def check(source, **options):
    if isinstance(source, str):
        source = source.encode()
    readings = gdt.read_readings(io.BytesIO(source) if type(source) is bytes else source, **options)
    np.testing.assert_allclose(readings.increments, DROPS, rtol=1e-12)
    np.testing.assert_allclose(readings.end, TIMES[1:] * 3)
    assert readings.direction == "falling"
    assert readings.start.tolist() == [90] * 3
    return readings


SHAPES = {
    "across": across(),
    "across, numbered": across(names=[1, 2, 3]),
    "across, serial numbers": across(names=[1041, 1057, 1102]),
    "across, empty corner": across("", [1, 2, 3]),
    "across, corner names the header": across("unit", [1, 2, 3]),
    "across, unknown word for time": across("aika"),
    "across, units called T1": across(names=["T1", "T2", "T3"]),
    "across, units called D1": across(names=["D1", "D2", "D3"]),
    "across, units called 1A": across(names=["1A", "1B", "2A"]),
    "across, units called Cell H": across(names=["Cell G", "Cell H", "Cell T"]),
    "across, units called Lot 1": across(names=["Lot 1", "Lot 2", "Lot 3"]),
    "across, some numbered": across(names=[1, 2, "Spare"]),
    "across, times with units": across(time="{} h".format),
    "across, no header": across()[1:],
    "across, time last": [[*row[1:], row[0]] for row in across()],
    "across, rows reversed": [across()[0], *across()[:0:-1]],
    "across, with a mean": [[*r, "Mean" if n == 0 else 85] for n, r in enumerate(across())],
    "across, with a count": [["No." if n == 0 else n, *r] for n, r in enumerate(across())],
    "across, with an index": [["" if n == 0 else n - 1, *r] for n, r in enumerate(across())],
    "across, one temperature": [[*r, 85 if n else "Temp (°C)"] for n, r in enumerate(across())],
    "across, dates": across("Date", time=dated("%Y-%m-%d %H:%M")),
    "down": down(),
    "down, numbered": down(names=[1, 2, 3]),
    "down, corner names the header": down("hours", [1, 2, 3]),
    "down, empty corner": down(""),
    "down, times with units": down(time="{} h".format),
    "down, times as t=": down(time="t={}".format),
    "down, times as T250": down(time="T{}".format),
    "down, no names": [row[1:] for row in down()],
    "down, dates": down(time=dated("%d.%m.%Y %H:%M")),
    "down, with a mean": [*down(), ["Average", 90, 88.5, 86.3, 80.3]],
    "down, under a caption": [["", "Hours", "", "", ""], *down()],
    "long": long(),
    "long, numbered": long(names=[7, 8, 9]),
    "long, shouting": long((" UNIT ID ", "Time (h) ", " VALUE")),
    "long, snake case": long(("serial_no", "time_h", "led_output"), [7, 8, 9]),
    "long, unknown word for unit": long(("lamppu", "time", "valo")),
    "long, columns reversed": [row[::-1] for row in long()],
    "long, by time": [long()[0], *sorted(long()[1:], key=lambda row: -int(row[1]))],
    "long, names typed once": [[r[0] if r[1] in ("0", "hours") else "", *r[1:]] for r in long()],
    "long, unit of measure": [
        [*r, "lm" if n else "unit"] for n, r in enumerate(long(("sample", "t", "y")))
    ],
    "long, row ids": [[n or "id", *r] for n, r in enumerate(long(names=[1, 2, 3]))],
    "long, US dates": long(("unit", "date", "y"), time=dated("%m/%d/%Y %I:%M %p")),
    "long, UK dates": long(("unit", "date", "y"), time=dated("%d/%m/%Y %H:%M")),
    "long, named months": long(("unit", "date", "y"), time=dated("%d-%b-%Y %H:%M")),
}


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("name", SHAPES)
def test_layouts(name, separator):
    readings = check(text(SHAPES[name], separator))
    assert name.split(",")[0] in dict(readings.understood)["layout"]


SAVED = {
    "mark": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.encode("utf-16"),
    "utf-16 without a mark": lambda s: s.encode("utf-16-be"),
    "utf-32": lambda s: s.encode("utf-32"),
    "code page": lambda s: ("Prüfung bei 85 °C\n" + s).encode("cp1252"),
    "windows": lambda s: s.replace("\n", "\r\n"),
    "old mac": lambda s: s.replace("\n", "\r"),
    "decimal commas": lambda s: s.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda s: text(
        [f'"{cell.replace(".", ",")}"' for cell in line.split(",")] for line in s.splitlines()
    ),
    "thousands": lambda s: s.replace(",", "\t").replace("1500", "1,500"),
    "german thousands": lambda s: s.replace(",", ";").replace(".", ",").replace("1500", "1.500"),
    "spaces": lambda s: s.replace(",", "   "),
    "titles": lambda s: "Lamp test, spring\nOperator,Kim\nDate,2024-01-05\nOven,85\n\n" + s,
    "remarks": lambda s: "# by hand\n" + s + "\nEnd of test\n",
    "empty rows": lambda s: "\n" + s.replace("\n", "\n,,\n\n"),
    "empty columns": lambda s: "".join(f",{line},,\n" for line in s.splitlines()),
    "excel's hint": lambda s: "sep=;\n" + s.replace(",", ";"),
}


@pytest.mark.parametrize("rows", [across(), down(), long(), across(names=[1, 2, 3])])
@pytest.mark.parametrize("name", SAVED)
def test_ways_of_saving(name, rows):
    check(SAVED[name](text(rows)))


def test_a_row_of_units_under_the_header_is_passed_over_and_named():
    header, *rows = long()
    assert '2 ("-")' in check(text([header, ["-", "h", "lm"], *rows])).notes[0]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("shape", [across, down, long])
@pytest.mark.parametrize("time", [int, str, lambda h: datetime(2024, 1, 5) + timedelta(hours=h)])
def test_workbooks(shape, time):
    readings = check(workbook(Notes=[["Read by Kim"]], Data=[["Lamps"], [], *shape(time=time)]))
    assert 'sheet "Data"' in str(readings)


def test_a_workbooks_elapsed_times_are_hours():
    assert check(workbook(Data=across(time=lambda hours: timedelta(hours=hours)))).end.max() > 24


def test_two_sheets_of_numbers_need_a_choice():
    book = workbook(Hot=[["t", "A"], [0, 0], [1, 5], [2, 7]], Cool=across())
    with pytest.raises(ValueError, match=r"Hot, Cool.*sheet="):
        check(book)
    check(book, sheet="cool")
    check(book, sheet=2)


FRAME = pd.DataFrame(long(time=int)[1:], columns=long()[0])
WIDE = FRAME.pivot(index="hours", columns="unit", values="lumens")


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index(["unit", "hours"]),
        FRAME.set_axis(range(100, 112)),
        FRAME.astype({"unit": "category", "lumens": "float32", "hours": "Int64"}),
        FRAME.assign(hours=pd.to_timedelta(FRAME.hours, "h")),
        FRAME.assign(
            hours=pd.Timestamp("2024-03-01", tz="CET") + pd.to_timedelta(FRAME.hours, "h")
        ),
        WIDE,
        WIDE.T,
        WIDE.reset_index(),
        WIDE.rename_axis(index=None, columns=None),
        pd.DataFrame(np.transpose(LEVELS), index=TIMES),
        pd.DataFrame(LEVELS, columns=TIMES),
    ],
)
def test_data_frames(frame):
    before = frame.copy()
    check(frame)
    pd.testing.assert_frame_equal(frame, before)


def test_a_named_encoding_gives_the_right_names():
    content = text(across("время", ["А1", "Б1", "В1"])).encode("cp1251")
    assert "cp1252" in str(check(content))
    assert check(content, encoding="cp1251").labels == ("А1", "Б1", "В1")


def test_columns_by_position_and_by_name():
    check(text(long(names=[1, 2, 3])[1:]), unit_column=1, time_column=2, value_column=3)
    rows = long(("yks", "aika", "arvo"), [1, 2, 3])
    check(text(rows), unit_column="YKS", time_column="aika", value_column="arvo")


@given(seed=st.integers(0, 2**32), rising=st.booleans(), scale=st.integers(-9, 6))
def test_ragged_shuffled_records_give_back_their_increments(seed, rising, scale):
    rng = np.random.default_rng(seed)
    rows, expected = [], {}
    for unit in range(rng.integers(2, 6)):
        times = np.append(0, rng.uniform(1, 50, rng.integers(1, 6)).cumsum())
        steps = rng.uniform(0.1, 2, len(times) - 1) * 10.0**scale
        levels = 7 * 10.0**scale + np.append(0, steps.cumsum()) * (1 if rising else -1)
        rows += [[f"u{unit}", t, y] for t, y in zip(times, levels, strict=True)]
        expected[f"u{unit}"] = times, np.append(0, steps.cumsum())
    rng.shuffle(rows)
    readings = gdt.read_readings(io.StringIO(text([["unit", "time", "value"], *rows])))
    assert sorted(readings.labels) == sorted(expected)
    for label, times, wear in readings.paths():
        np.testing.assert_allclose([times, wear], expected[label], rtol=1e-9)


CELLS = ["", "0", "1", "2", "5", "2.5", "1,250", "-3", "NA", "x", "unit", "time", "temp", "Mean"]
CELLS += ["2024-01-05", "01/02/2024", "5 h", "1e999", '"', "#"]


@pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")
@given(seed=st.integers(0, 2**32))
def test_a_damaged_table_is_read_or_refused_in_two_lines(seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        rows = [list(row) for row in list(SHAPES.values())[rng.integers(len(SHAPES))]]
        rows = [row[: rng.integers(1, 12)] for row in rows[: rng.integers(1, 25)]]
        for _ in range(rng.integers(4)):
            row = rows[rng.integers(len(rows))]
            row[rng.integers(len(row))] = rng.choice(CELLS)
        try:
            readings = gdt.read_readings(io.StringIO(text(rows, rng.choice([";", " ", ","]))))
        except gdt.lab.readings.options.ReadingsError as error:
            assert str(error).count("\n") <= 1
        else:
            assert readings.increments.any()
