"""A program, a notebook or a schedule sheet made for a released version still works."""

import csv
import json
import re
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.special import ndtr

import gdt
from tests.release import record

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(record.HERE.glob("*.json"))}
WORDS = {"warnings", "notes"}  # sentences may be reworded
# This release gave Wald intervals, which were too narrow. The keys stay, with corrected numbers.
CORRECTED = {"3b33340": {"intervals", "low", "high", "coverage", "coverage_error"}}
# `--model auto` took its chosen model as known. These are the keys that moved when it stopped.
OF_DESIGN = {"units", "inspections", "duration", "times", "groups", "cost", "cost_by_item"}
AFTER_A_CHOICE = {
    (): OF_DESIGN | {"objective", "precision", "method", "numerical", "periodic_is_safer"},
    ("other_schedule",): OF_DESIGN | {"objective", "precision", "method", "numerical"},
    ("process",): {"alpha", "gamma", "power", "unit_spread"},
    ("life",): {"low", "high", "precision", "standard_error"},
}
# Where units differ the duration is searched for, so the plan was not exact, as it claimed to be.
NOT_EXACT = "exact search over whole numbers", "numerical search for the duration"
NEEDS_THE_BOOK = ("gdt.book", "gdt.widgets")  # a plain install lacks what these import
ESTIMATES = {"alpha", "noise", "start", "threshold", "quantile"}
PRECISIONS = {"objective", "precision", "standard_error"}
NEAR_TIE, MOST_GAIN = 5e-3, 2e-2  # README.md gives the reason for each tolerance


def recorded(part):
    return [
        pytest.param(name, value, id=f"{commit} {name}")
        for commit, release in RELEASES.items()
        for name, value in release.get(part, {}).items()
    ]


def assert_takes_the_same_calls(name, before):
    thing = record.look_up(name)
    if before is None:
        return
    now = record.signature(thing)
    # An argument that had to be given may have gained a default.
    eased = [[argument, kind, None] for argument, kind, _ in now]
    assert [each for each in before if each not in now + eased] == [], name
    positional = [each[:2] for each in before if each[1].startswith("POSITIONAL")]
    assert [each[:2] for each in now[: len(positional)]] == positional, name
    added = [each for each in now if each not in before]
    assert all(default or "VAR" in kind for _, kind, default in added), name


@pytest.mark.parametrize("commit", RELEASES)
def test_every_name_is_there_and_takes_the_same_calls(commit):
    names = RELEASES[commit]["names"]
    exported = {name.removeprefix("gdt.") for name in names if re.fullmatch(r"gdt\.\w+", name)}
    assert exported - set(gdt.__all__) == set()
    for name, before in names.items():
        if not name.startswith(NEEDS_THE_BOOK):
            assert_takes_the_same_calls(name, before)


@pytest.mark.parametrize("commit", RELEASES)
def test_what_the_notebooks_import_is_there(commit):
    assert len([record.look_up(name) for name in RELEASES[commit]["notebooks"]]) > 50
    for name, before in RELEASES[commit]["names"].items():
        if name.startswith(NEEDS_THE_BOOK):
            assert_takes_the_same_calls(name, before)


@pytest.mark.parametrize(("command", "before"), recorded("flags"))
def test_every_flag_is_there_with_its_choices(command, before):
    now = record.flags()[command]
    assert set(before) - set(now) == set()
    for flag, choices in before.items():
        assert set(choices or ()) <= set(now[flag] or ()), flag


def test_a_model_of_ones_own_needs_only_five_answers():
    from gdt.model.seam import LOG, Model

    @dataclass(frozen=True, kw_only=True)
    class Lognormal(Model):
        """The logarithm of each interval's rate of wear is normal, with a variance of 1."""

        rate: float
        scales = {"rate": LOG}

        def log_likelihood(self, data):
            misfit = np.log(data.increments / (data.end - data.begin) / self.rate)
            return -(misfit**2).sum(axis=-1) / 2

        def draw(self, rng, blank, runs):
            step = blank.end - blank.begin
            return blank.filled(self.rate * step * rng.lognormal(size=(runs, step.size)))

        def information(self, schedule):
            return (schedule.counts.sum() / self.rate**2 + 0 * schedule.end[..., -1:])[..., None]

        def failed_by(self, time, threshold):
            return ndtr(np.log(self.rate * time / threshold))

    readings = gdt.Readings.from_paths([1, 2], [[1.0, 3.0], [4.0, 12.0]])
    fit = gdt.fit(readings, model=Lognormal(rate=1), warn=False)
    assert fit.process.rate == pytest.approx(64**0.25)  # the geometric mean of 1, 2, 4 and 8
    design = gdt.Design.from_times(units=4, times=[1, 2])
    assert gdt.evaluate(fit, gdt.DOptimality(), design).objective == pytest.approx(
        fit.process.rate**2 / 8
    )


def shape_of(value):
    if isinstance(value, dict):
        return {key: shape_of(each) for key, each in value.items()}
    return [shape_of(each) for each in value] if isinstance(value, list) else type(value)


