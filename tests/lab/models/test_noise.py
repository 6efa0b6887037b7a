"""Noise, rounding and limits: the filter against quadrature and simulation, and the fit."""

from io import StringIO

import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from scipy import integrate, special, stats

import gdt
from gdt.lab.inference.diagnostics.checks import true_paths
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.gauge.transitions import kernels
from gdt.lab.models.sample import Sample
from gdt.lab.plots import fit as plots
from tests.oracles import spread as log_uniform

TIMES = np.arange(11.0)
PROCESS = gdt.GammaProcess(alpha=4, gamma=0, noise=0.5)


def simulated(process=PROCESS, units=10, seed=0, times=TIMES):
    """True wear and noisy readings, both from time 0."""
    wear = np.pad(process.sample_paths(times[1:], units=units, seed=seed), ((0, 0), (1, 0)))
    return wear, wear + np.random.default_rng(seed + 1).normal(0, process.noise or 0, wear.shape)


def pilot(*arguments, times=TIMES, **options):
    readings = simulated(*arguments, times=times, **options)[1]
    return gdt.Readings.from_paths(times, readings - readings[:, :1])


def table(times, rows, **options):
    lines = [["time", *(f"u{i + 1}" for i in range(len(rows)))], *zip(times, *rows, strict=True)]
    return gdt.read_readings(StringIO("\n".join(",".join(map(str, x)) for x in lines)), **options)


def over(law, function, *points):
    """E function(Z), through the quantiles of Z, where a small shape has no pole."""
    joints = np.unique(np.clip(law.cdf(points), 0, 1))
    return integrate.quad(lambda u: function(law.ppf(u)), 0, 1, points=joints, limit=200)[0]


@settings(max_examples=25)
@given(log_uniform(0.05, 100), log_uniform(0.01, 5), log_uniform(0.3, 2))
def test_one_reading_against_quadrature(shape, ratio, size):
    noise = ratio * shape**0.5
    process = gdt.GammaProcess(alpha=shape, gamma=np.log(shape), noise=noise)
    y = shape + (size - 1) * np.hypot(shape**0.5, noise) / 2
    y = max(y, -noise)
    for times, path, blur in [([1], [y], noise), ([0, 1], [0, y], noise * 2**0.5)]:
        joints = y + blur * np.array([-7, -3, 0, 3, 7])
        expected = over(stats.gamma(shape), lambda z, s=blur: stats.norm.pdf(y - z, 0, s), *joints)
        found = gdt.log_likelihood(process, gdt.Readings.from_paths(times, [path]))
        assert found == pytest.approx(np.log(expected), abs=1e-3)


@pytest.mark.parametrize("power", [None, 0.6])
@pytest.mark.parametrize("spread", [None, 0.4])
def test_a_path_against_an_average_over_simulated_wear(power, spread):
    """The differences from a noisy start are normal about the wear, and share its error."""
    process, times = (
        PROCESS.but(alpha=0.7, power=power, unit_spread=spread),
        np.array([0, 1, 3, 4.0]),
    )
    readings = pilot(process, 1, times=times)
    wear = process.sample_paths(times[1:], units=4_000_000, seed=5)
    errors = stats.multivariate_normal(readings.increments.cumsum(), 0.25 * (np.eye(3) + 1))
    densities = errors.pdf(wear)
    error = densities.std() / densities.mean() / 2000
    assert error < 0.005
    assert abs(gdt.log_likelihood(process, readings) - np.log(densities.mean())) < 4 * error


@pytest.mark.parametrize("noise", [None, 0.2])
def test_rounding_and_limits_against_simulated_shares(noise):
    process = gdt.GammaProcess(alpha=0.6, gamma=-0.5, noise=noise)
    readings = table([1, 2, 3, 4], [["<1", "1.0", "1.0", ">2"]], start=0)
    wear = process.sample_paths([1, 2, 3, 4], units=2_000_000, seed=1)
    seen = wear + np.random.default_rng(2).normal(0, noise or 0, wear.shape)
    share = np.mean((seen[:, 0] < 1) & (abs(seen[:, 1:3] - 1) < 0.25).all(1) & (seen[:, 3] > 2))
    found = np.exp(gdt.log_likelihood(process, readings, resolution=0.5)) * 0.5**2
    assert found == pytest.approx(share, rel=4 / np.sqrt(2e6 * share))


