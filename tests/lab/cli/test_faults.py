"""Kinds of fault that must stay mended: lost files, garbled messages, size, silence."""

import itertools
import json
import os
import pty
import resource
import select
import shlex
import signal
import subprocess
import sys
import traceback
from pathlib import Path

import pytest

import gdt
from gdt import cli
from gdt.lab.cli.parser import parse
from gdt.lab.reports import files

PILOT = Path(__file__).parents[3] / "data" / "simulated_pilot.csv"
P = "--alpha 0.03 --gamma -5.3 --threshold 20"
PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"
PLAN = f"plan {P} --budget 6000 {PRICES}"
GDT = [sys.executable, "-m", "gdt"]


def contents():
    pilots = ("pilot.csv", "ovens.csv", "bonds.csv")
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.name not in pilots}


def test_a_write_that_fails_changes_nothing():
    Path("s.csv").write_text("mine")
    line = shlex.split(f"{PLAN} --csv s.csv --plot p.png --overwrite")
    done = subprocess.run(
        [*GDT, *line],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024)),
    )
    assert (done.returncode, done.stdout) == (1, "") and "Cannot write p.png" in done.stderr
    assert contents() == {"s.csv": b"mine"}


@pytest.mark.parametrize("fault", [OSError(5, "Input/output error"), KeyboardInterrupt()])
def test_files_already_moved_in_are_taken_back(monkeypatch, fault):
    Path("old").write_text("mine")
    move = Path.replace

    def last_fails(source, target):
        if target.name == "last":
            raise fault
        return move(source, target)

    monkeypatch.setattr(Path, "replace", last_fails)
    with pytest.raises((ValueError, KeyboardInterrupt)):
        files.save_all({"old": b"1", "new": b"2", "last": b"3"}, overwrite=True)
    assert contents() == {"old": b"mine"}


def test_a_file_that_appears_after_the_check_is_kept(monkeypatch):
    monkeypatch.setattr(files, "check_new", lambda path, overwrite: Path(path).write_text("theirs"))
    with pytest.raises(ValueError, match="Cannot write late"):
        files.save_all({"late": b"ours"}, overwrite=False)
    assert contents() == {"late": b"theirs"}


def test_overwriting_keeps_a_link_and_a_mode():
    Path("real").write_text("old")
    Path("real").chmod(0o640)
    Path("link").symlink_to("real")
    files.save_all({"link": b"new"}, overwrite=True)
    assert Path("link").is_symlink() and contents() == {"link": b"new", "real": b"new"}
    assert Path("real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("name", ["time_cost", "start=3", "`pool=True`", "{}"])
def test_a_users_text_is_never_rewritten(run, name):
    assert f"Cannot read {name}.csv" in run(f"fit '{name}.csv'", 1)
    assert f'"{name}"; give --select from' in run(f"fit pilot.csv --select '{name}'", 1).replace(
        "true", "True"
    )
    Path("named.csv").write_text(
        PILOT.read_text().replace("lamp 1", f"{name} 1").replace("99.7", "")
    )
    assert (
        f"unit {name} 1 at time 168"
        in run("fit named.csv --time-column hours --layout across --json")["readings"]["notes"][0]
    )
    assert f"saved  {name}.csv" in run(f"{PLAN} --csv '{name}.csv'")
    assert f"{name}.csv already exists; give another name, or --overwrite" in run(
        f"{PLAN} --csv '{name}.csv'", 1
    )


def test_an_error_carries_its_arguments_as_data():
    with pytest.raises(ValueError) as caught:
        gdt.read_readings(PILOT, direction="rising")
    named = [part[:2] for part in caught.value.args[0].parts if not isinstance(part, str)]
    assert named == [("noise", "estimate"), ("select", None), ("reversals", "drop")]


def test_no_cap_hides_a_cheapest_plan(run):
    problem = f"plan {P} --unit-cost 0 --inspection-cost 0 --time-cost 1.5"
    problem += " --max-units 20 --min-interval 1e-6"
    assert "±9.9%" in run(f"{problem} --budget 1100")
    # With α known exactly, the variance is that of γ alone: h²/(nαT).
    life = gdt.GammaProcess(alpha=0.03, gamma=-5.3).lifetime(20)
    duration = (1.959964 * life.quantile_gradient(0.1)[1] / (0.1 * life.ppf(0.1))) ** 2 / (
        20 * 0.03
    )
    assert f"time {1.5 * duration:,.2f})" in run(f"{problem} --precision 10%")


@pytest.mark.parametrize("interval", ["1e-3", "1e-6"])
def test_a_vast_plan_is_drawn_small_and_never_listed(run, interval):
    vast = f"{PLAN} --inspection-cost 0 --min-interval {interval}"
    run(f"{vast} --plot p.svg")
    assert Path("p.svg").stat().st_size < 300_000
    for flags in ("--json", "--csv s.csv", "--simulate 10"):
        assert "too many to list or simulate" in run(f"{vast} {flags}", 1)


@pytest.mark.parametrize("labels", ["A, A,", "A,,B", "A,B, A", "A,B,time"])
def test_labels_that_could_not_be_told_apart_are_refused(run, labels):
    assert "--labels" in run(f"evaluate {P} --units 3 --times 9 --csv s.csv --labels '{labels}'", 1)


@pytest.mark.parametrize("name", ["min_interval", "max_units", "max_duration", "level", "schedule"])
def test_evaluate_checks_the_options_that_it_has_no_use_for(name):
    design = gdt.Design.from_times(units=3, times=[5])
    with pytest.raises(ValueError, match=f"{name} is nan"):
        gdt.evaluate(
            gdt.GammaProcess(alpha=1, gamma=0), gdt.DOptimality(), design, **{name: float("nan")}
        )


EXTREME = [
    "alpha",
    "gamma",
    "power",
    "unit-spread",
    "threshold",
    "resolution",
    "noise",
    "quantile",
    "level",
]
EXTREME += ["min-interval", "max-duration", "budget", "time-cost", "unit-cost"]


@pytest.mark.parametrize(
    ("flag", "value"), list(itertools.product(EXTREME, ["1e-300", "0.001", "900", "1e300"]))
)
def test_an_extreme_value_gets_an_answer_or_the_packages_own_message(flag, value):
    line = f"evaluate {P} --units 9 --times 50,400,900 --simulate 9 --plot p.png {PRICES} --json"
    try:
        text, _ = cli.run(parse(shlex.split(f"{line} --{flag} {value}")))
    except ValueError as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        assert Path(gdt.__file__).parent in Path(last.filename).parents and "raise" in last.line
        assert "; " in str(error) and not str(error).startswith("x holds")
    else:
        assert json.loads(text, parse_constant=pytest.fail)["objective"] > 0


def test_long_work_shows_progress_on_a_terminal_and_stops_cleanly():
    ours, theirs = pty.openpty()
    line = shlex.split(f"{PLAN} --power 0.8 --simulate 5000000 --csv s.csv")
    with subprocess.Popen(
        [*GDT, *line],
        stdout=subprocess.PIPE,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        shown = b""
        while b"of 5,000,000" not in shown and select.select([ours], [], [], 120)[0]:
            shown += os.read(ours, 4096)
        child.send_signal(signal.SIGINT)
        assert (child.communicate()[0], child.returncode) == (b"", 130)
    shown += os.read(ours, 65536)
    os.close(ours), os.close(theirs)
    assert b"gdt plan: Simulating: run" in shown and shown.endswith(b"\rgdt: Interrupted.\r\n")
    assert contents() == {}
