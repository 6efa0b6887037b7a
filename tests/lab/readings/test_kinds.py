"""Kinds of file that are easily taken for something else, with each refusal's advice followed."""

import io
import re
import warnings
import zipfile
from argparse import ArgumentTypeError
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gdt
from gdt.lab.cli.values import level

CASES = Path(__file__).parent / "cases"  # all made up


def read(table, **options):
    if table.endswith((".csv", ".xls")):
        return gdt.read_readings(CASES / table, **options)
    return gdt.read_readings(io.StringIO(table.replace("/", "\n").replace("\\", "/")), **options)


def advised(table, option, says, **options):
    """Read the table with the value that its refusal gives for an option."""
    with pytest.raises(ValueError, match=says) as refusal:
        read(table, **options)
    return read(table, **options, **{option: re.search(f'{option}="(.*?)"', str(refusal.value))[1]})


def drift(readings):
    return readings.increments.sum() / (readings.end - readings.begin).sum()


ANY_GAUGE = pytest.mark.parametrize(
    "options", [{}, {"noise": "estimate"}, {"noise": "auto"}, {"reversals": "drop"}]
)


@ANY_GAUGE
def test_replaced_parts_become_new_units(options):
    found = advised("replaced_part.csv", "replaced_at", "replaced.*FL at time 40000", **options)
    assert found.labels == ("FL", "FR", "FL (from 40000)", "FR (from 40000)")
    assert found.origin.tolist() == [0, 0, 40000, 40000]
    assert drift(found) == pytest.approx((4.8 + 4.5 + 5.8 + 6.0) / 140000)
    assert found.name_of(2, 10000) == "unit FL (from 40000) at time 50000"


def test_one_part_replaced_on_a_day_with_a_reading_before_and_after():
    days = pd.date_range("2024-01-01", periods=8, freq="7D").strftime("%d.%m.%Y")
    rows = [*zip("A" * 8, days, [0, 1.1, 2, 3.2, 4, 5.3, 6.1, 7], strict=True)]
    rows += zip("B" * 9, days.insert(3, days[3]), [0, 1, 2.2, 3, 0, 0.9, 2, 3.2, 4], strict=True)
    table = "/".join(["unit,date,y", *(",".join(map(str, row)) for row in rows)])
    found = advised(table, "replaced_at", "B=2024-01-22", date_unit="weeks", noise=0.1)
    paths = {name: (times[-1], wear[-1]) for name, times, wear in found.paths()}
    assert list(paths) == ["A", "B", "B (from 22.01.2024)"]
    np.testing.assert_allclose(list(paths.values()), [(7, 7), (3, 3), (4, 4)])


def test_parts_replaced_together_before_the_last_reading():
    table = "/".join((CASES / "replaced_part.csv").read_text().splitlines()[:6])
    assert advised(table, "replaced_at", "replaced", noise="auto").end.max() == 30000


def test_a_jump_may_be_declared_no_replacement():
    assert read("replaced_part.csv", replaced_at="none", noise=1).labels == ("FL", "FR")


@ANY_GAUGE
def test_a_burn_in_is_left_out(options):
    found = advised("burn_in.csv", "start_time", "all rise at first.*at time 1000", **options)
    assert (found.start.tolist(), found.origin.tolist()) == ([101.2, 100.9, 101.5], [1000] * 3)
    assert drift(found) == pytest.approx(10.1 / 15000)


def test_a_burn_in_larger_than_the_wear():
    table = "t,A,B,C/0,100,100,100/1,104,104.2,103.9/2,103.4,103.5,103.4/3,103,102.9,102.7"
    assert advised(table, "start_time", "burn-in", noise="estimate").direction == "falling"


def test_a_start_on_the_wrong_side_is_refused():
    with pytest.raises(ValueError, match="fall with time, but first rise from the start of 0"):
        read("odometer.csv", start=0, noise="estimate")


def test_noise_is_seldom_taken_for_a_burn_in_or_a_replacement():
    rng, refused = np.random.default_rng(0), 0
    for run in range(300):
        shape = (rng.integers(4, 15), rng.integers(1, 9))
        wear = rng.gamma([0.5, 3, 20][run % 3], size=shape).cumsum(axis=0)
        wear = wear - wear[0] + rng.normal(0, wear[-1].mean() * rng.uniform(0.02, 0.6), shape)
        table = pd.DataFrame(wear).add_prefix("U").assign(hours=np.arange(shape[0]) * 10)
        try:
            gdt.read_readings(table, noise="estimate")
        except ValueError:
            refused += 1
    assert refused <= 2


