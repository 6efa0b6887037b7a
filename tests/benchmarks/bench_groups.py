"""How close plans for one stress come to the best that long runs of differential evolution find."""

import sys
import warnings
from pathlib import Path

import numpy as np

import gdt

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.lab.planning.random_stress import KINDS, evolved, problem

PROBLEMS = 60


def main():
    warnings.simplefilter("ignore", gdt.DesignWarning)
    for kind, chosen in KINDS.items():
        excess = np.array(
            [
                gdt.optimal_plan(*asked, **options, **chosen).objective
                / evolved(kind, asked, options)
                - 1
                for asked, options in map(problem, range(1000, 1000 + PROBLEMS))
            ]
        )
        close = f"within 0.5% of it or better in {np.sum(excess < 0.005)} of {PROBLEMS}"
        print(f"{kind}: {close}; at worst {excess.max():.2%} above it")


if __name__ == "__main__":
    main()
