"""How often `model="auto"` finds the true model, in pilots of 20 units and 10 readings."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.lab.inference.test_choice import TRUTHS, chosen


def main():
    shares = []
    for name, process in TRUTHS.items():
        seeds = range(1000, 1040 if process.noise else 1100)
        found = sum(chosen(process, seed) == name for seed in seeds)
        print(f"{name}: {found} of {len(seeds)} (target 9 in 10)", flush=True)
        shares.append(found / len(seeds))
    return 0 if min(shares) >= 0.9 else "Under target."


if __name__ == "__main__":
    sys.exit(main())
