"""An answer that would mislead says so first. The right lives are from a separate SciPy fit."""

import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gdt
from gdt.lab.cli import main
from gdt.lab.inference.diagnostics import evidence, influence, reach
from gdt.lab.inference.trust import Fault, Trust, concern, fault_of

CASES = Path(__file__).parents[1] / "readings" / "cases"
TIMES = 168 * np.arange(1, 7)
LAMP = gdt.GammaProcess(alpha=0.021, gamma=-5.2)
COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)


def fitted(name, **options):
    return gdt.fit(gdt.read_readings(CASES / f"{name}.csv"), warn=False, **options)


def of_paths(paths, **options):
    return gdt.fit(gdt.Readings.from_paths(TIMES, paths), warn=False, **options)


def lamps():
    return LAMP.sample_paths(TIMES, units=8, seed=1)


def faults(trust):
    return [fault_of(warning) for warning in trust.warnings]


def test_the_gravest_lead_and_none_is_lost():
    marked = [concern(fault, fault.name) for fault in (Fault.RIVAL, Fault.DRIVEN, Fault.MISFIT)]
    trust = Trust.of(["plain", *marked])
    assert trust.around([("life", "5")]) == [
        ("trust", "Do not rely on this answer: one unit or reading drives it."),
        *[("warning", name) for name in ("DRIVEN", "MISFIT", "RIVAL")],
        ("life", "5"),
        ("also", "plain"),
    ]
    grades = [each.grade for each in (trust, Trust.of(marked[:1]), Trust.of([]))]
    assert grades == ["unreliable", "caution", "sound"]


@pytest.mark.parametrize(
    ("name", "item", "life"), [("cut_short", "c3=500", 921.0), ("doubled_first", "c2=0", 964.5)]
)
def test_a_slip_is_named_first_and_its_flag_gives_the_right_life(name, item, life, capsys):
    command = ["fit", str(CASES / f"{name}.csv"), "--fails-at", "80%", "--model", "auto", "--json"]
    assert main(command) == 0
    before = json.loads(capsys.readouterr().out)
    assert before["trust"]["grade"] == "unreliable" and f"is {life:g}" in before["warnings"][0]
    flag = shlex.split(before["warnings"][0].rpartition("give ")[2][:-1])
    assert flag == ["--leave-out", item] and main(command + flag) == 0
    after = json.loads(capsys.readouterr().out)
    assert after["life"]["quantile"] == pytest.approx(life, abs=0.05) and not after["warnings"]


def test_a_unit_that_does_not_wear_is_named_and_contradicts_the_life():
    fit = fitted("dud_unit", units_differ=True)
    life = gdt.VOptimality(threshold=20, p=0.1)
    time = fit.process.quantile(20, 0.1)
    (said,) = evidence.contradictions(fit.estimation, fit.data, life, time)
    assert "no unit reached the threshold" in said and "36% of the way" in said
    suspect, rest = influence.outlier(fit.estimation)
    assert fit.data.labels[suspect.unit] == "lamp 8" and suspect.time is None
    assert gdt.fit(rest.data).process.quantile(20, 0.1) == pytest.approx(3135, abs=0.5)


def test_a_flat_unit_gets_the_higher_peak_and_is_named():
    fit = fitted("flat_unit", units_differ=True)
    # By sums over grids of true levels and of rate factors, in SciPy.
    other = gdt.GammaProcess(alpha=0.2, gamma=-7, unit_spread=1.5)
    assert gdt.log_likelihood(other, fit.data) == pytest.approx(-4.69, abs=0.01)
    assert (fit.log_likelihood, fit.process.unit_spread) == pytest.approx((-2.544, 1.945), abs=0.01)
    (said,) = influence.driver(fit.estimation, influence.outlier(fit.estimation), None)
    assert said.startswith("Unit B shows no wear") and 'leave_out="B"' in said


@pytest.mark.parametrize(
    ("spoil", "item"),
    [
        (lambda paths: np.multiply.at(paths, 2, 6), "3"),  # a unit that wears fast
        (lambda paths: np.add.at(paths, (4, slice(2, None)), 15), "5"),  # a lasting jump
        (lambda paths: np.add.at(paths, (0, 5), 15), "1=1008"),
    ],
)
def test_other_outliers_are_named(spoil, item):
    spoil(paths := lamps())
    assert any(f'leave_out="{item}"' in x for x in of_paths(paths).trust(threshold=40).warnings)


def test_a_lone_unit_is_never_left_out():
    path = np.cumsum([1, 1.2, 0.9, 9, 1.1, 0.8])
    assert influence.outlier(of_paths([path]).estimation) is None


def test_an_outlier_that_does_not_move_the_life_is_not_named():
    paths = LAMP.sample_paths(TIMES, units=40, seed=1)
    paths[0, -1] += 6
    fit = of_paths(paths)
    assert influence.outlier(fit.estimation).suspect.time == 1008
    assert not any("leave_out" in warning for warning in fit.trust(threshold=20).warnings)


