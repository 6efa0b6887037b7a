"""Whether `model="auto"` keeps its promises over a whole job: pilot, fit, plan, test, fit.

    python tests/benchmarks/bench_promise.py [RUNS [TRUTH ...]]

RUNS is 400 by default, and each TRUTH is a row's number, from 1. To save time, the search for each
run's plan starts from the plan of the run before.
"""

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


def run(job, seed, earlier):
    """One job's row of outcomes."""
    rng, life = np.random.default_rng(seed), gdt.VOptimality(threshold=job.threshold, p=0.1)
    true = job.truth.quantile(job.threshold, 0.1)
    pilot = fitted(job.truth, job.pilot, rng)
    limits = {"min_interval": 168, "max_units": 16, "time_step": 24}
    problem = problem_from(
        pilot, criterion=life, costs=COSTS, stress_range=job.stress_range, **limits
    )
    design = solve(problem, earlier).design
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


def measure(name, runs):
    """Print a row of the table, and return whether it meets the targets."""
    earlier = {}
    rows = [run(JOBS[name], seed, earlier) for seed in range(runs)]
    mean = {key: np.mean([row[key] for row in rows]) for key in rows[0]}
    margin, wider = (np.median([row[key] for row in rows]) for key in ("margin", "wider"))
    shares = " | ".join(f"{mean[key]:.1%}" for key in ("chosen", "pilot", "final", "kept"))
    print(f"| {name} | {runs} | {shares} | {margin:.2f} | {wider:.2f} |", flush=True)
    covered = min(mean["pilot"], mean["final"]) >= LEAST_COVERED
    return covered and mean["kept"] >= LEAST_KEPT and wider <= MOST_WIDER


def main(runs=400, *numbers):
    print(
        "| Truth | Runs | Pilot, chosen model alone | Pilot's interval | Final interval "
        "| Promise kept | Margin over final half-width | Width over the widest model's |"
    )
    names = [name for number, name in enumerate(JOBS, 1) if number in numbers or not numbers]
    met = [measure(name, runs) for name in names]
    return 0 if all(met) else "Under target."


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
