"""Several files are fitted together, and a part-filled sheet is seen to be of a running test."""

import re
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import gdt
from gdt.lab.inference.diagnostics import between_files
from tests.lab.cli.sheets import DESIGNS, fill, rows_of, write

pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")
PRICES = "--budget 3000 --unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168"


@pytest.fixture
def sheet(run):
    def sheet(name, kind="plain", **filling):
        run(f"evaluate {DESIGNS[kind]} --time-unit hours --csv {name}")
        fill(name, **filling)
        return name

    return sheet


def by_scipy(*files):
    """The highest log-likelihood of the paper's model, from the cells of plain sheets."""
    tables = [np.array(rows_of(file)[1:], dtype=float) for file in files]

    def cost(x):
        each = [(np.diff(t[:, 2:], axis=0), np.diff(t[:, 1:2], axis=0)) for t in tables]
        a, scale = np.exp(x)
        return -sum(stats.gamma.logpdf(z, a * d, scale=scale).sum() for z, d in each)

    return -optimize.minimize(cost, [-3.5, -1.8], method="BFGS").fun


def test_two_files_give_the_fit_and_the_test_that_scipy_does(sheet, run):
    files = sheet("a.csv"), sheet("b.csv", seed=1)
    answer = run("fit a.csv --threshold 20 b.csv --json")
    assert answer["readings"]["units"] == 12  # the same six names, twice
    assert answer["log_likelihood"] == pytest.approx(by_scipy(*files), abs=1e-6)
    fit = gdt.fit(gdt.read_readings(files), warn=False)
    ratio = 2 * (sum(map(by_scipy, files)) - by_scipy(*files))
    assert between_files.compare(fit.estimation).statistic == pytest.approx(ratio, abs=1e-5)
    assert "no sign that they disagree" in str(fit) and fit.data.labels[6] == "b.csv: unit 1"


@pytest.mark.parametrize(
    ("kind", "flags"),
    [*((kind, "") for kind in DESIGNS), ("plain", "--units-differ"), ("plain", "--path power")],
)
def test_files_that_disagree_are_named_with_their_lives(kind, flags, sheet):
    files = [sheet("a.csv", kind), sheet("b.csv", kind, seed=1, drift=0.015)]
    options = {"units_differ": "differ" in flags, "path": "power" if "power" in flags else "linear"}
    fit = gdt.fit(gdt.read_readings(files, start=0), warn=False, **options)
    trust = fit.trust(threshold=20)
    assert "the files disagree" in trust.line
    alone = gdt.fit(gdt.read_readings("b.csv", start=0), warn=False, **options)
    shown = re.search(r"([\d,.]+) hours by b.csv", " ".join(trust.warnings))[1]
    assert float(shown.replace(",", "")) == pytest.approx(alone.process.quantile(20, 0.1), rel=2e-3)


def test_a_file_too_small_for_the_model_is_still_compared(sheet):
    files = [sheet("a.csv"), sheet("b.csv", until=168, seed=1, drift=0.02)]
    fit = gdt.fit(gdt.read_readings(files), path="power", warn=False)
    assert "The files disagree" in fit.warnings[0]


def test_a_sheet_beside_a_pilot_needs_none_of_its_options(sheet, run):
    stress = "--stress DegreesC --time-column hours --link arrhenius --use 40"
    readings = run(f"fit ovens.csv {sheet('b.csv', 'accelerated')} {stress} --json")["readings"]
    assert readings["units"] == 18 + 6
    chosen = gdt.read_readings([sheet("c.csv"), sheet("d.csv", seed=1)], select="c.csv:1-2,4")
    assert chosen.labels[2:4] == ("c.csv: unit 4", "d.csv: unit 1") and len(chosen.labels) == 9


def test_units_of_time_are_made_the_same():
    def read(*headings):
        bodies = ["0,0,0\n24,1.1,0.7\n48,1.9,2.0\n", "0,0,0\n1,0.8,1.3\n3,3.1,2.9\n"]
        return gdt.read_readings(
            [StringIO(f"{x},A,B\n{body}") for x, body in zip(headings, bodies, strict=True)]
        )

    both = read("hours", "days")
    assert both.time_unit == "hours" and both.end[-2:] == pytest.approx([24, 72])
    assert "file 1 names no unit of time" in read("time", "days").notes[-1]
    with pytest.raises(ValueError, match="file 2 in cycles"):
        read("hours", "cycles")


