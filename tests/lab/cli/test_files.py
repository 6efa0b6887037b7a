"""Files that need an option or a choice, each followed to its life.

The lives of the sample files come from a SciPy fit that shares nothing with the package.
"""

import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

PRICES = "--budget 6000 --unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"
OVEN = "one_oven.csv --threshold 30 --stress DegreesC --link arrhenius --use 40"
JARS = "--threshold 10 --stress 2 --link arrhenius"


@pytest.fixture(autouse=True)
def cases(elsewhere):
    shutil.copytree(Path(__file__).parents[1] / "readings" / "cases", ".", dirs_exist_ok=True)


def life(answer):
    return answer["life"]["quantile"]


def filled(sheet, wear):
    """Fill in a sheet's readings, given the wear for a row's time and level."""
    header, *rows = csv.reader(Path(sheet).read_text().splitlines())
    rows = [[*row[:-1], wear(float(row[2]), float(row[3]), int(row[1][5:]))] for row in rows]
    Path(sheet).write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))


@pytest.mark.parametrize("options", ["", "--start 0", "--model auto"])
def test_wear_per_interval(run, options):
    line = f"fit per_interval.csv --threshold 5 {options}"
    assert "give --increments." in run(line, 1)


def test_wear_per_interval_added_up(run):
    fit = run("fit per_interval.csv --threshold 5 --increments --json")
    assert life(fit) == pytest.approx(1198.1, abs=0.05)


@pytest.mark.parametrize("failure", ["--fails-at 70%", "--fails-at 70", "--threshold 30"])
def test_an_exponential_fade(run, failure):
    line = f"exponential_fade.csv {failure} --scale log --json"
    answer = run(f"evaluate {line} --units 9 --times 3000,6000")
    assert life(answer) == pytest.approx(28126, abs=0.5)
    assert any("--scale log" in warning for warning in answer["warnings"])


@pytest.mark.parametrize(
    ("heading", "cell", "use", "link"),
    [
        ("Temp (°F)", lambda f: f, 70, "arrhenius"),
        ("oven", lambda f: f"{f} °F", 70, "arrhenius"),
        ("oven", lambda f: f, 70, "arrhenius-f"),
        ("T [K]", lambda f: (f + 459.67) / 1.8, 529.67 / 1.8, "arrhenius"),
        ("DegreesC", lambda f: (f - 32) / 1.8, 38 / 1.8, "arrhenius"),
    ],
)
def test_temperatures_on_any_scale_give_one_life(run, heading, cell, use, link):
    text = Path("fahrenheit.csv").read_text("utf-8").replace("Temp (°F)", heading)
    text = re.sub(r"(?m)^(\d+),(\d+),", lambda row: f"{row[1]},{cell(int(row[2]))},", text)
    Path("jars.csv").write_text(text, "utf-8")
    fit = run(f"fit jars.csv --threshold 10 --stress 2 --link {link} --use {use} --json")
    assert fit["acceleration"] == pytest.approx([0.7475], abs=5e-5)
    assert life(fit) == pytest.approx(215.8, abs=0.05)


@pytest.mark.parametrize("again", ["", "--link arrhenius"])
def test_a_plan_and_its_sheet_stay_in_fahrenheit(run, again):
    prices = f"{PRICES} --min-interval 4 --time-cost 300 --stress-range 100,140"
    plan = run(f"plan fahrenheit.csv {JARS} --use 70 {prices} --csv sheet.csv --json")
    assert [group["stress"] for group in plan["groups"]] == [[100], [140]]

    def wear(time, level, unit):
        factor = np.exp(0.75 * 11604.518 * 1.8 * (1 / 529.67 - 1 / (level + 459.67)))
        return 0.04 * factor * time * (1 + 0.01 * np.sin(unit + time))

    filled("sheet.csv", wear)
    fit = run(f"fit sheet.csv --threshold 10 {again} --json")
    assert fit["use"] == [70] and fit["acceleration"] == pytest.approx([0.75], abs=0.01)


def test_celsius_beside_a_file_in_kelvin_is_refused(run):
    Path("k.csv").write_text("id,Temp,0,5,9\nA,353.15,0,1,2.2\nB,393.15,0,3,7\n")
    assert "in kelvin; if it is in °C, give 313.15" in run(f"fit k.csv {JARS} --use 40", 1)


def test_one_oven_with_a_known_energy(run):
    assert "give --acceleration" in run(f"fit {OVEN}", 1)
    fit = run(f"fit {OVEN} --acceleration 0.8 --json")
    assert fit["acceleration_factors"][0]["factor"] == pytest.approx(117.55, abs=0.005)
    assert life(fit) == pytest.approx(176_388, abs=1)
    assert "rests on the --acceleration" in fit["warnings"][0]


def test_a_known_energy_is_planned_in_one_oven(run):
    plain = run(f"plan one_oven.csv --threshold 30 {PRICES} --json")
    plan = run(f"plan {OVEN} --acceleration 0.8 {PRICES} --csv sheet.csv --json")
    assert [group["stress"] for group in plan["groups"]] == [[100]]
    assert plan["life"]["precision"] == pytest.approx(plain["life"]["precision"], rel=1e-4)
    own = f"--units {plan['units']} --times {','.join(map(str, plan['times']))} --stress-levels 100"
    scored = run(f"evaluate {OVEN} --acceleration 0.8 {own} --json")
    assert scored["objective"] == pytest.approx(plan["objective"])
    filled("sheet.csv", lambda time, _, unit: 0.018 * time * (1 + 0.1 * np.sin(unit + time)))
    assert run("fit sheet.csv --json")["acceleration"] == [0.8]


def test_a_running_load_is_not_the_wear(run):
    fit = run("fit load_column.csv --fails-at 25 --json")
    assert fit["readings"]["layout"].endswith('readings in "wear"')
    assert life(fit) == pytest.approx(334, abs=0.5)


def test_columns_beside_an_assay_are_not_units(run):
    line = "fit side_columns.csv --fails-at 65 --stress DegreesC --link arrhenius --use 4"
    assert 'look to be "assay"; give --layout destructive' in run(line, 1)
    answer = run(
        f"{line.replace('fit', 'evaluate')} --layout destructive --json --units 12 "
        "--times 0,0.1,0.4 --stress-levels 20,40"
    )
    assert answer["readings"]["layout"].endswith('readings in "assay"')
    assert 5 < life(answer) < 9  # the units at 4 °C lose about 4.6 a year, of 35


@pytest.mark.parametrize("options", ["", "--unit-column CML"])
def test_one_limit_serves_all(run, options):
    fit = run(f"fit own_limit.csv --fails-at 6.4 {options} --json")
    assert life(fit) == pytest.approx(19.12, abs=0.005)
    assert re.search(
        r"One limit .* 9\.969 years at 8, 19\.12 .*, 28\.49 years at", fit["warnings"][0]
    )


def test_units_broken_at_one_time_need_their_start(run):
    asked = run("fit broken_at_once.csv --threshold 10", 1)
    assert "new unit as --start" in asked and "estimate" not in asked
    plan = run(f"plan broken_at_once.csv --threshold 10 --start 100 {PRICES} --json")
    assert any("will need that as --start" in warning for warning in plan["warnings"])
