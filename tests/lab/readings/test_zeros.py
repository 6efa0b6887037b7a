"""Zeros that stand for missed readings, and zeros that are real."""

import io
from pathlib import Path

import pytest

import gdt

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")


def read(table, **options):
    return gdt.read_readings(io.StringIO(table.replace("/", "\n")), **options)


@pytest.mark.parametrize(
    "options", [{}, {"noise": "auto"}, {"noise": "estimate"}, {"reversals": "drop"}]
)
def test_first_readings_of_0_are_refused_whatever_the_gauge(options):
    with pytest.raises(ValueError, match='c1 at time 0.*c3 at time 0; .*missing="0"'):
        gdt.read_readings(CASES / "zero_first.csv", **options)


def test_the_remedy_gives_the_life():
    fit = gdt.fit(gdt.read_readings(CASES / "zero_first.csv", missing="0"))
    assert fit.process.quantile(fit.threshold("80%"), 0.1) == pytest.approx(993.8, abs=0.05)


def test_zeros_can_be_declared_real():
    found = gdt.read_readings(CASES / "zero_first.csv", missing="none", noise="auto")
    assert found.start.tolist() == [0, 0, 0, 1.1, 1.1, 1.1]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("h,A,B/0,0,0/1,98,97/2,95,96/3,93,92/4,90,91", {}),  # every unit
        ("h,A,B/0,0,99/1,80,77/2,55,61/3,43,42/4,20,31", {}),  # a long fall
        ("h,A,B/0,0,50/1,52,51/2,53,54/3,56,55", {}),  # rising readings
        ("h,A,B/0,99,99/1,98,0/2,95,96/3,93,92", {}),  # in mid-test
        ("h,y/0,0/0,91/0,89/4,83/4,80/8,72", {"layout": "destructive"}),
    ],
)
def test_other_zeros_that_look_missing(table, options):
    with pytest.raises(ValueError, match='missing="0"'):
        read(table, noise="auto", **options)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("h,A,B/0,0,0/1,5.0,5.3/2,5.2,5.4/3,5.3,5.4/4,5.3,5.6", {}),  # fast wear at first
        ("h,A,B,C/0,0,0,0/1,0,0,0/2,0,0,0/3,5.1,6.2,4.8", {}),  # all wear at the end
        ("h,A,B/0,0,0.2/1,0,1.3/2,1.2,2.4/3,2.9,3.1", {}),
        ("h,A,B/0,0,99/1,98,97/2,95,96/3,93,92", {"start": 99}),
    ],
)
def test_real_zeros_pass(table, options):
    assert read(table, **options).increments.min() >= 0