def test_a_start_below_a_limit_is_anywhere_from_0_to_it():
    process = gdt.GammaProcess(alpha=2, gamma=0)
    readings = table([0, 1, 2], [["<1", "1.5", "2.5"]])
    start = np.random.default_rng(1).random((2_000_000, 1))
    seen = start + process.sample_paths([1, 2], units=2_000_000, seed=2)
    share = np.mean((abs(seen - [1.5, 2.5]) < 0.05).all(axis=1))
    found = np.exp(gdt.log_likelihood(process, readings)) * 0.1**2
    assert found == pytest.approx(share, rel=4 / np.sqrt(2e6 * share))
    assert len(gdt.read_readings(StringIO("t,a\n0,0\n1,<1\n2,3\n3,5.5"), missing="<1").end) == 2


def test_a_lower_reading_after_a_limit_is_no_reversal():
    process = gdt.GammaProcess(alpha=2, gamma=0)
    both, last = (
        table(*x, start=0) for x in [([1, 2, 3], [["<5", "<2", 2.5]]), ([2, 3], [["<2", 2.5]])]
    )
    assert gdt.log_likelihood(process, both) == pytest.approx(
        gdt.log_likelihood(process, last), abs=1e-3
    )
    with pytest.raises(ValueError, match="1 reversal"):
        table([0, 1, 2, 3], [[0, 3, "<2", 4]])


def test_repeated_readings_against_quadrature():
    file = "unit,time,value\na,1,0.7\na,1,1.3\na,1,0.9\nb,1,2.2\n"
    readings = gdt.read_readings(StringIO(file), start=0, noise=0.5)
    assert readings.resolution == 0.1
    law, groups = stats.gamma(4, scale=0.25), [[0.7, 1.3, 0.9], [2.2]]
    each = [over(law, lambda z, y=y: stats.norm.pdf(y, z, 0.5).prod(), 1) for y in groups]
    assert gdt.log_likelihood(PROCESS, readings) == pytest.approx(np.log(each).sum(), abs=1e-4)


def test_repeated_readings_measure_the_noise():
    wear = simulated(units=4, times=TIMES[:4])[0]
    seen = np.repeat(wear, 6, axis=1) + np.random.default_rng(3).normal(0, 0.2, (4, 24))
    with pytest.raises(ValueError, match='noise="estimate"'):
        table(np.repeat(TIMES[:4], 6), seen, layout="across")
    fit = gdt.fit(table(np.repeat(TIMES[:4], 6), seen, layout="across", noise="estimate"))
    pooled = np.sqrt(seen.reshape(16, 6).var(axis=1, ddof=1).mean())
    estimate, low, high = fit.intervals()["noise"]
    assert estimate == pytest.approx(pooled, rel=0.02) and high / low < 1.4


@pytest.mark.parametrize("options", [{}, {"path": "power", "units_differ": True}])
def test_as_the_noise_goes_to_0_the_exact_fit_returns(options):
    readings = pilot(PROCESS.but(noise=0, unit_spread=0.3), 5, times=TIMES[:5])
    exact = gdt.fit(readings, warn=False, **options)
    fits = [gdt.fit(readings, noise=noise, warn=False, **options) for noise in (1e-2, 1e-3, 1e-7)]
    gaps = np.abs([np.subtract(fit.process.point(), exact.process.point()) for fit in fits]).max(1)
    assert gaps[1] < gaps[0] / 20 + 1e-4 and gaps[2] < 1e-4
    assert fits[2].log_likelihood == pytest.approx(exact.log_likelihood, abs=1e-4)
    assert gdt.fit(readings, noise=0, warn=False, **options).log_likelihood == exact.log_likelihood


@pytest.mark.parametrize(
    ("name", "start", "expected", "height"),
    [
        ("Lithium-ion batteries.csv", None, (0.02317, -8.49497, 0.005064), 448.315),
        ("interial_navigition.csv", 0, (0.14121, -2.87350, 0.052599), 23.786),
    ],
)
def test_the_reference_fits(shared_data, name, start, expected, height):
    with pytest.raises(ValueError, match='reversal(?s:.*)noise="estimate"(?s:.*)reversals="drop"'):
        gdt.read_readings(shared_data / name, start=start)
    fit = gdt.fit(gdt.read_readings(shared_data / name, start=start, noise="estimate"), warn=False)
    assert (*fit.process.parameters, fit.process.noise) == pytest.approx(expected, rel=3e-4)
    assert fit.log_likelihood == pytest.approx(height, abs=5e-4)


