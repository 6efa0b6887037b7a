"""Leaving out a unit or a reading, and a unit that lacks its row at a step of stress."""

import io
from pathlib import Path

import numpy as np
import pytest

import gdt

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")
SHARED = "h,A,B,C/0,9,10,10/1,8.5,9.1,9.3/2,7.7,8.8,8.1/4,6.1,7.2,7.9"
UNLIKE = "h,A,B,C/0,9,11,10/1,8.5,9.1,9.3/2,7.7,8.8,8.1/4,6.1,7.2,7.9"
DATED = "date,A,B,C/2024-01-01,9,11,10/2024-01-02,8.5,9.1,9.3/2024-01-13,7.7,8.8,8.1"
LATE = "h,A,B,C/5,9,11,10/6,8.5,9.1,9.3/7,7.7,8.8,8.1"


def read(table, **options):
    return gdt.read_readings(io.StringIO(table.replace("/", "\n")), **options)


def test_a_reading_is_left_out_as_if_its_cell_were_empty():
    found, empty = read(SHARED, leave_out="b=2"), read(SHARED.replace("8.8", ""))
    assert found.end.tolist() == empty.end.tolist()
    assert found.increments.tolist() == empty.increments.tolist()
    assert "Left out the reading of unit b at 2, as asked." in found.notes


def test_a_unit_that_loses_its_start_takes_the_shared_one_or_else_its_next_reading():
    assert read(SHARED, leave_out="A=0").increments[0] == pytest.approx(1.5)
    late = read(UNLIKE, leave_out="A=0")
    assert late.start.tolist() == [8.5, 11, 10] and late.end[:2].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("table", "options"), [(SHARED, {}), (UNLIKE, {}), (DATED, {}), (LATE, {"start": "first"})]
)
def test_the_checks_leave_out_just_what_the_option_does(table, options):
    whole = read(table, **options)
    for unit, (label, times, _) in enumerate(whole.paths()):
        for time in [None, *times]:
            item = label if time is None else f"{label}={whole.as_typed(unit, time)}"
            ours, theirs = whole.without(unit, time), read(table, leave_out=item, **options)
            assert ours.labels == theirs.labels
            for name in ("unit", "begin", "end", "increments", "start"):
                assert getattr(ours, name) == pytest.approx(getattr(theirs, name)), (item, name)
            assert np.array_equal(ours.sample.marks.repeats, theirs.sample.marks.repeats)
            assert ours.name_of(0, ours.end[0]) == theirs.name_of(0, theirs.end[0])


@pytest.mark.parametrize(
    ("items", "words"),
    [("D", "one of A, B, C"), ("A=3", "times: 0, 1, 2, 4"), (list("ABC"), "Every reading")],
)
def test_what_is_not_there_is_refused(items, words):
    with pytest.raises(ValueError, match=words):
        read(SHARED, leave_out=items)


@pytest.mark.parametrize("as_sheet", [True, False])
def test_units_with_no_row_at_the_step_are_named(as_sheet):
    text, options = (CASES / "skipped_step.csv").read_text(), {}
    if not as_sheet:
        rows = [line.partition(",")[2] for line in text.splitlines()[1:]]
        text, options = "\n".join(["unit,time,C,reading", *rows]), {"stress": "C"}
    with pytest.raises(ValueError, match="unit 1 at time 1704.*unit 2 at.*unit 3 at time 1704, wh"):
        gdt.read_readings(io.StringIO(text), **options)
    assert len(gdt.read_readings(io.StringIO(text), select="4-19", **options).labels) == 16


def test_a_unit_that_is_hot_from_the_start_needs_no_such_row():
    text = (CASES / "skipped_step.csv").read_text()
    for unit in "123":
        text = text.replace(f"unit {unit},0,70", f"unit {unit},0,120")
    assert len(gdt.read_readings(io.StringIO(text)).labels) == 19
