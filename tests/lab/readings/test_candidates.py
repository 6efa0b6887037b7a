"""The choice among columns goes by their names and contents, and is the user's when in doubt."""

import io
from pathlib import Path

import pytest

import gdt

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")


def read(name, header, **options):
    rows = (CASES / name).read_text().splitlines()[1:]
    return gdt.read_readings(io.StringIO("\n".join([header, *rows])), **options)


def test_bare_numbers_are_offered_as_units_and_the_load_is_passed_over():
    with pytest.raises(ValueError, match='look to be "wear"; .* give unit_column="x"'):
        read("load_column.csv", "hours,x,wear,tonnes")
    assert read("load_column.csv", "hours,x,q,tonnes", unit_column="x").increments.max() > 2


def test_with_no_telling_name_the_choices_are_listed():
    with pytest.raises(ValueError, match='only "tonnes".*different units.* one of "x", "q"'):
        read("load_column.csv", "hours,x,q,tonnes")


def test_quantities_side_by_side_are_not_units():
    table = "hours,wear,tonnes\n0,0,0\n10,0.4,12\n20,1.1,27\n30,1.3,41"
    with pytest.raises(ValueError, match='different quantities.*value_column="wear"'):
        gdt.read_readings(io.StringIO(table))
    assert gdt.read_readings(io.StringIO(table), value_column="wear").labels == ("wear",)


def test_two_columns_named_like_readings_are_both_offered():
    table = "unit,hours,noise level,thickness\nA,0,61,9\nA,5,63,8.2\nB,0,60,9.1\nB,5,66,8"
    with pytest.raises(ValueError, match='could be "noise level", "thickness"'):
        gdt.read_readings(io.StringIO(table))


def test_a_highest_temperature_is_no_limit():
    table = "unit,Tmax,0,5,9\nA,85,0,1,2\nB,85,0,1.2,2.7\nC,125,0,3,5\nD,125,0,2,6"
    with pytest.raises(ValueError, match='give stress="Tmax"'):
        gdt.read_readings(io.StringIO(table))
    assert gdt.read_readings(io.StringIO(table.replace("Tmax", "Limit"))).limits == (85, 125)