def test_a_condition_on_a_stepped_stress_is_refused_unless_it_is_right():
    wide = "t,temp,A,B/0,60,0,0/100,60,1.1,0.8/200,90,5.2,4.9/300,90,8,8.4"
    for table in ("step_stress.csv", wide):
        with pytest.raises(ValueError, match='stress="temp" in place of where='):
            read(table, where="temp=90", start=0)
    assert drift(read("step_stress.csv", where="temp=60")) == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("name", "options", "says"),
    [
        ("dated_wall.csv", {}, r"unit 1 on 2020-05-01 \(9.1 to 9.2\)"),
        ("late_first_reading.csv", {"start": "first"}, "unit A at time 12 "),
        ("burn_in.csv", {"start_time": 1000, "start": 100}, "not both"),
        ("burn_in.csv", {"start_time": 9000}, "earlier start_time"),
        ("dated_wall.csv", {"start_time": 4}, "a date, as 2024-03-31"),
        ("replaced_part.csv", {"replaced_at": "RR=40000"}, 'unit "RR" has no reading'),
        ("year_first.csv", {"date_order": "mdy"}, "24-01-13 is not in the order mdy"),
    ],
)
def test_messages_use_the_files_own_terms(name, options, says):
    with pytest.raises(ValueError, match=says):
        read(name, **options)


@pytest.mark.parametrize(("unit", "times"), [("years", [4, 8, 12]), ("months", [48, 96, 144])])
def test_dates_in_months_and_years(unit, times):
    found = read("dated_wall.csv", noise="estimate", date_unit=unit)
    assert found.end.tolist() == times * 2 and not found.origin.any()
    assert found.name_of(1, times[1]) == "unit 2 on 2020-05-01"
    assert "2016-05-01 to 2024-05-01" in str(found)


def test_the_files_own_clock_is_kept():
    found = read("odometer.csv", start="first")
    assert found.origin.tolist() == [5] * 3 and found.name_of(0, 5) == "unit a at time 10"
    assert "at times 10 to 20" in str(found)
    assert read("unequal_starts.csv").start.tolist() == [12, 7]


@pytest.mark.parametrize(
    ("table", "days"),
    [
        ("year_first.csv", [7, 14, 21]),
        ("date,A/23-11-15,0/23-12-15,1/24-01-15,3", [30, 61]),
        ("date,A/20-05-01,0/21-05-01,1/22-05-01,3", [365, 730]),
        (r"date,A/24\01\13,0/24\01\20,1/24\02\03,5", [7, 21]),
    ],
)
def test_a_short_year_may_come_first(table, days):
    with pytest.raises(ValueError, match='date_order="ymd"'):
        read(table)
    assert np.unique(read(table, date_order="ymd", date_unit="days").end).tolist() == days


def test_a_short_year_comes_last_if_only_that_keeps_the_rows_in_order():
    assert read("date,A/20.01.24,0/27.01.24,1/03.02.24,5", date_unit="days").end.tolist() == [7, 14]


def test_replicates_of_batches_measure_the_noise():
    found = advised("replicates.csv", "noise", "unit b1 at time 0.*repeats measure the noise")
    assert found.labels == ("b1", "b2") and found.sample.marks.repeats.tolist() == [2] * 6
    assert found.sample.marks.scatter == pytest.approx(0.4)
    numbered = pd.read_csv(CASES / "replicates.csv").assign(Replicate=[1, 2] * 6)
    numbered = numbered.to_csv(index=False)
    assert advised(numbered, "noise", "pool=True if they are different").labels == found.labels


def test_a_limit_stays_a_limit():
    assert read("below_limit.csv").sample.marks.side.sum() == -5


def test_destroyed_units_side_by_side():
    table = "weeks,Rep 1,Rep 2/0,91,89/4,85,80/8,71,74"
    with pytest.warns(gdt.ReadingsWarning, match='layout="destructive"'):
        read(table)
    assert read(table, layout="destructive").increments.tolist() == [5, 10, 19, 16]


def test_readings_scaled_to_the_first():
    table = "t,A,B,C/138,1,1,1/234,0.97,0.98,0.96/330,0.95,0.94,0.95"
    assert advised(table, "start", "scaled").origin.tolist() == [138] * 3
    with pytest.warns(gdt.ReadingsWarning, match="scaled"):
        read(table, start=1)


def test_a_loggers_rows_count_once():
    capacity = {"A": [2, 1.9, 1.85, 1.7], "B": [2, 1.95, 1.8, 1.75]}
    rows = [(c, n, t, y) for c in "AB" for n, y in enumerate(capacity[c]) for t in (0, 9, 21, 30)]
    log = pd.DataFrame(rows, columns=["cell", "cycle", "time", "capacity"])
    log["temperature"] = 25 + np.arange(len(log)) / 10
    with pytest.raises(ValueError, match='starts again.*time_column="cycle"'):
        gdt.read_readings(log, time_column="time")
    found = gdt.read_readings(log, time_column="cycle", noise="auto")
    assert found.increments == pytest.approx([0.1, 0.05, 0.15, 0.05, 0.15, 0.05])
    assert found.noise is None


def test_a_crack_length_is_never_the_time_in_silence():
    alloy = pd.read_csv(Path(__file__).parents[3] / "data" / "alloy_a.csv")
    cracks = alloy[["inches", "unit", "kilocycles"]].rename(columns={"kilocycles": "N"})
    for table in (cracks, cracks[cracks.unit == 1].drop(columns="unit")):
        for layout in (None, "across"):
            with pytest.raises(ValueError, match="No column is clearly the times"):
                gdt.read_readings(table, layout=layout, start="first", noise="estimate")
    with pytest.raises(ValueError, match='"unit" holds units'):
        gdt.read_readings(alloy, layout="across", noise="estimate")
    with pytest.warns(gdt.ReadingsWarning, match='"inches" is taken as the times'):
        gdt.read_readings(cracks, time_column=1, start="first")
    with warnings.catch_warnings(action="error"):
        assert gdt.read_readings(cracks, time_column="N").end.max() == 120


