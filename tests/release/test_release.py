"""A program, a notebook or a schedule sheet made for a released version still works."""

import csv
import json
import pkgutil
import shlex

import numpy as np
import pytest
from gdt.cli import main

import gdt
from tests.release import record

RELEASES = [json.loads(path.read_text()) for path in sorted(record.HERE.glob("*.json"))]
WORDS = {"warnings", "notes"}  # sentences may be reworded
# Release 3b33340 gave Wald intervals, which were too narrow. The keys stay, with corrected numbers.
CORRECTED = {"intervals", "low", "high", "coverage", "coverage_error"}


def recorded(part):
    return [
        pytest.param(name, value, id=name)
        for release in RELEASES
        for name, value in release[part].items()
    ]


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_is_there_and_takes_the_same_calls(release):
    now = record.names()
    assert set(release["names"]) - set(now) == set()
    for name, before in release["names"].items():
        if before is not None:
            # An argument that had to be given may have gained a default.
            eased = [[argument, kind, None] for argument, kind, _ in now[name]]
            assert [each for each in before if each not in now[name] + eased] == [], name
            positional = [each for each in before if each[1] == "POSITIONAL_OR_KEYWORD"]
            assert now[name][: len(positional)] == positional, name
            added = [each for each in now[name] if each not in before]
            assert all(default or "VAR" in kind for _, kind, default in added), name


@pytest.mark.parametrize(("command", "before"), recorded("flags"))
def test_every_flag_is_there_with_its_choices(command, before):
    now = record.flags()[command]
    for flag, choices in before.items():
        assert set(choices or ()) <= set(now[flag] or ())


@pytest.mark.parametrize("release", RELEASES)
def test_what_the_notebooks_import_is_there(release):
    assert len([pkgutil.resolve_name(name) for name in release["notebooks"]]) > 50


def shape_of(value):
    if isinstance(value, dict):
        return {key: shape_of(each) for key, each in value.items()}
    return [shape_of(each) for each in value] if isinstance(value, list) else type(value)


def assert_same(before, now, where):
    if isinstance(before, dict):
        for key in before:
            assert key in now, f"{where}: {key}"
            if key in CORRECTED and "checks" not in where:
                assert shape_of(now[key]) == shape_of(before[key]), f"{where}: {key}"
            elif key not in WORDS:
                assert_same(before[key], now[key], f"{where}: {key}")
    elif isinstance(before, list):
        assert len(before) == len(now), where
        for old, new in zip(before, now, strict=True):
            assert_same(old, new, where)
    elif isinstance(before, float):
        # A numerical search settles its objective more closely than its times.
        rel = 1e-4 if where.endswith("times") else 1e-6
        assert now == pytest.approx(before, rel=rel, abs=1e-12), where
    else:
        assert now == before, where


@pytest.mark.parametrize(("command", "before"), recorded("answers"))
def test_a_command_gives_the_same_keys_and_numbers(command, before):
    assert_same(before, record.answer(command), "JSON")


def test_a_filled_in_sheet_of_version_1_opens_whole():
    header, *rows = csv.reader((record.HERE / "sheet_1_filled.csv").read_text().splitlines())
    cells = np.array(rows, dtype=float)
    readings = gdt.read_readings(record.HERE / "sheet_1_filled.csv")
    assert list(readings.labels) == header[2:]
    for (_, times, wear), column in zip(readings.paths(), cells[:, 2:].T, strict=True):
        assert times.tolist() == cells[:, 1].tolist()
        assert wear == pytest.approx(column)


def test_the_sheet_is_still_written_as_version_1(tmp_path):
    command = f"evaluate {record.P} --units 6 --times 168,336,2144.5 --csv {tmp_path / 's.csv'}"
    assert main(shlex.split(command)) == 0
    assert (tmp_path / "s.csv").read_bytes() == (record.HERE / "sheet_1_empty.csv").read_bytes()
