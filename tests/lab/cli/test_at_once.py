"""What needs no fit is said before any."""

import shlex
import sys
from pathlib import Path

import pytest

from gdt.lab.cli import main
from gdt.lab.inference.estimation import Estimation

PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168"
DROPOUT = "time,a,b\n0,100,101\n10,98.2,98.9\n20,0,97.1\n30,94.3,95.6\n40,92.0,92.8\n"


@pytest.fixture
def printed_before_fitting(monkeypatch, capsys):
    """What had been printed when each fit began."""
    seen, fit = [], Estimation.of

    def watched(*given, **options):
        seen.append(capsys.readouterr().out)
        return fit(*given, **options)

    monkeypatch.setattr(Estimation, "of", watched)
    return seen


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit pilot.csv --fails-at 120", "give a level below"),
        ("fit pilot.csv --threshold -3", "above 0"),
        (f"plan pilot.csv --fails-at 80 --budget 100 {PRICES}", "over the budget"),
        (f"plan pilot.csv --budget 6000 --max-duration 24 {PRICES}", "leaves no time"),
        ("fit dropout.csv --fails-at 80", "--missing 0"),
    ],
)
def test_a_refusal_that_needs_no_fit_comes_before_any(run, printed_before_fitting, line, words):
    Path("dropout.csv").write_text(DROPOUT)
    assert words in run(f"{line} --model auto", code=1)
    assert printed_before_fitting == []


def test_the_advice_for_zeros_gives_the_fit_without_them(run):
    Path("dropout.csv").write_text(DROPOUT)
    Path("blank.csv").write_text(DROPOUT.replace("20,0,", "20,,"))
    advised, blank = (run(f"fit {x} --json") for x in ("dropout.csv --missing 0", "blank.csv"))
    assert advised["alpha"] == blank["alpha"]


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_sees_the_readings_first(monkeypatch, capsys, printed_before_fitting, terminal):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    assert main(shlex.split("fit pilot.csv --fails-at 80")) == 0
    assert printed_before_fitting[0].startswith("Readings\n") == terminal
    assert ("".join(printed_before_fitting) + capsys.readouterr().out).count("Readings\n") == 1
