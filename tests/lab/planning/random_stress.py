"""Random problems with one stress, and their best designs by differential evolution."""

import numpy as np
from scipy.optimize import differential_evolution
from scipy.special import zeta

import gdt


def problem(seed):
    """The process, criterion and costs, and the other arguments of `optimal_plan`."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    process = gdt.GammaProcess(
        alpha=between(1e-4, 0.1),
        gamma=-9 + rng.normal(),
        acceleration=between(0.2, 1.1),
        link="arrhenius",
        use=40,
        stress_on="size" if rng.random() < 0.25 else "clock",
    )
    life = gdt.VOptimality(threshold=between(0.1, 30), p=between(0.01, 0.5))
    criterion = rng.choice([gdt.DOptimality(), gdt.AOptimality(), life], p=[0.15, 0.1, 0.75])
    costs = gdt.Costs(
        unit=between(20, 400),
        inspection=between(0.5, 60),
        time=between(0.1, 4),
        visit=rng.choice([0, 0, between(5, 200)]),
        chamber=rng.choice([0, 200]),
        budget=between(3000, 60000),
    )
    options = {
        "min_interval": between(2, 100),
        "stress_range": (rng.choice([40, 60]), rng.choice([90, 120, 175])),
        "max_units": rng.choice([None, None, int(between(6, 40))]),
        "max_duration": rng.choice([None, None, between(500, 4000)]),
    }
    return (process, criterion, costs), options


def q(shape):
    return shape**2 * zeta(2, shape) - shape


def evolved(kind, asked, options):
    """The least objective of three runs, for a "constant", "stepped" or "destructive" test."""
    (process, criterion, costs), step = asked, options["min_interval"]
    deadline, clock = options["max_duration"] or 1e18, process.stress_on == "clock"
    contrasts = criterion.contrasts(process)

    def totals(point):
        """For each spell: its units, intervals, time beyond the minimum and level; and a flag."""
        n, a, b, c, spent, low, high = point
        money = costs.budget - n * costs.unit - costs.chamber * (1 if kind == "stepped" else 2)
        cool, each = np.rint(n * b), n * costs.inspection + costs.visit
        if kind == "destructive":
            early = np.rint([cool * a, (n - cool) * c])
            money = money - each - costs.visit * early.any(axis=0)
            spare = np.minimum(money / costs.time, deadline) - 2 * step
            late = step + spent * np.maximum(spare, 0)
            units = np.vstack([early, [cool, n - cool] - early])
            return units, 1, np.outer([0, 0, 1, 1], late), [low, high] * 2, spare >= 0
        least = 2 if kind == "stepped" else 1
        most = np.minimum(money / (each + step * costs.time), deadline / step)
        m = np.floor(least * np.maximum(most / least, 1) ** a + 1e-9)
        spare = np.minimum((money - m * each) / costs.time, deadline) - m * step
        spare, possible = spent * np.maximum(spare, 0), most >= least
        if kind == "constant":
            return np.array([cool, n - cool]), m, spare, [low, high], possible
        first = 1 + np.rint(b * (m - 2))
        return n, np.array([first, m - first]), spare * [c, 1 - c], [low, high], possible

    @np.errstate(all="ignore")
    def log_objective(point):
        units, m, spare, levels, possible = totals(point)
        x = process.stress.links[0].scaled(np.array(levels))
        alpha = process.alpha * np.exp(process.acceleration[0] * x * clock)
        S = units * ((m - 1) * q(alpha * step) + q(alpha * (step + spare)))
        K = units * alpha * (m * step + spare)
        by_shape, by_mean = (S * x * clock).sum(0) / S.sum(0), (K * x).sum(0) / K.sum(0)
        squares = (S * (x * clock - by_shape) ** 2 + K * (x - by_mean) ** 2).sum(0)
        value = process.alpha**2 / (S.sum(0) * K.sum(0) * squares)
        if contrasts is not None:
            value = sum(
                u * u / S.sum(0)
                + v * v / K.sum(0)
                + (u * by_shape + v * by_mean - w) ** 2 / squares
                for u, v, w in contrasts * [process.alpha, 1, 1]
            )
        sound = possible & (point[6] > point[5]) & (squares > 1e-12 * K.sum(0))
        return np.where(sound, np.log(value), 1e3)

    most = min(options["max_units"] or np.inf, costs.budget // (costs.unit + costs.inspection))
    runs = (
        differential_evolution(
            log_objective,
            [(1, most), *[(0, 1)] * 4, *[options["stress_range"]] * 2],
            integrality=[1, 0, 0, 0, 0, 1, 1],
            vectorized=True,
            updating="deferred",
            popsize=25,
            tol=0,
            atol=1e-3,
            maxiter=200,
            polish=False,
            seed=seed,
        )
        for seed in range(3)
    )
    return np.exp(min(run.fun for run in runs))


KINDS = {"constant": {}, "stepped": {"max_chambers": 1}, "destructive": {"destructive": True}}