@dataclass
class Promise:
    """How closely one recorded answer binds a later version."""

    commit: str
    answer: dict

    def tolerance(self, keys):
        noisy = self.answer.get("process", self.answer).get("noise")
        if noisy and keys[-1] in PRECISIONS:
            return {"rel": 1e-2}
        if noisy and self.answer["readings"] and keys[0] != "readings":
            if keys[-1] in ("gamma", "log_likelihood"):  # logarithms
                return {"abs": 1e-3}
            if "checks" in keys:
                return {"rel": 5e-3, "abs": 2e-3}
            if {"intervals", "low", "high", "covariance"} & set(keys):
                return {"rel": 5e-3}
            if keys[-1] in ESTIMATES:
                return {"rel": 1e-3}
        # A numerical search settles its objective more closely than its times.
        return {"rel": 1e-4 if keys[-1] == "times" else 1e-6, "abs": 1e-12}

    def check(self, before, now, keys=()):
        if isinstance(before, dict):
            assert isinstance(now, dict) and set(before) <= set(now), keys
            searched = before.get("numerical") and "groups" in before  # 3b33340 has no groups
            if searched and not self.holds(before["groups"], now["groups"]):
                before = self.beside_the_design(before, now, keys)
            for key in before:
                if key in CORRECTED.get(self.commit, ()) and "checks" not in keys:
                    assert shape_of(now[key]) == shape_of(before[key]), (*keys, key)
                elif "candidates" in self.answer and key in AFTER_A_CHOICE.get(keys, ()):
                    assert before[key] is None or type(now[key]) is type(before[key]), (*keys, key)
                elif key not in WORDS:
                    self.check(before[key], now[key], (*keys, key))
        elif isinstance(before, list):
            assert isinstance(now, list) and len(before) == len(now), keys
            for old, new in zip(before, now, strict=True):
                self.check(old, new, keys)
        elif isinstance(before, float):
            assert now == pytest.approx(before, **self.tolerance(keys)), keys
        elif before == NOT_EXACT[0] and self.answer["process"].get("unit_spread"):
            assert now.endswith(NOT_EXACT[1]), keys
        else:
            assert now == before, keys

    def holds(self, groups, now):
        try:
            self.check(groups, now, ("groups",))
        except AssertionError:
            return False
        return True

    def beside_the_design(self, before, now, keys):
        """Accept a search's other design if it is as good. Return what must still be the same."""
        assert now["objective"] != pytest.approx(before["objective"], rel=1e-10), keys
        slack = max(NEAR_TIE, self.tolerance(("objective",))["rel"])
        for key in ("objective", "precision"):
            assert 1 - MOST_GAIN <= now[key] / before[key] <= 1 + slack, (*keys, key)
        assert now["cost"] <= self.answer["budget"] * (1 + 1e-9), keys
        assert now["units"] == sum(group["units"] for group in now["groups"]), keys
        assert all(set(before["groups"][0]) <= set(group) for group in now["groups"]), keys
        of_design = OF_DESIGN | {"worst_efficiency", *PRECISIONS}
        rest = {key: value for key, value in before.items() if key not in of_design}
        if rest.get("life"):
            assert set(rest["life"]) <= set(now["life"]), keys
            rest["life"] = {key: x for key, x in rest["life"].items() if key not in PRECISIONS}
        return rest


@pytest.mark.parametrize(
    ("commit", "command"),
    [
        pytest.param(commit, command, id=f"{commit} {command}")
        for commit, release in RELEASES.items()
        for command in release["answers"]
    ],
)
def test_a_command_gives_the_same_keys_and_numbers(commit, command):
    before = RELEASES[commit]["answers"][command]
    Promise(commit, before).check(before, record.answer(command))


@pytest.mark.parametrize(("name", "command"), recorded("sheets"))
def test_a_command_writes_the_same_sheet(name, command, tmp_path):
    record.answer(command, "--csv", str(tmp_path / name))
    assert (tmp_path / name).read_bytes() == (record.HERE / name).read_bytes()


def test_plain_groups_get_the_same_sheet(tmp_path):
    """No command makes groups that differ only in their times."""
    groups = [gdt.Design.from_times(units=3, times=t) for t in ([168, 336, 900], [500, 1500])]
    process, name = gdt.GammaProcess(alpha=0.03, gamma=-5.3), "sheet_2_plain_empty.csv"
    report = gdt.evaluate(process, gdt.DOptimality(), gdt.Design.from_groups(groups))
    report.save_schedule(tmp_path / name)
    assert (tmp_path / name).read_bytes() == (record.HERE / name).read_bytes()


def rows_of(name):
    return list(csv.reader((record.HERE / name).read_text().splitlines()))


def test_a_filled_in_sheet_of_version_1_opens_whole():
    header, *rows = rows_of("sheet_1_filled.csv")
    cells = np.array(rows, dtype=float)
    readings = gdt.read_readings(record.HERE / "sheet_1_filled.csv")
    assert list(readings.labels) == header[2:]
    for (_, times, wear), column in zip(readings.paths(), cells[:, 2:].T, strict=True):
        assert times.tolist() == cells[:, 1].tolist()
        assert wear == pytest.approx(column)


@pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")  # no unit is broken at time 0
@pytest.mark.parametrize("kind", ["plain", "accelerated", "two_stresses", "stepped", "destructive"])
def test_a_filled_in_sheet_of_version_2_opens_whole(kind):
    header, *rows = rows_of(f"sheet_2_{kind}_filled.csv")
    assert [header, *([*row[:-1], ""] for row in rows)] == rows_of(f"sheet_2_{kind}_empty.csv")
    readings = gdt.read_readings(record.HERE / f"sheet_2_{kind}_filled.csv")
    assert readings.destructive == (kind == "destructive")

    later = [row for row in rows if float(row[2]) > 0]  # every unit starts from 0
    cells = np.array([row[2:] for row in later], dtype=float)
    assert [readings.labels[unit] for unit in readings.unit] == [row[1] for row in later]
    assert readings.end.tolist() == cells[:, 0].tolist()
    assert np.concatenate([wear[1:] for *_, wear in readings.paths()]) == pytest.approx(
        cells[:, -1]
    )
    if kind in ("plain", "destructive"):
        assert readings.stress is None
    else:
        assert readings.stress.tolist() == cells[:, 1:-1].tolist()
