"""The command, as a person and a script use it."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gdt
from gdt.lab.cli.parser import EXAMPLES

PILOT = Path(__file__).parents[3] / "data" / "simulated_pilot.csv"
PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"
KNOWN = "--alpha 0.03 --gamma -53e-1"
PLAN = f"plan pilot.csv --fails-at 80 --budget 6000 {PRICES}"
LIFE = gdt.VOptimality(threshold=20, p=0.1)
COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)


def fitted(**options):
    return gdt.fit(gdt.read_readings(PILOT), **options)


@pytest.mark.parametrize("example", [line for lines in EXAMPLES.values() for line in lines])
def test_each_example_in_the_help_runs(run, example):
    assert example in run(f"{example.split()[1]} --help")
    assert "alpha" in run(example.replace("\\\n", "").removeprefix("gdt "))


def test_fit(run):
    keys, fit = run("fit pilot.csv --path power --fails-at 80 --json"), fitted(path="power")
    assert (keys["alpha"], keys["gamma"], keys["power"]) == fit.process.parameters
    assert keys["life"]["low"] == fit.quantile(threshold=20).low
    assert keys["readings"]["direction"] == "falling" and keys["readings"]["start"] == 100


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--schedule periodic --max-units 9", {"schedule": "periodic", "max_units": 9}),
        ("--max-duration 700", {"max_duration": 700}),
        ("--resolution 0.1", {"resolution": 0.1}),
        ("--on-average", {"uncertainty": gdt.OnAverage(covariance=fitted().covariance)}),
        ("--gamma-range -6,-4", {"uncertainty": gdt.WorstCase(gamma=(-6, -4))}),
    ],
)
def test_a_plan_is_the_optimisers(run, flags, options):
    keys = run(f"{PLAN} {flags} --json")
    plan = gdt.optimal_plan(fitted().process, LIFE, COSTS, min_interval=24, integer=True, **options)
    assert (keys["units"], keys["inspections"]) == (plan.design.units, plan.design.inspections)
    assert (
        keys["times"] == pytest.approx(plan.design.times) and keys["duration"] == keys["times"][-1]
    )
    assert (keys["objective"], keys["cost"]) == pytest.approx((plan.objective, plan.cost))
    assert keys["numerical"] == bool({"resolution", "uncertainty"} & set(options))


def test_the_options_beyond_the_paper_combine(run):
    flags = "--power 0.8 --resolution 0.1 --max-units 9 --max-duration 1500 --simulate 50 --rounded"
    out = run(f"plan {KNOWN} --threshold 20 --budget 4000 {PRICES} {flags}")
    assert "numerical optimum, not a theorem's case" in out and "power coverage" in out
    assert 0.9 < run(f"{PLAN} --worst-case --json")["worst_efficiency"] <= 1


def test_units_that_differ_and_the_level(run):
    keys = run("fit pilot.csv --units-differ --fails-at 95 --level 80% --json")
    fit = fitted(units_differ=True)
    assert keys["unit_spread"] == fit.process.unit_spread and keys["level"] == 0.8
    assert keys["life"]["low"] == fit.quantile(threshold=5, level=0.8).low
    assert (keys["life"]["failures"]["failed"], keys["life"]["failures"]["observed"]) == (6, 6 / 8)
    typed = "--alpha {} --gamma {} --unit-spread {}".format(*fit.process.parameters)
    by_file = run(f"{PLAN} --units-differ --level 0.9 --simulate 20 --json")
    by_values = run(f"plan {typed} --threshold 20 --budget 6000 {PRICES} --json")
    assert by_file["times"] == by_values["times"] and by_file["simulation"]["level"] == 0.9
    ratio = by_file["life"]["precision"] / by_values["life"]["precision"]
    assert ratio == pytest.approx(1.644854 / 1.959964)
    assert 0.5 < run(f"{PLAN} --units-differ --worst-case --json")["worst_efficiency"] < 1


def test_following_the_advice_for_reversals_gives_a_noisy_fit_and_plan(run):
    Path("noisy.csv").write_text(PILOT.read_text().replace("98.8,98.4", "99.3,99.1"))
    assert "give --noise estimate" in run("fit noisy.csv", 1)
    keys = run("fit noisy.csv --noise estimate --fails-at 80 --plot f.png --json")
    assert keys["increments"] == 48 and 0 < keys["intervals"]["noise"][0] < keys["noise"] < 0.5
    plan = run(
        f"{PLAN} --noise estimate --schedule periodic --inspection-cost 60 --json".replace(
            "pilot", "noisy"
        )
    )
    assert plan["process"]["noise"] == keys["noise"] and plan["numerical"]
    assert "its standard deviation" in run(f"plan {KNOWN} --budget 9 {PRICES} --noise estimate", 1)


def test_a_level_and_an_amount_give_one_plan(run):
    rest = f"--budget 6000 {PRICES} --json"
    by_level = run(f"plan {KNOWN} --start 100 --fails-at 80 {rest}")
    assert by_level == run(f"plan {KNOWN} --threshold 20 --quantile 10% --criterion v {rest}")
    assert run(f"plan {KNOWN} {rest}")["criterion"] == "D"


def test_evaluating_the_plan_gives_full_marks(run):
    plan = run(f"{PLAN} --json")
    design = f"--units {plan['units']} --times 0,{','.join(map(str, plan['times']))}"
    keys = run(f"evaluate pilot.csv --fails-at 80 {design} {PRICES} --simulate 400 --json")
    assert keys["efficiency"] == pytest.approx(1)
    assert keys["simulation"]["quantile"]["asymptotic_variance"] == pytest.approx(plan["objective"])


def test_advice_is_given_as_flags(run):
    assert "give --resolution 0.1." in run(PLAN)
    wear = gdt.GammaProcess(alpha=2, gamma=0, power=0.5).sample_paths([5, 20, 80], units=9, seed=0)
    rows = [[0, 5, 20, 80], *([0, *path] for path in wear)]
    Path("curved.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    assert "Try --path power." in run("fit curved.csv")


def test_files_are_written_once_and_the_pilot_never(run):
    saving = f"{PLAN} --budgets 3000,6000 --csv s.csv --plot p.svg --curve-plot c.png"
    assert len(run(f"{saving} --json")["curve"]) == 2
    assert "<svg" in Path("p.svg").read_text() and Path("c.png").read_bytes()[1:4] == b"PNG"
    Path("s.csv").unlink()
    assert "p.svg already exists; give another name, or --overwrite" in run(saving, 1)
    assert not Path("s.csv").exists()
    assert "s.csv" in run(f"{saving} --overwrite")
    assert "already an input" in run(f"{PLAN} --csv ./pilot.csv --overwrite", 1)
    assert Path("pilot.csv").read_bytes() == PILOT.read_bytes()


@pytest.mark.parametrize(
    ("line", "code", "says"),
    [
        ("", 2, "required"),
        ("fit absent.csv", 1, "Cannot read absent.csv"),
        ("fit .", 1, "Cannot read"),
        (f"{PLAN} --csv plan.xlsx", 1, "end it in .csv"),
        (f"evaluate {KNOWN} --units 5 --times 100 200", 2, "200 belongs to no flag"),
        ("evaluate pilot.csv --units 5 --times 100, 200", 2, "with commas and no spaces"),
        ("fit pilot.csv --select 99", 1, "--select"),
        ("fit pilot.csv --direction rising", 1, "--reversals drop"),
        ("fit pilot.csv --fails-at 120", 1, "--fails-at is 120"),
        ("fit pilot.csv --fails-at 80 --quantile 10", 1, "--quantile is 10"),
        ("fit pilot.csv --plot a.doc", 1, ".png"),
        ("fit pilot.csv --plot no/a.png", 1, "no folder"),
        ("fit pilot.csv --strat 3", 2, "try --start"),
        ("plan pilot.csv --budget 5", 2, "--unit-cost, --inspection-cost"),
        (f"{PLAN} --budget nan", 2, "not a number"),
        (f"{PLAN} --budget 10", 1, "over the budget"),
        (f"{PLAN} --min-interval -1", 1, "--min-interval is -1"),
        (f"{PLAN} --time-cost 0", 1, "--max-duration"),
        (f"{PLAN} --max-units 2.5", 2, "whole number"),
        (f"{PLAN} --unit-spread 0.2", 2, "--units-differ fits it"),
        (f"{PLAN} --level 95", 1, "--level is 95"),
        ("fit pilot.csv --units-differ --select 1-2", 1, "leave out --units-differ"),
        (f"plan {KNOWN} --budget 6000 {PRICES} --units-differ", 2, "--unit-spread"),
        (f"{PLAN} --threshold 3", 2, "not both"),
        (f"{PLAN} --alpha 3", 2, "not both"),
        (f"{PLAN} --precision 1%", 1, "over the budget of 6,000"),
        (f"{PLAN} --precision 10", 1, "--precision is 10"),
        (f"{PLAN} --simulate 0", 1, "--simulate is 0"),
        (f"plan {KNOWN} --budget 6000 {PRICES} --criterion V", 2, "--threshold or --fails-at"),
        (f"plan {KNOWN} --budget 6000 {PRICES} --fails-at 80", 2, "--start"),
        (f"plan {KNOWN} --budget 6000 {PRICES} --on-average", 2, "needs a FILE"),
        (f"evaluate {KNOWN} --units 3 --times 5,2", 1, "--times has 2 after 5"),
        (f"evaluate {KNOWN} --units 0 --times 5", 1, "--units is 0"),
        (f"evaluate {KNOWN} --units 3 --times 5 --budget 9", 2, "--unit-cost"),
    ],
)
def test_an_error_is_a_line_or_two(run, line, code, says):
    assert says in run(line, code)


def test_the_installed_command_reads_standard_input_in_an_ascii_locale():
    command = shutil.which("gdt", path=Path(sys.executable).parent)
    done = subprocess.run(
        [command, *shlex.split(PLAN.replace("pilot.csv", "-"))],
        input=PILOT.read_bytes().replace(b"lamp 1", "лампа".encode()),
        capture_output=True,
        env={"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    )
    assert (done.returncode, done.stderr) == (0, b"") and b"within +/-8." in done.stdout


def test_help_waits_for_no_library():
    line = [sys.executable, "-X", "importtime", "-m", "gdt", "plan", "--help"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "examples:" in done.stdout and "argparse" in done.stderr and "numpy" not in done.stderr