def test_the_fit_is_the_same_each_time_and_in_any_units():
    readings = simulated(units=5)[1]
    one, again, other = (
        gdt.fit(table(TIMES * time, readings * wear, noise="estimate"), warn=False).process
        for time, wear in [(1, 1), (1, 1), (1e4, -1e-5)]
    )
    assert one == again
    scaled = other.alpha * 1e4, other.gamma + np.log(1e9), other.noise * 1e5
    assert scaled == pytest.approx((one.alpha, one.gamma, one.noise), rel=1e-4)


def test_a_large_pilot_gives_the_truth_where_dropping_does_not():
    seen = simulated(units=60)[1]
    fit = gdt.fit(table(TIMES, seen, noise="estimate"))
    assert 0.1 < np.mean(fit.data.increments < 0) < 0.15 and fit.warnings == ()
    for name, (_, low, high) in fit.intervals(level=0.99).items():
        assert low < getattr(PROCESS, name) < high
    assert fit.covariance.shape == (2, 2) and fit.to_dict()["noise"] == fit.process.noise
    with pytest.warns(gdt.ReadingsWarning, match="Left out"):
        dropped = gdt.fit(table(TIMES, seen, reversals="drop"), warn=False)
    assert "too small or too large" in dropped.warnings[-1] and dropped.process.alpha < 4 / 2


def test_dropping_can_also_make_alpha_and_the_drift_too_large():
    wear, times = gdt.GammaProcess(alpha=0.03, gamma=-5.3), np.arange(0, 101, 10)
    rng = np.random.default_rng(0)
    true = np.pad(wear.sample_paths(times[1:], units=100, seed=rng), [(0, 0), (1, 0)])
    with pytest.warns(gdt.ReadingsWarning, match="Left out"):
        readings = table(times, true + rng.normal(0, 0.25, true.shape), reversals="drop")
    dropped = gdt.fit(readings, warn=False)
    assert dropped.process.alpha > 1.2 * wear.alpha and dropped.process.gamma > wear.gamma + 0.2
    assert "too small or too large, the drift too high" in dropped.warnings[-1]


def test_simulated_tests_keep_the_promise():
    design = gdt.Design.periodic(units=10, inspections=6, duration=6)
    life = gdt.simulate(PROCESS, design, threshold=15, runs=150, progress=False)["quantile"]
    assert abs(life.bias / life.truth) < 0.03 and life.coverage >= 0.92
    assert abs(life.variance - life.asymptotic_variance) < 3 * life.variance_error


def test_the_exact_likelihood_of_rounding_keeps_the_promise_on_example_2():
    led = gdt.GammaProcess(alpha=0.02817888, gamma=-2.072532)
    design = gdt.Design.aperiodic(units=6, inspections=20, duration=3582.9, min_interval=5)
    options = {"threshold": 50, "p": 0.05, "resolution": 0.1, "rounded": True, "progress": False}
    assert gdt.simulate(led, design, runs=200, **options)["quantile"].coverage > 0.92
    assert gdt.simulate(led, design, censor_below=0.1, **options)["quantile"].coverage < 0.85


def test_the_plots_show_true_paths_and_uniform_places():
    wear, seen = simulated(units=40)
    fit = gdt.fit(table(TIMES, seen, noise=0.5), warn=False)
    (lines,) = [
        x for x in plots.paths(fit, ax=Figure().subplots()).collections if "true" in x.get_label()
    ]
    smooth = np.array(true_paths(fit.estimation.model, fit.data))[..., 1] + seen[:, :1]
    assert np.array(lines.get_segments())[..., 1] == pytest.approx(smooth - smooth[:, :1])
    assert np.diff(smooth).min() > 0 > np.diff(seen).min()
    assert np.std(smooth - wear) < 0.75 * np.std(seen - wear)
    places = special.ndtr(plots.probability(fit, ax=Figure().subplots()).lines[1].get_ydata())
    assert places.size == 400 and stats.kstest(places, "uniform").pvalue > 0.1


@pytest.mark.parametrize(
    ("change", "check", "advice"),
    [
        ({"power": 0.6, "alpha": 30}, "curvature", "--path power"),
        ({"unit_spread": 0.4}, "units", "--units-differ"),
    ],
)
def test_the_checks_find_what_is_there(change, check, advice):
    fit = gdt.fit(pilot(PROCESS.but(noise=0.2, **change), 12), noise=0.2, warn=False)
    assert fit.checks[check].p_value < 0.01 and advice in " ".join(fit.warnings)


