"""Best designs of groups by exhaustion, from the plain formulas and nothing of the search."""

from itertools import combinations, combinations_with_replacement

import numpy as np
from scipy.special import polygamma


def information(process, ends, levels=None):
    """One unit's, in the process's parameters, on one Arrhenius stress. Rows are schedules."""
    b, ends = process.power or 1.0, np.asarray(ends, float)
    x = 0 * ends if levels is None else 11604.518 * (1 / 313.15 - 1 / (levels + 273.15))
    waits = np.diff(ends, prepend=0)

    def logs(alpha, gamma, b, c):
        if process.stress_on == "size":
            step = np.diff(ends**b, prepend=0)
            return np.log([alpha * step, np.exp(gamma + b * c * x) * step])
        step = np.diff(np.cumsum(np.exp(c * x) * waits, axis=-1) ** b, prepend=0)
        return np.log([alpha * step, np.exp(gamma) * step])

    point = np.array([process.alpha, process.gamma, b, (process.acceleration or [0])[0]])
    used = np.flatnonzero([True, True, process.power is not None, levels is not None])
    steps = np.diag(1e-6 * np.abs(point))[used]
    u, v = np.stack([(logs(*point + h) - logs(*point - h)) / (2 * h.sum()) for h in steps], -1)
    k = np.exp(logs(*point)[0])
    by_shape = np.einsum("...j,...ja,...jb->...ab", k * k * polygamma(1, k) - k, u, u)
    return by_shape + np.einsum("...j,...ja,...jb->...ab", k, v, v)


def least(matrices, process, criterion):
    scale = np.einsum("...ii->...i", matrices) ** -0.5
    unit = matrices * scale[..., None] * scale[..., None, :]
    sound = np.linalg.det(unit) > 1e-9
    unit, scale = unit[sound], scale[sound]
    if criterion.name == "D":
        return np.min(scale.prod(-1) ** 2 / np.linalg.det(unit), initial=np.inf)
    h = process.quantile_gradient(criterion.threshold, criterion.p) * scale
    return np.min((h * np.linalg.solve(unit, h[..., None])[..., 0]).sum(-1), initial=np.inf)


def schedules(step, steps, most):
    """Every list of up to `most` times on the grid, with the lists of one length together."""
    for m in range(1, most + 1):
        yield m, step * np.array(list(combinations(range(1, steps + 1), m)), float)


def affordable(costs, each, visits, duration, chambers=1):
    left = costs.budget - costs.time * duration - costs.visit * visits - costs.chamber * chambers
    return np.floor(left / (costs.unit + costs.inspection * each) + 1e-9)


def one_group(process, criterion, costs, step, steps, most, periodic=False):
    best = np.inf
    for m, ends in schedules(step, steps, most):
        ends = ends[np.ptp(np.diff(ends, prepend=0), axis=1) == 0] if periodic else ends
        n = affordable(costs, m, m, ends[:, -1])
        matrices = n[n > 0, None, None] * information(process, ends[n > 0])
        best = min(best, least(matrices, process, criterion))
    return best


def two_levels(process, criterion, costs, step, steps, most, levels):
    best = np.inf
    for m, ends in schedules(step, steps, most):
        n = affordable(costs, m, m, ends[:, -1], chambers=2)
        each = [information(process, ends, level + 0 * ends) for level in levels]
        for cold, hot in combinations(each, 2):
            rows, first = np.nonzero(np.arange(1, n.max()) < n[:, None])
            first, rest = (x[:, None, None] for x in (first + 1, n[rows] - first - 1))
            best = min(best, least(first * cold[rows] + rest * hot[rows], process, criterion))
    return best


def one_step(process, criterion, costs, step, steps, most, levels):
    best = np.inf
    for m, ends in schedules(step, steps, most):
        n = affordable(costs, m, m, ends[:, -1])
        for low, high in combinations(levels, 2):
            for before in range(1, m):
                profile = np.where(np.arange(m) < before, low, high) + 0 * ends[n > 0]
                matrices = n[n > 0, None, None] * information(process, ends[n > 0], profile)
                best = min(best, least(matrices, process, criterion))
    return best


def three_times(process, criterion, costs, step, steps):
    """A destructive test with no stress, on any three times of the grid or fewer."""
    best, times = np.inf, step * np.arange(1.0, steps + 1)
    each = information(process, times[:, None])
    for at in combinations_with_replacement(range(steps), 3):
        n = int(affordable(costs, 1, len(set(at)), times[at[-1]]))
        a, b = np.triu_indices(max(n, 0))
        counts = np.column_stack([a, b - a, n - b])
        best = min(best, least(np.tensordot(counts, each[list(at)], 1), process, criterion))
    return best
