"""Fit the case studies' files, and write the figures that their chapter is built from.

make data && .venv/bin/python -m tools.case_studies
"""

from __future__ import annotations

import json
import math
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

import gdt
from gdt.lab.inference import choice
from gdt.lab.inference.units import failures
from gdt.lab.question import Question
from gdt.paper import files
from tools import ROOT

TARGET = ROOT / "data" / "case_studies.json"
OVENS = {"stress": "DegreesC"}

# `read` and `fit` are the options of the chapter's commands. `paper` has the options with which
# the paper's model can read the file, and `intervals` the parameters whose limits are kept.
CASES: dict[str, dict[str, Any]] = {
    "lasers": {
        "file": "gaaslasers_data.txt",
        "read": {},
        "fit": {"threshold": 10},
        "paper": {},
    },
    "resistors": {
        "file": "Resistor.csv",
        "read": {**OVENS, "start": 0, "select": "R1-R25,R27-R29"},
        "fit": {"link": "arrhenius", "use": 50, "threshold": 5},
        "paper": {"start": 0, "where": {"DegreesC": "83"}},
    },
    "device_b": {
        "file": "DeviceB.csv",
        "read": OVENS,
        "fit": {"link": "arrhenius", "use": 80, "threshold": 0.5},
    },
    "batteries": {
        "file": "Lithium-ion batteries.csv",
        "read": {},
        "fit": {"fails_at": "80%"},
        "paper": {"reversals": "drop"},
    },
    "bonds": {
        "file": "AdhesiveBondB.csv",
        "read": {**OVENS, "layout": "destructive"},
        "fit": {"link": "arrhenius", "use": 25, "fails_at": 40.0},
        "intervals": ["alpha"],
    },
}


def figures(name: str, path: Path, asked: Question | None = None) -> dict[str, Any]:
    """What is shipped of one case. `asked` stands in for the options in `CASES`."""
    case = CASES[name]
    asked = asked or Question({"file": path, "model": "auto", **case["read"], **case["fit"]})
    with warnings.catch_warnings(action="ignore", category=gdt.ReadingsWarning):
        readings, fit, life = asked.readings, asked.fit, asdict(asked.life)
        plain = gdt.read_readings(path, **case["paper"]) if "paper" in case else None
    found = {
        "file": case["file"],
        "read": case["read"],
        "counts": {
            "units": len(readings.labels),
            "readings": readings.end.size,
            "unaged": readings.unaged.size,
            "duration": readings.end.max(),
        },
        "levels": [] if readings.stress is None else np.unique(readings.stress).tolist(),
        "life": life,
        "life_interval": fit.quantile(**life)[1:],
        "intervals": {x: fit.estimation.interval(x)[1:] for x in case.get("intervals", [])},
        "failed_checks": sorted(x for x, check in fit.checks.items() if check.p_value < 0.01),
        "candidates": {
            row["model"]: _fitted(other) | {"bic": row["bic"]}
            for row, other in zip(
                choice.as_rows(fit.estimation.candidates, None), fit.candidates, strict=True
            )
        },
    }
    if seen := failures(fit.estimation, life["threshold"]):
        found["failed"] = seen["failed"]
    if name == "batteries":
        found["reversals"] = int((readings.increments < 0).sum())
        found["failed_between"] = _failed_between(readings, life["threshold"])
    if plain is not None:
        paper = gdt.fit(plain, warn=False)
        found["paper"] = {
            "read": case["paper"],
            **_fitted(paper),
            "life_interval": paper.quantile(threshold=life["threshold"])[1:],
        }
    return _rounded(found)


def _fitted(fit: gdt.Fit) -> dict[str, Any]:
    estimates = {name: x for name, x in fit.process.to_dict().items() if name != "path"}
    return {"estimates": estimates, "log_likelihood": fit.log_likelihood}


def _failed_between(readings: gdt.Readings, threshold: float) -> list[float]:
    """The last inspection at which no unit had failed, and the first at which all had."""
    paths = list(readings.paths())
    times, past = paths[0][1], np.array([wear >= threshold for _, _, wear in paths])
    return [times[past.any(axis=0).argmax() - 1], times[past.all(axis=0).argmax()]]


def _rounded(value: Any) -> Any:
    """Seven digits, and None for an endless limit."""
    if isinstance(value, dict):
        return {key: _rounded(x) for key, x in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(x) for x in value]
    if isinstance(value, float):
        return float(f"{value:.7g}") if math.isfinite(value) else None
    return value


def main() -> None:
    paths = {name: files.fetched(case["file"]) for name, case in CASES.items()}
    if absent := [CASES[name]["file"] for name, path in paths.items() if path is None]:
        raise SystemExit(f"data/downloads lacks {', '.join(absent)}; run `make data` first.")
    found = {name: figures(name, path) for name, path in paths.items()}
    TARGET.write_text(json.dumps(found, indent=1) + "\n", encoding="utf-8")
    print("Wrote data/case_studies.json. Now refresh book/beyond/case_studies.ipynb.")


if __name__ == "__main__":
    main()
