"""The chance that a test will show a life to be at least what is required."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from scipy.special import nctdtr, ndtr, stdtrit

from gdt.criteria import fisher_information
from gdt.design import Design
from gdt.lab.models.base import Model
from gdt.lab.models.sample import Sample
from gdt.lab.models.schedule import reading_count
from gdt.lab.planning.margin import Life
from gdt.lab.planning.problem import Problem
from gdt.special import invert

# The expected fall of the log-likelihood over a step Δ is ½ΔᵀIΔ. That is right to the third order
# if the information I is taken this far along the step.
_ALONG = 1 / 3
_FURTHEST = 6.0  # standard errors, past which the step is too long for that expansion
_MANY = 10_000  # readings, from which Student's t is as good as normal


def chance_of_passing(problem: Problem, design: Design) -> float:
    """The chance that the one-sided lower bound reaches `problem.require`, in the worst case."""
    if reading_count(design) < problem.model.design_rules.fewest_readings:
        return 0.0
    return min(_chance(problem, design, *case) for case in problem.lives_of(design))


def _chance(problem: Problem, design: Design, model: Model, life: Life) -> float:
    """The power of a t test on the log of the life, with the fit's own degrees of freedom."""
    assert problem.require is not None
    distance = math.log(life.quantile / problem.require) * life.quantile / life.standard_error
    distance /= _growth_of_error(problem, design, model.design_rules.approximate(), distance)
    freedom = max(replicates(model, design), 2) - 1
    critical = stdtrit(freedom, problem.level)
    failing = nctdtr(freedom, distance, critical)
    return float(ndtr(distance - critical) if np.isnan(failing) else 1 - failing)  # a far tail


def _growth_of_error(problem: Problem, design: Design, model: Model, distance: float) -> float:
    """How the relative standard error changes, on the way to the nearest model that just fails.

    A shorter life is mostly explained by more scatter, under which a test is less precise.
    """
    life = problem.life
    assert life is not None
    covariance = invert(fisher_information(model, design))[0]
    gradient = model.quantile_gradient(life.threshold, life.p, life.fixed_level)
    error = math.sqrt(gradient @ covariance @ gradient)
    step = _ALONG * np.clip(distance, -_FURTHEST, _FURTHEST) * covariance @ gradient / error
    with suppress(ValueError):  # the step may leave the model, if the test tells next to nothing
        there = Life.of(model.moved_to(model.point() - step / model.jacobian()), life, design, None)
        here = error / float(model.quantile(life.threshold, life.p))
        return there.standard_error / there.quantile / here
    return 1.0


def replicates(model: Model, design: Design) -> float:
    """How many independent readings the fit will count. Any run of the test shows it."""
    if (readings := reading_count(design)) > _MANY:
        return readings
    run = model.draw(np.random.default_rng(0), Sample.blank(design), 1)
    return float(np.mean(model.estimator.replicates(model.reduce(run), "quantile")))