def test_a_level_may_be_a_share_of_the_start():
    assert (level(" 80 %"), level("0.8")) == ("80%", 0.8)
    assert read("t,A,B/0,91,89/5,88,87").threshold(level("80%")) == pytest.approx(18)
    with pytest.raises(ArgumentTypeError):
        level("most%")
    for table, share, says in [
        ("t,A,B/0,0,0/5,1,2", "80%", "start from about 0"),
        ("t,A,B/0,4,4/5,5,7", "80%", "rising from 4"),
        ("t,A,B/0,4,4/5,5,7", "most", "share of the start"),
    ]:
        with pytest.raises(ValueError, match=says):
            read(table).threshold(share)


def ods(more=""):
    def cell(x):
        if isinstance(x, str):
            text = f"<text:p>{x}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{x}"/>'

    rows = [["t", "A", "B"], [0, 0, 0], [168, 1.5, 1], [336, 2, 3.25]]
    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    sheet = f'<table:table table:name="Data">{rows}{more}</table:table>'
    with zipfile.ZipFile(made := io.BytesIO(), "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr("content.xml", f"<office:document-content>{sheet}</office:document-content>")
    return io.BytesIO(made.getvalue())


REPEATED = (
    '<table:table-row table:number-rows-repeated="1048000">'
    '<table:table-cell table:number-columns-repeated="1024" {}/></table:table-row>'
)


def test_xls_and_ods():
    for source in (CASES / "dated.xls", ods(), ods(REPEATED.format(""))):
        found = gdt.read_readings(source)
        assert found.increments.tolist() == [1.5, 0.5, 1, 2.25]
        assert found.end.tolist() == [168, 336] * 2 and 'sheet "Data"' in str(found)


def test_an_ods_that_stands_for_a_vast_table():
    with pytest.raises(ValueError, match="limit of 10,000,000 cells"):
        gdt.read_readings(ods(REPEATED.format('office:value-type="float" office:value="1"')))


def test_an_xls_cut_short():
    with pytest.raises(ValueError, match="damaged"):
        gdt.read_readings(io.BytesIO((CASES / "dated.xls").read_bytes()[:1500]))


@pytest.mark.parametrize("options", [{"stress": "temp"}, {"pool": True}])
def test_a_time_is_the_same_however_it_is_typed(options):
    table = "unit,hours,temp,y/A,0,60,0/A,5,60,1.2/A,9,60,2/B,0,60,0/B,5,60,1/B,9,60,2.4"
    found = read(f"{table}/A,0.0,80,0/A,5.00,80,1.9/A,9.0,80,3.3", noise="auto", **options)
    paths = {name: wear[-1] for name, _, wear in found.paths()}
    assert [paths["A (60)"], paths["A (80)"]] == pytest.approx([2, 3.3]) and found.noise is None


def test_columns_of_times_agree_however_they_are_typed():
    found = read("time 1,A,time 2,B/0,0,0.0,0/5,1.2,5.0,1.9/9,2,9.0,3.3", time_column=1)
    assert found.labels == ("A", "B")


TWO_SPELLINGS = (
    "unit,hours,{},y/A,0,1.1,0/A,5,1.1,1.2/A,9,1.1,2/B,0,1.1,0/B,5,1.1,1/B,9,1.1,2.4"
    "/C,0,1.10,0/C,5,1.10,1.9/C,9,1.10,3.3"
)


@pytest.mark.parametrize("options", [{}, {"where": "volts=1.1"}, {"where": "volts=1.10"}])
def test_a_level_is_the_same_however_it_is_typed(options):
    assert read(TWO_SPELLINGS.format("volts"), **options).labels == ("A", "B", "C")


def test_names_that_are_the_same_number_stay_apart():
    with pytest.raises(ValueError, match=r"groups \(1.1, 1.10\)"):
        read(TWO_SPELLINGS.format("lot"))
    with pytest.warns(gdt.ReadingsWarning, match='"lot" is 1.10 were left out'):
        assert read(TWO_SPELLINGS.format("lot"), where="lot=1.1").labels == ("A", "B")


@pytest.mark.parametrize("mark", ["100", "200", "300"])
def test_a_time_in_the_top_row_may_equal_the_mark_of_a_missed_reading(mark):
    found = read(f"unit,100,200,300/A,1.1,2.5,3.1/B,1.3,{mark},3.7", missing=mark, start=0)
    assert found.end.tolist() == [100, 200, 300, 100, 300]


def test_the_sign_is_that_of_the_direction():
    assert read("t,A,B/0,0,0/5,1.2,1.9/9,2,3.3").sign == 1
    assert read("t,A,B/0,9,9/5,7.2,7.9/9,6,5.3").sign == -1
