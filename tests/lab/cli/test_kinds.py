"""Accelerated and destructive tests on the command line, from a plan to its sheet and back."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import gdt
from gdt.lab.cli import main

PRICES = "--budget 6000 --unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"
OVEN = "--alpha 0.002 --gamma -9 --acceleration 0.6 --link arrhenius --use 40 --threshold 10"
OVENS = "ovens.csv --stress DegreesC --link arrhenius --use 40 --threshold 10"
CASES = Path(__file__).parents[1] / "readings" / "cases"


def fill_in(path, noise):
    """Type simulated wear of the process `OVEN` into a sheet, as a lab would its readings."""
    truth = gdt.GammaProcess(alpha=0.002, gamma=-9, acceleration=0.6, link="arrhenius", use=40)
    (header, *rows), rng = csv.reader(Path(path).read_text().splitlines()), np.random.default_rng(0)
    last = {}
    for row in rows:
        before, wear = last.get(row[1], (0, 0))
        if wait := float(row[2]) - before:
            wear += truth.at_stress(float(row[3])).sample_paths([wait], units=1, seed=rng).item()
        last[row[1]], row[-1] = (float(row[2]), wear), f"{100 - wear + rng.normal(0, noise):.6f}"
    Path(path).write_text("\n".join(",".join(row) for row in [header, *rows]))


@pytest.mark.parametrize(
    ("kind", "more"),
    [
        ("", ""),
        ("--compromise --time-step 168", ""),
        ("--max-chambers 1", ""),
        ("--destructive", "--start 100"),
        ("--noise 0.05 --start estimate --compromise", "--noise 0.05"),
    ],
)
def test_a_filled_in_sheet_goes_straight_back(run, kind, more):
    plan = run(f"plan {OVEN} {PRICES} --stress-range 70,120 {kind} --csv s.csv --plot p.png --json")
    assert sum(group["units"] for group in plan["groups"]) == plan["units"]
    fill_in("s.csv", 0.05 * ("noise" in kind))
    fit = run(f"fit s.csv --threshold 10 --level 0.999 {more} --plot f.png --json")
    assert (fit["link"], fit["use"]) == (["arrhenius"], [40])
    assert fit["intervals"]["acceleration"][0] < 0.6 < fit["intervals"]["acceleration"][1]
    assert fit["life"]["low"] < plan["life"]["quantile"] < fit["life"]["high"]


def test_the_json_has_the_groups(run):
    plan = run(f"plan {OVEN} {PRICES} --stress-range 40,120 --json")
    assert [(g["units"], g["stress"]) for g in plan["groups"]] == [(17, [71]), (2, [120])]
    assert plan["process"]["acceleration"] == [0.6] and len(plan["compromise"]["groups"]) == 3
    (group,) = run(f"plan pilot.csv {PRICES} --json")["groups"]
    assert group["stress"] is None and group["steps"] == []


def test_a_labs_own_designs_are_scored(run):
    split = run(
        f"evaluate {OVEN} {PRICES} --units 19 --times 500,1500 --stress-levels 60,90,120 --json"
    )
    assert [g["units"] for g in split["groups"]] == [7, 6, 6] and 0.3 < split["efficiency"] < 0.8
    line = f"evaluate {OVEN} --units 9 --times 0,500,900,1500 --stress-levels 60,120"
    (group,) = run(f"{line} --step-at 900 --json")["groups"]
    assert (group["stress"], group["steps"]) == ([60], [{"time": 900, "stress": [120]}])
    assert "one of --times" in run(f"{line} --step-at 800", code=1)
    broken = run(f"{line} --destructive --json")["groups"]
    assert [(g["units"], g["times"]) for g in broken[:3]] == [(2, [0]), (2, [500]), (1, [900])]


@pytest.mark.parametrize("robust", ["--on-average", "--worst-case", "--precision 30%"])
def test_a_pilot_gives_robust_and_cheapest_plans(run, robust):
    plan = run(f"plan {OVENS} {PRICES} --stress-range 60,130 {robust} --json")
    assert plan["cost"] <= 6000 and len(plan["groups"]) > 1
    assert any("pilot only to 120" in text for text in plan["warnings"])


def test_a_destructive_pilot_orders_one_inspection_of_each_unit(run):
    line = f"{CASES / 'destructive.csv'} --layout destructive --start 90 --fails-at 40"
    plan = run(f"plan {line} {PRICES.replace('24', '1').replace('1.5', '50')} --json")
    assert plan["destructive"] and {len(group["times"]) for group in plan["groups"]} == {1}
    assert plan["life"]["quantile"] == pytest.approx(29.8, abs=0.05)
    assert any("far past the pilot" in text for text in plan["warnings"])


def test_unequal_starts_and_a_late_start_are_told(run):
    fit = run(f"fit {CASES / 'unequal_starts.csv'} --fails-at 6 --json")
    process = gdt.GammaProcess(alpha=fit["alpha"], gamma=fit["gamma"])
    lives = " to ".join(f"{process.quantile(wear, 0.1):.3g}" for wear in (1, 6))
    assert any("start from 7 to 12" in text and lives in text for text in fit["warnings"])
    life = run(f"fit {CASES / 'odometer.csv'} --start first --fails-at 3 --json")["life"]
    assert [life["quantile"], *life["on_file_clock"]] == pytest.approx(
        [29.63, 34.63, 34.63], abs=0.01
    )


def test_failure_at_a_share_of_the_start(run):
    assert run("fit pilot.csv --fails-at 80% --json")["life"]["threshold"] == pytest.approx(20)
    line = f"plan --alpha 0.03 --gamma -5.3 --start 50 --fails-at 80% {PRICES} --json"
    assert run(line)["life"]["threshold"] == pytest.approx(10)


@pytest.mark.parametrize("level", [98, 102])
def test_a_typed_start_may_be_estimated_and_failure_be_at_a_fixed_reading(run, level):
    line = f"plan --alpha 0.03 --gamma -5.3 --noise 1 {PRICES} --json"
    fixed = f"{line} --fails-at {level}"
    assert "as --start-guess" in run(f"{fixed} --start estimate", 2)
    plan = run(f"{fixed} --start estimate --start-guess 100")
    assert plan == run(f"{fixed} --start-guess 100")
    assert plan["destructive"] and plan["times"][0] == 0

    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3, noise=1, start="estimate")
    life = gdt.VOptimality(threshold=2, p=0.1, fixed_level=True)
    costs = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    best = gdt.optimal_plan(process, life, costs, min_interval=24)
    assert plan["objective"] == pytest.approx(best.objective)
    by_wear = run(f"{line} --start estimate --threshold 2")
    assert plan["objective"] != pytest.approx(by_wear["objective"], rel=0.05)


def test_a_guess_at_the_start_stands_alone(run):
    line = f"plan --alpha 0.03 --gamma -5.3 {PRICES} --fails-at 98 --start-guess 100"
    assert "not both" in run(f"{line} --noise 1 --start 100", 2)
    assert "give that scatter as --noise" in run(line, 1)
    assert "--start estimate fits it" in run(f"plan bonds.csv {PRICES} --start-guess 100", 2)


def test_equal_intervals_are_called_safer_only_when_they_lose_little(run):
    line = f"plan --alpha 0.03 --gamma -5.3 {PRICES} --json"
    for life, safer in [("--threshold 20", True), ("--threshold 0.5 --quantile 0.01", False)]:
        plan = run(f"{line} {life}")
        assert (plan["other_schedule"]["objective"] < 1.05 * plan["objective"]) == safer
        assert plan["periodic_is_safer"] == safer


@pytest.mark.parametrize("value", ["-1", "0", "1e-300", "900", "1e300"])
@pytest.mark.parametrize(
    "flag",
    ["time-step ", "visit-cost ", "chamber-cost ", "acceleration ", "use ", "stress-range 40,"],
)
def test_an_extreme_value_gets_a_plan_or_a_remedy(capsys, flag, value):
    usual = {"acceleration ": "0.6", "use ": "40", "stress-range 40,": "120"}
    flags = " ".join(f"--{name}{x}" for name, x in (usual | {flag: value}).items())
    line = f"plan --alpha 0.002 --gamma -9 --threshold 10 --link arrhenius {flags} {PRICES} --json"
    code, (out, err) = main(line.split()), capsys.readouterr()
    if code:
        assert "; " in err and "calculation failed" not in err
    else:
        assert 0 < json.loads(out)["cost"] <= 6000


@pytest.mark.parametrize("more", ["", "--power 0.9", "--unit-spread 0.2", "--destructive"])
def test_the_cheapest_plan_keeps_to_the_grid(run, more):
    line = f"plan --alpha 0.03 --gamma -5.3 --threshold 5 {more} {PRICES.replace('6000', '1e5')}"
    plan = run(f"{line} --precision 20% --time-step 168 --visit-cost 50 --json")
    assert plan["life"]["precision"] <= 0.2 and not np.any(np.array(plan["times"]) % 168)
    assert plan["cost_by_item"]["visits"] == 50 * len(plan["times"])


def test_a_pilot_that_sets_no_limit_asks_for_a_range_and_the_range_works(run, capsys):
    Path("p.csv").write_text("weeks,strength\n0,90\n0,86\n4,84\n4,80\n8,78\n8,74\n16,67\n16,63\n")
    asked = f"plan p.csv --layout destructive --fails-at 70 {PRICES} --worst-case".replace(
        "24", "2"
    )
    assert main(asked.split()) == 1 and "add --alpha-range" in capsys.readouterr().err
    assert 0 < run(f"{asked} --alpha-range 0.5,5 --json")["worst_efficiency"] <= 1
