"""The paper's formulas written down directly, and brute force on them: no planning code of gdt."""

import numpy as np
from hypothesis import strategies as st
from scipy import optimize, special

import gdt
from gdt.lab.models.gauge.gauges import through_gauge
from gdt.lab.models.sample import Sample


def phi(process, criterion, schedule, min_interval):
    """The objective as a function of arrays n, m and T."""
    alpha = process.alpha
    h1 = h2 = 1.0
    if criterion.name == "V":
        h1, h2 = process.lifetime(criterion.threshold).quantile_gradient(criterion.p)

    def term(interval):
        return interval**2 * special.zeta(2, alpha * interval) - interval / alpha

    def value(n, m, duration):
        if schedule == "periodic":
            first = m * term(duration / m)
        else:
            first = (m - 1) * term(min_interval) + term(duration - (m - 1) * min_interval)
        if criterion.name == "D":
            return 1 / (n**2 * first * alpha * duration)
        return (h1**2 / first + h2**2 / (alpha * duration)) / n

    return value


def best_continuous(value, costs, min_interval, max_units=np.inf, max_duration=np.inf):
    """The least value on a dense grid over (m, T), polished by Nelder-Mead."""
    spare = costs.budget - costs.unit
    most = min(spare / (costs.inspection + costs.time * min_interval), max_duration / min_interval)

    def at(point):
        u, v = np.clip(point, 0, 1)
        m = most**u
        longest = np.minimum((spare - costs.inspection * m) / costs.time, max_duration)
        duration = m * min_interval * (longest / (m * min_interval)) ** v
        n = (costs.budget - costs.time * duration) / (costs.unit + costs.inspection * m)
        return np.log(value(np.minimum(n, max_units), m, duration))

    grid = np.array(np.meshgrid(*[np.linspace(0, 1, 150)] * 2)).reshape(2, -1)
    start = grid[:, at(grid).argmin()]
    options = {"xatol": 1e-9, "fatol": 1e-12}
    return np.exp(optimize.minimize(at, start, method="Nelder-Mead", options=options).fun)


def best_whole(value, costs, min_interval, max_units=np.inf, max_duration=np.inf, durations=60):
    """The least value over every affordable (n, m), each at many durations."""
    most = min(max_units, costs.budget / (costs.unit + costs.inspection))
    best = np.inf
    for n in range(1, int(most) + 1):
        m = np.arange(1, costs.budget / (costs.inspection * n + costs.time * min_interval) + 1)
        left = costs.budget - n * (costs.unit + costs.inspection * m)
        longest = np.minimum(left / costs.time, max_duration)
        fits = longest >= m * min_interval
        m, longest = m[fits, None], longest[fits, None]
        duration = longest * (m * min_interval / longest) ** np.linspace(0, 1, durations)
        best = min(best, value(n, m, duration).min(initial=np.inf))
    return best


def assert_feasible(plan, min_interval, max_units=np.inf, max_duration=np.inf):
    design = plan.design
    assert 1 <= design.units <= max_units
    assert design.inspections >= 1
    assert design.duration <= max_duration
    assert min(length for _, length in design.blocks) >= min_interval * (1 - 1e-9)
    assert plan.costs.of(design) <= plan.costs.budget * (1 + 1e-10)


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda u: float(np.clip(np.exp(u), low, high)))


@st.composite
def problems(draw):
    """(process, criterion, costs, min_interval, schedule), small enough for brute force."""
    process = gdt.GammaProcess(alpha=draw(spread(1e-3, 30)), gamma=draw(st.floats(-5, 0)))
    life = gdt.VOptimality(threshold=draw(spread(0.01, 30)) / process.rate, p=0.1)
    criterion = draw(st.sampled_from([gdt.DOptimality(), gdt.AOptimality(), life]))
    unit, inspection = draw(spread(0.01, 0.6)), draw(spread(1e-3, 0.3))
    min_interval = draw(spread(1e-2, 50)) / process.alpha
    time = draw(spread(1e-3, 0.95)) * (1 - unit - inspection) / min_interval
    costs = gdt.Costs(unit=unit, inspection=inspection, time=time)
    return process, criterion, costs, min_interval, draw(st.sampled_from(["periodic", "aperiodic"]))


def simulated_information(process, design, units, seed=1, resolution=None):
    """The plain covariance of the scores of simulated units, each a run of the design."""
    model = through_gauge(process, resolution)
    data = model.reduce(model.draw(np.random.default_rng(seed), Sample.blank(design), units))
    steps = 1e-3 * np.eye(len(model.scales))[:, None]
    up, down = (model.estimator.loglik(model.point() + h, data) for h in (steps, -steps))
    return np.cov((up - down) / 2e-3 / model.jacobian()[:, None])