def test_anderson_darling_runs_on_noisy_readings():
    assert gdt.fit(pilot(units=4), noise=0.5, warn=False).anderson_darling(runs=19).p_value > 0.05


@pytest.mark.parametrize(
    ("noise", "time", "slip"),
    [(0.5, 4, 12), (0.5, 4, -12), (0.5, 10, -12), (0.5, 0, 12), ("estimate", 10, -12)],
)
def test_a_lone_slip_is_named(noise, time, slip):
    seen = simulated(units=5, seed=2)[1]
    seen[2, time] += slip
    try:
        said = gdt.fit(table(TIMES, seen, noise=noise), warn=False).warnings
    except ValueError as refusal:
        said = [str(refusal)]
    assert f"unit u3 at time {time} is a probable slip" in " ".join(said)


def test_the_typing_slip_in_the_lasers_is_named(shared_data):
    columns = {"unit_column": 1, "time_column": 2, "value_column": 3}
    readings = gdt.read_readings(shared_data / "lasers.txt", noise="estimate", **columns)
    assert "unit 12 at time 3000 is a probable slip" in " ".join(
        gdt.fit(readings, warn=False).warnings
    )


def test_it_says_when_noise_and_scatter_cannot_be_separated():
    with pytest.raises(ValueError, match="cannot separate"):
        gdt.fit(gdt.Readings.from_paths([5], [[4], [5.5], [6], [4.8]]), noise="estimate")
    smooth = pilot(PROCESS.but(alpha=1e4), 3, times=TIMES[:6])
    assert "cannot separate" in gdt.fit(smooth, noise="estimate", warn=False).warnings[-1]
    assert gdt.fit(smooth, noise=0.5, warn=False).intervals()["alpha"].high == np.inf


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: gdt.fit(pilot(PROCESS.but(gamma=-20)), noise="estimate"), "show no wear"),
        (lambda: gdt.fit(pilot(PROCESS.but(gamma=-20)), noise=0.5), "show no wear"),
        (lambda: gdt.fit(pilot()), 'go back.*noise="estimate"'),
        (lambda: gdt.fit(pilot(), noise=0.01), 'cannot do; check it, or give noise="estimate"'),
        (lambda: gdt.fit(pilot(), noise="guess"), "'estimate', or the standard deviation"),
        (lambda: PROCESS.but(noise=-1), "noise is -1"),
        (lambda: gdt.IntervalSums.from_readings(pilot()), "nor has a fall"),
        (lambda: table([0, 1, 2], [[">9", 7, 4]]), "only a limit.*start="),
        (lambda: table([0, "<1", 2], [[0, 1, 4]]), "not a number from 0 up"),
    ],
)
def test_refusals(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        make()


def test_rounding_can_make_a_slight_noise_go_back_by_a_whole_step():
    wear = [[0, 1, 0.5, 2, 3.5], [0, 0.5, 0.5, 1.5, 2], [0, 1.5, 1, 1.5, 4], [0, 0, 1, 2.5, 2]]
    readings = gdt.Readings.from_paths(np.arange(5), wear)
    process = gdt.fit(readings, noise=0.04, resolution=0.5, warn=False).process
    assert process.mean(4) == pytest.approx(np.mean(wear, axis=0)[-1], rel=0.1)


@pytest.mark.parametrize("shape", [1e4, 1e10, 1e14])
def test_the_filters_moves_add_up_to_1_at_a_vast_shape(shape):
    width = shape**0.5 / 3
    cells = np.round(shape / width) + np.arange(-40.0, 41)[None]
    narrow = kernels(np.array([[shape]]), cells, np.array([[width]]), slopes=False)
    assert narrow.sum() == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("spread", [None, 0.3])
def test_one_model_and_a_batch_have_the_same_likelihood(spread):
    process = gdt.GammaProcess(alpha=0.03, gamma=-5.3, noise=0.4, unit_spread=spread)
    model = through_gauge(process, None)
    design = gdt.Design.from_times(units=3, times=[20, 100, 400])
    data = model.reduce(model.draw(np.random.default_rng(0), Sample.blank(design), 1))
    batch = model.at(np.tile(model.point(), (2, 1, 1))).log_likelihood(data)
    assert batch.ravel() == pytest.approx([model.log_likelihood(data).item()] * 2, rel=1e-12)
