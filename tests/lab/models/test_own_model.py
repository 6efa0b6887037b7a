"""A model defined outside the package gets everything, from the five answers that it gives."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats
from scipy.special import log_ndtr, ndtr

import gdt
from gdt.lab.inference.units import failures
from gdt.lab.models.base import Model
from gdt.lab.models.design_rules import DesignRules
from gdt.lab.models.estimator import Estimator
from gdt.lab.models.gamma.process import as_model
from gdt.lab.models.parameters import LOG, Scale
from gdt.lab.models.quantiles import Quantiles
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import Schedule
from gdt.lab.models.stress import Link, Stress
from gdt.lab.plots.fit import paths
from gdt.lab.plots.groups import life_against_stress
from gdt.lab.reports.pilot import worst_case_of


@dataclass(frozen=True, kw_only=True)
class InverseGaussian(Model):
    """Increments with mean drift·Δt and shape steadiness·Δt²."""

    drift: float
    steadiness: float
    scales = {"drift": LOG, "steadiness": LOG}

    def log_likelihood(self, data):
        z, step = data.increments, data.end - data.begin
        misfit = self.steadiness * (z / self.drift - step) ** 2 / z
        return (np.log(self.steadiness * step**2 / (2 * np.pi * z**3)) - misfit).sum(axis=-1) / 2

    def draw(self, rng, blank, runs):
        step = blank.end - blank.begin
        size = runs, step.size
        return blank.filled(rng.wald(self.drift * step, self.steadiness * step**2, size))

    def information(self, schedule):
        on_drift = self.steadiness * schedule.end[..., -1:] / self.drift**3
        on_steadiness = schedule.counts.sum() / (2 * self.steadiness**2) + 0 * on_drift
        return np.concatenate([on_drift, on_steadiness], axis=-1)[..., None] * np.eye(2)

    def failed_by(self, time, threshold):
        root, due = np.sqrt(self.steadiness / threshold), threshold / self.drift
        mirror = 2 * self.steadiness * time / self.drift + log_ndtr(-root * (time + due))
        return ndtr(root * (time - due)) - np.exp(np.minimum(mirror, 0))


TOY = InverseGaussian(drift=0.005, steadiness=2e-4)
PILOT = gdt.Design.from_times(units=10, times=[50, 200, 300, 700, 1000])
LIFE = gdt.VOptimality(threshold=20, p=0.1)
COSTS = gdt.Costs(unit=300, inspection=40, time=1.5, budget=6000)


def law(model, time):
    mean, shape = model.drift * time, model.steadiness * time**2
    return stats.invgauss(mean / shape, scale=shape)


def life_of(model):
    return optimize.brentq(lambda time: law(model, time).sf(20) - 0.1, 100, 1e5, xtol=1e-10)


@pytest.fixture(scope="module")
def fit():
    wear = TOY.draw(np.random.default_rng(1), Sample.blank(PILOT), 1).increments.reshape(10, 5)
    readings = gdt.Readings.from_paths(PILOT.times, wear.cumsum(axis=1))
    return gdt.fit(readings, model=InverseGaussian(drift=1, steadiness=1))


def test_it_is_fitted(fit):
    z, step = fit.data.increments, fit.data.end - fit.data.begin
    drift = z.sum() / step.sum()
    steadiness = 1 / np.mean((z / drift - step) ** 2 / z)
    assert fit.process.parameters == pytest.approx((drift, steadiness), rel=1e-8)
    assert fit.log_likelihood == pytest.approx(law(fit.process, step).logpdf(z).sum())
    assert json.loads(json.dumps(fit.to_dict()))["drift"] == fit.process.drift


def test_it_has_intervals(fit):
    life, low, high = fit.quantile(threshold=20)
    assert life == pytest.approx(life_of(fit.process), rel=1e-9)
    error = LIFE.value(fit.process, PILOT) ** 0.5
    assert (high - low) / 2 == pytest.approx(1.96 * error, rel=0.05)
    assert all(low < value < high for value, low, high in fit.intervals().values())
    assert "steadiness" in str(fit) and "10% life" in str(fit.summary(threshold=20))


def test_it_is_simulated():
    design = gdt.Design.from_times(units=60, times=PILOT.times)
    found = gdt.simulate(TOY, design, threshold=20, runs=1000)
    assert list(found.quantities) == ["drift", "steadiness", "quantile"]
    for each in found.quantities.values():
        assert abs(each.variance - each.asymptotic_variance) < 4 * each.variance_error
        assert abs(each.coverage - 0.95) < 4 * each.coverage_error


def test_its_plan_is_that_of_brute_force():
    h = [
        (life_of(TOY.but(**{name: x * 1.0001})) - life_of(TOY.but(**{name: x * 0.9999}))) / 2e-4
        for name, x in TOY.to_dict().items()
    ]
    n, m = np.mgrid[1:20, 1:60].reshape(2, -1)
    duration = (6000 - n * (300 + 40 * m)) / 1.5
    n, m, duration = (x[duration >= 24 * m] for x in (n, m, duration))
    variance = (h[0] ** 2 * TOY.drift / (TOY.steadiness * duration) + 2 * h[1] ** 2 / m) / n
    plan = gdt.optimal_plan(TOY, LIFE, COSTS, min_interval=24, integer=True)
    assert plan.objective == pytest.approx(variance.min(), rel=1e-6)
    assert (plan.design.units, plan.design.inspections) == (
        n[variance.argmin()],
        m[variance.argmin()],
    )


def test_it_gets_a_report(fit, tmp_path):
    unsure = gdt.OnAverage(covariance=fit.covariance)
    report = gdt.plan_test(fit, LIFE, COSTS, min_interval=24, uncertainty=unsure)
    assert "the 10% life" in str(report) and json.dumps(report.to_dict(), allow_nan=False)
    time, wear = report.plot(ax=Figure().subplots()).lines[0].get_xydata()[-1]
    assert wear == pytest.approx(law(fit.process, time).median())
    report.save_schedule(tmp_path / "sheet.csv")
    assert "steadiness to within" in str(gdt.evaluate(fit, gdt.DOptimality(), PILOT))
    cheapest = gdt.cheapest_plan(fit, LIFE, COSTS, precision=0.1, min_interval=24)
    assert 0.099 < cheapest.life.precision <= 0.1


def test_it_gets_a_plan_for_the_worst_case():
    unsure = gdt.WorstCase(others={"steadiness": (2e-6, 2e-3)})
    robust = gdt.optimal_plan(TOY, LIFE, COSTS, min_interval=24, uncertainty=unsure)
    cases = [TOY.but(steadiness=x) for x in np.geomspace(2e-6, 2e-3, 9)]
    best = [gdt.optimal_plan(case, LIFE, COSTS, min_interval=24) for case in cases]

    def worst(design):
        return min(plan.objective / LIFE.value(plan.process, design) for plan in best)

    assert worst(robust.design) == pytest.approx(robust.worst_efficiency, rel=1e-6)
    assert worst(robust.design) > max(worst(plan.design) for plan in best)


@pytest.mark.parametrize(
    ("ranges", "remedy"),
    [
        ({"alpha": (1, 2)}, "choose from drift, steadiness"),
        ({"others": {"title": (1, 2)}}, "choose from drift, steadiness"),
        ({"others": {"drift": (0, 1)}}, "above 0"),
        ({"others": {"drift": (2, 1)}}, "low, high"),
        ({"others": [1, 2]}, "a dict"),
        ({"alpha": (1, 2), "others": {"alpha": (1, 3)}}, "two ranges"),
    ],
)
def test_its_ranges_are_checked(ranges, remedy):
    with pytest.raises(ValueError, match=remedy):
        gdt.optimal_plan(TOY, LIFE, COSTS, min_interval=24, uncertainty=gdt.WorstCase(**ranges))


def test_it_gets_a_sensitivity_table():
    true = TOY.but(steadiness=2e-6)
    options = {"min_interval": 24, "steadiness_sd": 2e-4, "drift_sd": 0.002, "steps": (0, 1)}
    table = gdt.sensitivity_table(true, LIFE, COSTS, **options)
    best, mistaken = (
        gdt.optimal_plan(model, LIFE, COSTS, min_interval=24)
        for model in (true, true.but(steadiness=2.02e-4))
    )
    assert table.columns.name == "drift error (sd)" and table.loc[1, 0] < 0.95
    assert table.loc[1, 0] == pytest.approx(best.objective / LIFE.value(true, mistaken.design))
    with pytest.raises(ValueError, match="two of drift_sd, steadiness_sd"):
        gdt.sensitivity_table(TOY, LIFE, COSTS, alpha_sd=1, **options)


def test_it_has_no_gauge_and_says_so():
    with pytest.raises(ValueError, match="no gauge"):
        gdt.optimal_plan(TOY, LIFE, COSTS, min_interval=24, resolution=0.1)


def test_a_model_can_refuse_a_kind_of_test_before_any_search():
    class NoBreaking(DesignRules):
        def require_suited(self, design):
            if design.destructive:
                raise ValueError("These units cannot be broken.")

    class Unbreakable(InverseGaussian):
        design_rules = property(NoBreaking)

        def information(self, schedule):
            pytest.fail("the search began")

    with pytest.raises(ValueError, match="cannot be broken"):
        gdt.optimal_plan(
            Unbreakable(**TOY.to_dict()), LIFE, COSTS, min_interval=24, destructive=True
        )


@pytest.mark.parametrize(
    "option",
    [{"path": "power"}, {"units_differ": True}, {"noise": 0.1}]
    + [{"link": "power"}, {"use": 40}, {"stress_on": "size"}],
)
def test_the_gamma_processs_options_are_refused_beside_it(fit, option):
    with pytest.raises(ValueError, match=f"its own form; leave out {min(option)}"):
        gdt.fit(fit.data, model=TOY, **option)


def test_a_checks_advice_can_be_followed_from_a_gamma_process_given_as_the_model():
    curved, times = gdt.GammaProcess(alpha=5, gamma=0, power=0.5), [1, 2, 4, 8]
    readings = gdt.Readings.from_paths(times, curved.sample_paths(times, units=9, seed=0))
    straight = curved.but(power=None)
    assert 'Try path="power"' in gdt.fit(readings, model=straight, warn=False).warnings[0]
    with pytest.raises(ValueError, match="or leave out model"):
        gdt.fit(readings, model=straight, path="power")
    assert gdt.fit(readings, path="power").warnings == ()


def test_the_noise_of_the_readings_is_not_ignored(fit):
    with pytest.raises(ValueError, match="this model has none"):
        gdt.fit(replace(fit.data, noise=0.1), model=TOY)


@dataclass(frozen=True, kw_only=True)
class Heated(InverseGaussian):
    """Heat speeds up its clock. The coefficient has a name and a place of its own."""

    energy: float
    scales = {"energy": Scale(link=Link("arrhenius", 40)), **InverseGaussian.scales}
    pace = "drift"

    def steps(self, rows):
        x = self.links[0].scaled(rows.stress[..., 0])
        return np.broadcast_arrays((rows.end - rows.begin) * np.exp(self.energy * x), x)

    def log_likelihood(self, data):
        return law(self, self.steps(data)[0]).logpdf(data.increments).sum(axis=-1)

    def draw(self, rng, blank, runs):
        step = self.steps(blank)[0]
        size = runs, step.size
        return blank.filled(rng.wald(self.drift * step, self.steadiness * step**2, size))

    def information(self, schedule):
        step, x = self.steps(schedule.singly())
        mean = np.stack(np.broadcast_arrays(x, 1 / self.drift, 0), axis=-1)
        shape = np.stack(np.broadcast_arrays(2 * x, 0, 1 / self.steadiness), axis=-1)
        weight = (self.steadiness * step / self.drift)[..., None]
        return (weight * mean).swapaxes(-1, -2) @ mean + shape.swapaxes(-1, -2) @ shape / 2


HOT = Heated(drift=0.001, steadiness=1e-5, energy=0.4)
OVENS = gdt.Design.equal_split(units=12, times=[50, 200, 300, 700], stress_levels=[60, 80, 100])


def factor(model, celsius):
    return np.exp(model.energy * 11604.518 * (1 / 313.15 - 1 / (celsius + 273.15)))


@pytest.fixture(scope="module")
def heated():
    blank = Sample.blank(OVENS)
    wear = blank.running(HOT.draw(np.random.default_rng(1), blank, 1).increments[0])
    columns = {"unit": blank.unit, "time": blank.end, "reading": wear, "oven": blank.stress[:, 0]}
    return gdt.fit(gdt.read_readings(pd.DataFrame(columns), stress="oven", start=0), model=HOT)


def test_under_stress_it_has_factors_and_counts_its_failures(heated):
    model = heated.process
    factors = heated.acceleration_factors()
    low, high = (factor(model.but(energy=x), 100) for x in heated.intervals()["energy"][1:])
    assert factors[(100,)] == pytest.approx((factor(model, 100), low, high))
    assert "activation energy" in str(heated) and json.dumps(heated.to_dict())
    expected = np.mean([law(model, 700 * factor(model, x)).sf(4) for x in (60, 80, 100)])
    assert failures(heated, 4)["fitted"] == pytest.approx(expected)


def test_under_stress_it_is_drawn(heated):
    model = heated.process
    time, wear = paths(heated, ax=Figure().subplots()).lines[-1].get_xydata()[-1]
    assert wear == pytest.approx(law(model, time * factor(model, 100)).median())
    curve = life_against_stress(heated, threshold=20, ax=Figure().subplots()).lines[0]
    levels, lives = curve.get_data()
    assert lives == pytest.approx(life_of(model) / factor(model, levels))


def test_under_stress_it_is_planned_and_warned_of_its_wear(heated):
    options = {"min_interval": 24, "stress_range": (60, 100)}
    report = gdt.plan_test(heated, LIFE, COSTS, **options)
    wear = law(heated.process, report.design.duration * factor(heated.process, 100)).median()
    assert f"median wear reaches {wear:.3g}" in str(report)
    by_role, by_name = (
        gdt.optimal_plan(HOT, LIFE, COSTS, uncertainty=gdt.WorstCase(**ranges), **options)
        for ranges in ({"acceleration": (0.3, 0.5)}, {"others": {"energy": (0.3, 0.5)}})
    )
    assert by_role.worst_efficiency == by_name.worst_efficiency < 0.99


def test_the_pilots_intervals_give_a_range_for_each_of_its_parameters(heated):
    ranges = worst_case_of(heated, 0.9, {"acceleration": (0.3, 0.5)}).ranges(heated.process)
    intervals = {name: x[1:] for name, x in heated.intervals(level=0.9).items()}
    assert ranges == intervals | {"energy": (0.3, 0.5)}


class Described(Heated):
    def to_dict(self):
        return {**super().to_dict(), "link": "its own words"}


def test_under_stress_its_sheet_claims_no_gamma_process(tmp_path):
    gdt.evaluate(Described(**HOT.to_dict()), LIFE, OVENS).save_schedule(tmp_path / "sheet.csv")
    assert "stress (planned)" in pd.read_csv(tmp_path / "sheet.csv")


def test_a_sheets_link_does_not_bring_in_rivals_of_another_family(heated):
    sheet = replace(heated.data, _planned={"link": ["power"], "use": (40,), "stress_on": "clock"})
    assert gdt.fit(sheet, model=HOT).warnings == ()
    assert gdt.fit(sheet, warn=False).warnings


class Blind(gdt.GammaProcess):
    def information(self, schedule):
        return super().information(schedule) * np.diag([1e-3, 1])


class Saturating(InverseGaussian):
    """Its information is no sum over intervals: it peaks where the whole test lasts 300."""

    def information(self, schedule):
        return super().information(schedule) / (1 + (schedule.end[..., -1:, None] / 300) ** 4)


def test_changing_the_information_moves_the_plan():
    usual, blind = (
        gdt.optimal_plan(kind(alpha=0.03, gamma=-5.3), LIFE, COSTS, min_interval=24, integer=True)
        for kind in (gdt.GammaProcess, Blind)
    )
    assert blind.numerical and blind.design.inspections > 5 * usual.design.inspections
    assert blind.objective < LIFE.value(blind.process, usual.design) / 2


def test_the_search_takes_the_information_of_the_whole_design():
    model, criterion = Saturating(**TOY.to_dict()), gdt.DOptimality()
    costs = gdt.Costs(unit=1, inspection=0, time=0, budget=5)
    options = {"min_interval": 24, "max_duration": 2000, "integer": True}
    best = min(
        criterion.value(model, gdt.Design.periodic(units=5, inspections=m, duration=duration))
        for m in range(1, 20)
        for duration in 24 * m * np.geomspace(1, 4, 40)
    )
    assert gdt.optimal_plan(model, criterion, costs, **options).objective == pytest.approx(best)


@pytest.mark.parametrize("power", [None, 0.7])
@pytest.mark.parametrize("spread", [None, 0.3])
def test_the_gamma_processs_short_cuts_agree_with_the_general_route(power, spread):
    process = as_model(gdt.GammaProcess(alpha=0.1, gamma=-4, power=power, unit_spread=spread))
    for name, arguments in [("life", (20, 0.1)), ("wear", (500.0, 0.9))]:
        general = getattr(Quantiles(process), name)(*arguments)
        assert getattr(process.quantiles, name)(*arguments) == pytest.approx(general, rel=1e-10)
    general = Quantiles(process).life_gradient(20, 0.1)
    assert process.quantile_gradient(20, 0.1) == pytest.approx(general, rel=1e-6)
    batch = process.at(process.point()[None])
    general = Quantiles.with_life(batch.quantiles, 900, 20, 0.1).gamma
    assert batch.quantiles.with_life(900, 20, 0.1).gamma == pytest.approx(general, rel=1e-10)
    data = process.reduce(process.draw(np.random.default_rng(0), Sample.blank(PILOT), 5))
    assert process.estimator.estimate(data) == pytest.approx(
        Estimator(process).estimate(data), abs=1e-6
    )


def test_its_short_cuts_under_stress_agree_with_the_general_route():
    heat = {"acceleration": 0.4, "link": "arrhenius", "use": 40}
    process = gdt.GammaProcess(alpha=0.1, gamma=-4, power=0.7, **heat)
    asked = np.array([90.0]), 20, 0.1
    assert process.stress.life_at(*asked) == pytest.approx(Stress(process).life_at(*asked))
    stepped = Schedule.ending(np.array([100.0, 300.0]), None, np.array([[60.0], [90.0]]))
    assert process.stress.wear_under(stepped)[1] == pytest.approx(
        Stress(process).wear_under(stepped)[1]
    )


def test_groups_share_the_time_and_add_their_information():
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3, unit_spread=0.2)
    groups = [
        gdt.Design.periodic(units=n, inspections=m, duration=300 * m) for n, m in [(90, 1), (50, 4)]
    ]
    design = gdt.Design.from_groups(groups)
    assert (design.units, design.duration, design.groups) == (140, 1200, tuple(groups))
    assert COSTS.of(design) == 140 * 300 + 290 * 40 + 1200 * 1.5
    total = sum(gdt.fisher_information(process, group) for group in groups)
    assert gdt.fisher_information(process, design) == pytest.approx(total)
    life = gdt.simulate(process, design, threshold=20, runs=500)["quantile"]
    assert abs(life.variance - life.asymptotic_variance) < 4 * life.variance_error
    with pytest.raises(ValueError, match="take one of its groups"):
        _ = design.blocks
