"""Run the command in a folder of its own, which holds copies of the simulated pilots."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from gdt.lab.cli import main

PILOT = Path(__file__).parents[3] / "data" / "simulated_pilot.csv"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    shutil.copy(PILOT, tmp_path / "pilot.csv")
    for name in ("ovens", "bonds"):
        shutil.copy(PILOT.with_name(f"simulated_{name}.csv"), tmp_path / f"{name}.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "1000")


@pytest.fixture
def run(capsys):
    def run(line, code=0):
        assert main(shlex.split(line)) == code
        out, err = capsys.readouterr()
        if code:
            assert out == "" and 1 <= len(err.splitlines()) <= 2
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out

    return run
