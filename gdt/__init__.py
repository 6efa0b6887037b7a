"""Optimal designs for gamma degradation tests, after Tung and Chen (arXiv:2508.09569)."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from gdt import _moved

_moved.install()

# Names load on first use, so that the paper needs none of the lab, and `gdt --help` no library.
_HOMES = {
    "AOptimality": "criteria",
    "Costs": "costs",
    "DOptimality": "criteria",
    "Design": "design",
    "DesignWarning": "errors",
    "Fit": "lab.inference.result",
    "FitWarning": "errors",
    "GammaProcess": "process",
    "IntervalSums": "likelihood",
    "Lives": "lab.planning.lives",
    "NoOptimumError": "errors",
    "OnAverage": "lab.planning.uncertainty",
    "Plan": "plan",
    "Readings": "lab.readings",
    "ReadingsWarning": "lab.readings",
    "Report": "lab.reports.report",
    "Simulation": "lab.inference.performance",
    "VOptimality": "criteria",
    "WorstCase": "lab.planning.uncertainty",
    "cheapest_plan": "lab.reports.answers",
    "demonstrate": "lab.inference.demonstration",
    "evaluate": "lab.reports.answers",
    "fisher_information": "criteria",
    "fit": "lab.inference.fitting",
    "log_likelihood": "lab.inference.fitting",
    "optimal_plan": "plan",
    "plan_test": "lab.reports.answers",
    "precision_curve": "lab.reports.curve",
    "read_readings": "lab.readings.read",
    "relative_efficiency": "criteria",
    "save_report": "lab.reports.page.whole",
    "sensitivity_table": "sensitivity",
    "simulate": "lab.inference.simulation",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "theorems":
        return import_module("gdt.theorems")
    if name not in _HOMES:
        raise AttributeError(f"module 'gdt' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"gdt.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
