"""The folders that come after the model ask it only what `Model` offers."""

import ast
from dataclasses import fields
from pathlib import Path

import pytest

import gdt
from gdt.lab.models.base import Model
from gdt.lab.models.gauge.noise import NoisyGammaProcess

PARTS = {"alpha", "gamma", "power", "unit_spread", "noise", "acceleration", "stress_on"}
CLASSES = {"GammaProcess", "Parts", "Gauged", "Filtered", "Blurred"}
OPTIONS = {"path", "units_differ"}
HOLDERS = {"process", "model", "_model", "family", "_family", "source"}
# `Model.start_unknown` promises the field `start`.
OWN = {*dir(NoisyGammaProcess), *(x.name for x in fields(NoisyGammaProcess))} - {
    *dir(Model),
    "start",
}


def name_of(node):
    return getattr(node, "attr", None) or getattr(node, "id", None)


def asks_which_model(source):
    """What some code reads or names that belongs to the gamma process alone."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            holder = name_of(node.value)
            if isinstance(node.value, ast.Call) and name_of(node.value.func) in ("moved_to", "but"):
                holder = "model"
            found |= {node.attr} & (PARTS if holder != "self" else set())
            found |= {node.attr} & (OWN if holder in HOLDERS else set())
            found |= {node.attr} & (OPTIONS if holder in ("form", "_form") else set())
        elif isinstance(node, ast.alias):
            tests = node.name.startswith(("is_the_papers", "follows_theorem"))
            found |= {node.name} if tests or node.name in CLASSES else set()
    return found


@pytest.mark.parametrize(
    ("source", "breach"),
    [
        ("from gdt.model.process import GammaProcess", "GammaProcess"),
        ("from gdt.model.process import is_the_papers", "is_the_papers"),
        ("best.power", "power"),
        ("fit.process.lifetime(20)", "lifetime"),
        ("fit.process.moved_to(point).at_stress(levels)", "at_stress"),
        ("fit.estimation.form.path", "path"),
    ],
)
def test_the_check_sees_a_breach(source, breach):
    assert asks_which_model(source) == {breach}


@pytest.mark.parametrize("folder", ["inference", "planning", "reports", "plots", "cli"])
def test_no_other_folder_asks_which_model_it_has(folder):
    files = sorted((Path(gdt.__file__).parent / folder).glob("*.py"))
    found = {file.name: asks_which_model(file.read_text(encoding="utf-8")) for file in files}
    assert len(found) > 3 and {name: asked for name, asked in found.items() if asked} == {}
