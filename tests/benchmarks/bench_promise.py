"""Whether `model="auto"` keeps its promises over a whole job: pilot, fit, plan, test, fit.

Most of the time goes on the search for each run's plan. With `--search-every N`, only every Nth run
searches. The others take whichever plan found so far is best for their own planning values, and
state their own margin for it. The last column is the median rise in the margin that this would have
cost the runs that did search.
"""

import argparse
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))
import gdt
from gdt.lab.inference.profile import LIFE
from gdt.lab.planning.solve import solve
from gdt.lab.reports.pilot import problem_from
from tests.lab.inference.test_widest import LAMPS, OVENS, PILOT, bent, fitted

COSTS = gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
LEAST_COVERED, LEAST_KEPT, MOST_WIDER = 0.90, 0.88, 1.2
MOST_KEPT = 12  # designs; each is scored in every run


class Job(NamedTuple):
    truth: gdt.GammaProcess
    pilot: gdt.Design = PILOT
    threshold: float = 20
    stress_range: tuple[float, float] | None = None


JOBS = {
    "The paper's model": Job(LAMPS),
    "Power 0.85": Job(bent(0.85)),
    "Spread 0.2": Job(LAMPS.but(unit_spread=0.2)),
    "Power 1.15 and spread 0.2": Job(bent(1.15).but(unit_spread=0.2)),
    "Noise 0.4": Job(LAMPS.but(noise=0.4)),
    "Accelerated, spread 0.1": Job(
        OVENS.but(unit_spread=0.1),
        gdt.Design.equal_split(units=12, times=PILOT.times, stress_levels=[80, 100, 120]),
        threshold=10,
        stress_range=(40, 120),
    ),
}


class Planner:
    """It keeps the designs that it has found, and what their reuse would have lost."""

    def __init__(self):
        self.designs, self.losses = [], []

    def design(self, problem, search):
        kept = min(self.designs, key=problem.value, default=None)
        if not search:
            return kept
        plan = solve(problem)
        if kept:
            self.losses.append(math.sqrt(problem.value(kept) / plan.objective) - 1)
        if plan.design not in self.designs:
            self.designs = [plan.design, *self.designs][:MOST_KEPT]
        return plan.design


def run(job, seed, planner, search):
    """One job's outcomes."""
    rng, life = np.random.default_rng(seed), gdt.VOptimality(threshold=job.threshold, p=0.1)
    true = job.truth.quantile(job.threshold, 0.1)
    pilot = fitted(job.truth, job.pilot, rng)
    limits = {"min_interval": 168, "max_units": 16, "time_step": 24}
    problem = problem_from(
        pilot, criterion=life, costs=COSTS, stress_range=job.stress_range, **limits
    )
    design = planner.design(problem, search)
    margin = problem.life_of(design).precision
    before = pilot.quantile(threshold=job.threshold)
    after = fitted(job.truth, design, rng).quantile(threshold=job.threshold)
    chosen = pilot.estimation.candidates[0].interval(LIFE, 0.95, life)
    widest = pilot.estimation.widest[0].interval(LIFE, 0.95, life)
    return {
        "chosen": chosen.low <= true <= chosen.high,
        "pilot": before.low <= true <= before.high,
        "final": after.low <= true <= after.high,
        "kept": abs(after.estimate / true - 1) <= margin,
        "margin": margin / ((after.high - after.low) / 2 / after.estimate),
        "wider": 1 if math.isinf(widest.high) else np.ptp(before[1:]) / np.ptp(widest[1:]),
    }


def measure(name, runs, every):
    """Print a row of the table, and return whether it meets the targets."""
    planner = Planner()
    rows = [run(JOBS[name], seed, planner, seed % every == 0) for seed in range(runs)]
    lost = np.median(planner.losses or [0]) if every > 1 else 0
    mean = {key: np.mean([row[key] for row in rows]) for key in rows[0]}
    margin, wider = (np.median([row[key] for row in rows]) for key in ("margin", "wider"))
    shares = " | ".join(f"{mean[key]:.1%}" for key in ("chosen", "pilot", "final", "kept"))
    print(f"| {name} | {runs} | {shares} | {margin:.2f} | {wider:.2f} | {lost:.1%} |", flush=True)
    covered = min(mean["pilot"], mean["final"]) >= LEAST_COVERED
    return covered and mean["kept"] >= LEAST_KEPT and wider <= MOST_WIDER


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=400)
    parser.add_argument("--rows", type=int, nargs="+", default=range(1, len(JOBS) + 1))
    parser.add_argument("--search-every", type=int, default=1, metavar="N")
    asked = parser.parse_args()
    print(
        "| Truth | Runs | Pilot, chosen model alone | Pilot's interval | Final interval | Promise "
        "kept | Margin over final half-width | Width over the widest model's | Lost by reuse |"
    )
    met = [measure(list(JOBS)[row - 1], asked.runs, asked.search_every) for row in asked.rows]
    return 0 if all(met) else "Under target."


if __name__ == "__main__":
    sys.exit(main())