def test_the_advice_on_a_slip_names_it_as_its_own_file_does(sheet, run):
    header, *rows = rows_of(sheet("b.csv", seed=1))
    rows = [[row[0], float(row[1]) / 24, *row[2:]] for row in rows]
    rows[-1][-1] = 60
    write("b.csv", [[header[0], "time (days)", *header[2:]], *rows])
    readings = gdt.read_readings([sheet("a.csv"), "b.csv"])
    warnings = " ".join(gdt.fit(readings, warn=False).trust(threshold=20).warnings)
    assert 'leave_out="b.csv: unit 6=40"' in warnings
    rest = gdt.read_readings(["a.csv", "b.csv"], leave_out="b.csv: unit 6=40")
    assert rest.increments == pytest.approx(readings.increments[:-1], rel=1e-12)
    assert "a.csv: unit 6" in run("fit a.csv b.csv --leave-out 'unit 6'", 1)


def test_noise_and_an_unknown_start_in_one_file_hold_for_all(sheet):
    rows = rows_of(sheet("b.csv", seed=1))
    rows[3][2] = f"{float(rows[2][2]) - 0.05:.9f}"
    write("b.csv", rows)
    both = gdt.read_readings([sheet("a.csv"), "b.csv"], noise="auto")
    assert both.noise == "estimate" and both.increments.min() < 0
    Path("late.csv").write_text("weeks,strength\n30,60.1\n30,57.2\n30,63.9\n")
    both = gdt.read_readings(["late.csv", "bonds.csv"], layout="destructive")
    assert not both.start_known and np.ptp(both.start) == 0
    assert (both.start[0] - both.increments[:3]) == pytest.approx([60.1, 57.2, 63.9])


def test_files_that_cannot_be_joined_are_refused(sheet, run):
    sheet("a.csv")
    assert "same readings" in run("fit a.csv ./a.csv", 1)
    assert "pilot.csv is falling" in run("fit a.csv pilot.csv", 1)
    assert "b.csv has one stress" in run(f"fit a.csv {sheet('b.csv', 'accelerated')}", 1)
    assert "c.csv breaks its units" in run(f"fit a.csv {sheet('c.csv', 'destructive')}", 1)
    assert "In none.csv: Cannot read" in run("fit a.csv none.csv", 1)
    assert "already an input" in run(f"plan pilot.csv a.csv {PRICES} --csv a.csv --overwrite", 1)


@pytest.mark.parametrize("kind", ["plain", "accelerated", "destructive"])
def test_a_running_test_gets_the_margin_of_its_whole_design(kind, sheet, run):
    sheet("a.csv", kind, until=336)
    design = DESIGNS[kind][DESIGNS[kind].index("--units") :]
    answer = run(f"evaluate a.csv --start 0 --threshold 20 {design} --json")
    (warning,) = [x for x in answer["warnings"] if "still running" in x]
    shown = re.search(r"end at 960 hours.* ±([\d.]+)%", warning)[1]
    assert float(shown) == pytest.approx(100 * answer["life"]["precision"], rel=0.04)  # two digits
    assert not any("missed" in note for note in answer["readings"]["notes"])


def test_a_plan_says_that_it_buys_a_new_test(sheet, run):
    text = run(f"plan {sheet('a.csv')} {sheet('b.csv', until=336, seed=1)} --threshold 20 {PRICES}")
    assert "b.csv is of a test that is still running. This plan is for a new test" in text
    alone, together = map(
        float, re.search(r"±(\S+)%, and with the other .* ±(\S+)%", text).groups()
    )
    assert together == pytest.approx(alone / 2**0.5, rel=0.05)  # two tests of the same design


def test_a_unit_that_left_does_not_make_a_test_run_on(sheet):
    rows = rows_of(sheet("a.csv"))
    rows[-1][-1] = rows[-2][-1] = ""
    write("a.csv", rows)
    assert gdt.read_readings("a.csv").running is None
    rows[-1][2:] = [""] * 6
    write("a.csv", rows)
    sizes = {x.duration: x.units for x in gdt.read_readings("a.csv").running.groups}
    assert sizes == {960: 5, 168: 1}
