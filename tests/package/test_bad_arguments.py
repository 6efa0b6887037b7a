"""Whatever is given to a stable function, it answers or refuses in its own words."""

import inspect
import math
import traceback
from pathlib import Path

import gdt.plots.fit as plots
import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pytest

import gdt
from gdt import theorems

PACKAGE = Path(gdt.__file__).parent
PILOT = Path(__file__).parents[2] / "data" / "simulated_pilot.csv"

PROCESS = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
STRESS = {"acceleration": 0.6, "link": "arrhenius", "use": 40}
HOT = gdt.GammaProcess(alpha=0.002, gamma=-9, **STRESS)
LIFE = gdt.VOptimality(threshold=0.5, p=0.1)
COSTS = gdt.Costs(unit=0.03, inspection=0.0019, time=0.0027)
DESIGN = gdt.Design.periodic(units=10, inspections=4, duration=100)
READINGS = gdt.Readings.from_paths([1, 2, 3], [[1.2, 2.0, 3.9], [0.7, 2.4, 3.1], [1.6, 2.5, 3.4]])
FIT = gdt.fit(READINGS, warn=False)
REPORT = gdt.plan_test(PROCESS, LIFE, COSTS, min_interval=5)

# A right value for each argument that has no default.
RIGHT = {
    **dict.fromkeys(["process", "source"], PROCESS),
    **dict.fromkeys(["design", "reference"], DESIGN),
    **dict.fromkeys(["data", "readings"], READINGS),
    **dict.fromkeys(["alpha", "gamma", "shape", "rate", "unit", "inspection", "x"], 1),
    **dict.fromkeys(["units", "inspections", "size", "min_interval", "t", "interval"], 5),
    **dict.fromkeys(["duration", "time", "level", "threshold", "fails_at"], 80),
    **dict.fromkeys(["p", "probability", "resolution", "precision"], 0.4),
    **{"criterion": LIFE, "costs": COSTS, "fit": FIT, "groups": [DESIGN], "y": -0.3},
    **{"times": [1, 2], "paths": [[1, 2], [1, 3]], "covariance": np.eye(2), "schedule": "periodic"},
}
# Calls that need more than those.
CALLS = {
    gdt.GammaProcess: STRESS,
    gdt.IntervalSums: {"begin": [0], "end": [1], "count": [3], "total": [3], "log_total": [-1]},
    gdt.Lives: {"lives": {0.1: 3000, 0.5: 4000}},
    gdt.cheapest_plan: {"precision": 0.4},
    gdt.demonstrate: {"source": FIT, "require": 2, "threshold": 5},
    gdt.WorstCase: {"alpha": (0.01, 0.1)},
    gdt.evaluate: {"costs": COSTS, "min_interval": 5},
    gdt.precision_curve: {"budgets": [1]},
    gdt.read_readings: {"source": PILOT},
    gdt.save_report: {"result": FIT, "path": "page.html"},
    gdt.sensitivity_table: {"alpha_sd": 0.01, "gamma_sd": 0.1, "steps": [0], "min_interval": 5},
    gdt.simulate: {"runs": 5},
    theorems.free_inspection_design: {"costs": gdt.Costs(unit=0.03, inspection=0, time=0.0027)},
    FIT.anderson_darling: {"runs": 20},
    REPORT.save_schedule: {"path": "sheet.csv", "overwrite": True},
}
RESULTS = {"Design", "Fit", "Plan", "Readings", "Report", "Simulation"}  # not made directly
METHODS = {
    "from_shape_rate clock mean variance lifetime min_interval": PROCESS,
    "sample_paths sample_log_increments": PROCESS,
    "acceleration_factor at_stress": HOT,
    "cdf sf pdf ppf quantile_gradient": PROCESS.lifetime(1),
    "periodic aperiodic from_times broken_at equal_split from_groups": gdt.Design,
    "from_paths threshold": READINGS,
    "from_readings": gdt.IntervalSums,
    "intervals quantile threshold summary to_dict": FIT,
    "of by_item": COSTS,
    "value": LIFE,
}
STABLE = [
    *(getattr(gdt, name) for name in gdt.__all__ if name not in RESULTS),
    *(getattr(theorems, name) for name in theorems.__all__),
    *(getattr(owner, name) for names, owner in METHODS.items() for name in names.split()),
    plots.paths,
    plots.probability,
    REPORT.plot,
    gdt.precision_curve(PROCESS, LIFE, COSTS, min_interval=5, budgets=[1]).plot,
]
CALLS = {x: {} for x in STABLE if not (isinstance(x, type) and issubclass(x, Exception))} | CALLS
WRONG = [None, "text", math.nan, -1, [], [[1, 2], [3]], FIT, np.array([1.0, 2.0])]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
def test_no_other_librarys_error_comes_through(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    every = inspect.signature(call).parameters.values()
    named = [x for x in every if x.kind != x.VAR_KEYWORD and x.name[0] != "_"]
    needed = [x.name for x in named if x.default is x.empty and x.name not in CALLS[call]]
    right = {name: RIGHT[name] for name in needed} | CALLS[call]
    call(**right)
    leaks = []
    for argument in named:
        for wrong in WRONG + [10**400] * (argument.name != "runs"):  # those would be run
            try:
                call(**right | {argument.name: wrong})
            except Exception as error:
                last = traceback.extract_tb(error.__traceback__)[-1]
                ours = PACKAGE in Path(last.filename).parents and last.line.startswith("raise")
                if not (ours and isinstance(error, ValueError)):
                    leaks.append((argument.name, type(wrong).__name__, repr(error)))
    plt.close("all")
    assert leaks == []


@pytest.mark.parametrize("no", ["no", "False", "0"])
def test_a_no_in_words_does_not_overwrite(no, tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("readings")
    with pytest.raises(ValueError, match=r"overwrite is .*True or False"):
        REPORT.save_schedule(sheet, overwrite=no)
    assert sheet.read_text() == "readings"


@pytest.mark.parametrize(
    "call",
    [
        lambda x: gdt.read_readings(PILOT, pool=x),
        lambda x: gdt.fit(READINGS, warn=x),
        lambda x: FIT.quantile(threshold=5, fixed_level=x),
        lambda x: gdt.Design.equal_split(units=4, times=[1, 2], destructive=x),
        lambda x: gdt.simulate(PROCESS, DESIGN, runs=5, resolution=1e-3, rounded=x),
        lambda x: theorems.fixed_duration_design(units=1, duration=9, min_interval=2, integer=x),
    ],
)
def test_no_switch_takes_a_no_for_a_yes(call):
    with pytest.raises(ValueError, match="True or False"):
        call("no")
    assert str(call(0)) == str(call(False))


def test_omega_keeps_its_limit_however_large_the_shape():
    assert theorems.omega([1e20, 1e200, math.inf]) == pytest.approx(-2 / 3, rel=1e-14)


@pytest.mark.parametrize("more", [{}, {"noise": 0.1}, {"unit_spread": 0.2}])
def test_a_likelihood_that_overflows_is_refused(more):
    steep = gdt.GammaProcess(alpha=0.03, gamma=-5.3, power=120, **more)
    with pytest.raises(ValueError, match="likelihood is out of range"):
        gdt.log_likelihood(steep, gdt.read_readings(PILOT))


def test_a_likelihood_is_never_infinitely_good():
    steep = gdt.GammaProcess(alpha=0.03, gamma=-5.3, power=50, unit_spread=0.2)
    with pytest.raises(ValueError, match="likelihood is out of range"):
        gdt.log_likelihood(steep, gdt.read_readings(PILOT))


def test_a_noise_too_large_to_square_is_refused():
    with pytest.raises(ValueError, match=r"noise is .*standard deviation"):
        gdt.fit(READINGS, noise=1e300)


@pytest.mark.parametrize("steps", [{0, 1}, {0: "none", 1: "one"}.keys(), range(2)])
def test_steps_may_be_any_collection_of_numbers(steps):
    given = CALLS[gdt.sensitivity_table] | {"steps": steps}
    table = gdt.sensitivity_table(PROCESS, gdt.DOptimality(), COSTS, **given)
    listed = gdt.sensitivity_table(PROCESS, gdt.DOptimality(), COSTS, **given | {"steps": [0, 1]})
    assert table.equals(listed)


@pytest.mark.parametrize("level", [1e-300, 1e-9, 1e-4])
def test_an_interval_closes_on_the_estimate_as_its_level_goes_to_0(level):
    for value, low, high in [
        *FIT.intervals(level=level).values(),
        FIT.quantile(threshold=5, level=level),
    ]:
        assert low <= value <= high and high - low < max(level, 1e-7) * 3 * max(abs(value), 1)


@pytest.mark.parametrize("level", [1e-300, 0.95, 1 - 2**-53])
def test_a_precision_is_right_at_any_level(level):
    life = gdt.plan_test(PROCESS, LIFE, COSTS, min_interval=5, level=level).life
    errors = life.precision * life.quantile / life.standard_error
    assert float(mpmath.erf(errors / 2**0.5)) == pytest.approx(level, rel=1e-12, abs=0)
    assert float(mpmath.erfc(errors / 2**0.5)) == pytest.approx(1 - level, rel=1e-12, abs=0)


def test_a_life_too_short_to_square_has_an_interval():
    far, near = (FIT.quantile(threshold=0.1, p=p) for p in (1e-200, 1e-100))
    assert np.multiply(far, 1e100) == pytest.approx(near, rel=1e-4, abs=0)  # it goes as p


def test_more_units_than_numpy_can_count():
    few, many = (gdt.Design.equal_split(units=n, times=[1, 2]) for n in (1, 10**30))
    assert 1e30 * LIFE.value(PROCESS, many) == pytest.approx(LIFE.value(PROCESS, few))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"stress_range": [(60, 90), (1, 2)]}, "stress_range is .*the lowest and the highest"),
        ({"time_step": 1e-17}, "too fine to matter.*leave it out"),
    ],
)
def test_a_refused_plan_names_the_argument_at_fault(more, words):
    with pytest.raises(ValueError, match=words):
        gdt.plan_test(HOT, LIFE, COSTS, **{"min_interval": 5, "stress_range": (60, 90)} | more)


def test_a_resolution_too_large_to_square_is_refused():
    with pytest.raises(ValueError, match=r"resolution is .*step to which the gauge rounds"):
        gdt.fit(READINGS, noise=0.1, resolution=1e300)


def test_false_leaves_the_encoding_to_be_found():
    assert gdt.read_readings(PILOT, encoding=False).to_dict() == gdt.read_readings(PILOT).to_dict()


@pytest.mark.parametrize(("label", "shown"), [("a", ["a"]), (["a"], ["a"]), (False, None)])
def test_a_curves_label_goes_to_matplotlib_as_given(label, shown):
    curve = gdt.precision_curve(PROCESS, LIFE, COSTS, min_interval=5, budgets=[1, 2])
    legend = curve.plot(label=label).get_legend()
    plt.close("all")
    assert (legend and [text.get_text() for text in legend.texts]) == shown