def test_crossings_are_read_off_the_paths():
    paths = [[1, 3, 7], [5, 3, 3.5], [2, 3, 3.9]]  # the second is past 4 only by a slip
    found = evidence.seen(gdt.Readings.from_paths([10, 20, 30], paths), 4)
    assert (found["crossed"], found["unit"], found["time"]) == (1, "1", 22.5)


def test_a_failure_that_the_fit_rules_out_is_said_first():
    paths = LAMP.but(alpha=0.5).sample_paths(TIMES, units=8, seed=1)
    paths[:2] *= 1.9
    trust = of_paths(paths).trust(threshold=9)
    assert faults(trust)[0] == Fault.CONTRADICTED and "2 of 8 units crossed" in trust.warnings[0]


@pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")
def test_a_battery_that_crossed_long_before_its_fitted_life(shared_data):
    columns = {"time_column": "cycle", "value_column": "capacity", "start": "first"}
    file = shared_data / "B47_discharge_soh.csv"
    fit = gdt.fit(gdt.read_readings(file, **columns, missing="none", noise="auto"), warn=False)
    life = gdt.VOptimality(threshold=fit.threshold("70%"), p=0.1)
    time = fit.process.quantile(life.threshold, life.p)
    (said,) = evidence.contradictions(fit.estimation, fit.data, life, time)
    assert "near 40.8 cycles" in said and time > 60


def test_wear_all_in_the_last_interval_fits_no_model():
    data = gdt.read_readings(CASES / "late_wear.csv")
    fit = gdt.fit(data, model="auto", warn=False)
    assert "no best fit" in dict(fit.comparison().rows)["curved"]
    said = fit.warnings[0]
    assert "(100%) is in the last interval, and no model" in said
    assert evidence.abrupt_wear(gdt.Readings.from_paths(TIMES, lamps())) == []


def test_a_life_far_beyond_the_test_is_not_supported():
    fit = fitted("run_in", path="power")
    (said,) = reach.too_far(fit.estimation, fit.process.quantile(10, 0.1))
    assert said.startswith("The readings cannot support such a life")
    assert 'start_time="168"' in evidence.abrupt_wear(fit.data)[0]
    sound = of_paths(lamps())
    assert [faults(sound.trust(threshold=x)) for x in (20, 200)] == [[], [Fault.EXTRAPOLATED]]


def test_an_ordinary_accelerated_test_passes_and_states_its_extrapolation():
    data = gdt.read_readings(Path(__file__).parents[3] / "data/simulated_ovens.csv", stress=2)
    fit = gdt.fit(data, link="arrhenius", use=40)
    rows, times = dict(fit.summary(threshold=10).rows), fit.process.quantile(10, 0.1) / 1344
    assert rows["trust"] == "No check found a fault." and times > reach.FAR
    assert rows["extrapolation"].startswith(f"the life is {times:.0f} times the length")


def test_two_increments_support_no_promise():
    life = gdt.VOptimality(threshold=20, p=0.1)
    report = gdt.plan_test(fitted("two_increments"), life, COSTS, min_interval=24)
    assert report.trust.grade == "unreliable" and "cannot support a promise" in report.warnings[0]
    assert "cannot support" in dict(report.tabulated().rows)["precision"]


def test_a_plan_carries_a_failed_goodness_of_fit():
    steps = np.random.default_rng(0).choice([0.5, 1.5], (8, 6)) + lamps() / 1000
    fit, life = of_paths(steps.cumsum(axis=1)), gdt.VOptimality(threshold=20, p=0.1)
    assert min(check.p_value for check in fit.checks.values()) > 0.01
    (said,) = fit.trust(threshold=20).warnings
    report = gdt.plan_test(fit, life, COSTS, min_interval=168)
    assert "Anderson-Darling" in said and said in report.to_dict()["warnings"]


def test_an_oven_in_which_nothing_wore_is_named():
    data = gdt.read_readings(CASES / "cold_oven.csv", stress="C")
    with pytest.raises(ValueError, match="Nothing wore at 80,"):
        gdt.fit(data, link="arrhenius", use=40, model="auto")


def test_a_percentage_of_a_start_that_the_new_units_deny():
    path = Path(__file__).parents[3] / "data/simulated_bonds.csv"
    fit = gdt.fit(gdt.read_readings(path, layout="destructive"), warn=False)
    life = gdt.VOptimality(threshold=fit.threshold("70%"), p=0.1)
    assert evidence.wrong_start(fit.estimation, fit.data, life) == []
    stronger = replace(fit.data, unaged=fit.data.unaged + 10)
    (said,) = evidence.wrong_start(fit.estimation, stronger, life)
    advised = float(re.search(r'fails_at="(.*)"', said)[1])
    assert advised == pytest.approx(0.7 * stronger.unaged.mean(), abs=0.01)
