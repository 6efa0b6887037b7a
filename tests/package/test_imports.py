"""Imports run one way: the lab rests on the core, and each of its folders on those before it."""

import ast
import pkgutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import gdt

PACKAGE = Path(gdt.__file__).parent
# The folders of the lab that each may import. The fronts, cli and form, may import any.
# All may import inspection.py and times.py, which rest on the core alone.
RESTS_ON = {
    "models": set(),
    "readings": {"models"},
    "inference": {"models", "readings"},
    "planning": {"models"},
    "plots": {"models", "readings", "inference", "reports"},
    "reports": {"models", "readings", "inference", "planning", "plots"},
}


def name_of(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


FILES = {name_of(path): path for path in PACKAGE.rglob("*.py")}


def imported(source):
    """The package's modules that some code loads, at any depth and in any way."""
    found, waiting = set(), [ast.parse(source)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING":
            continue
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in FILES else node.module for name in inner}
        elif isinstance(node, ast.Call) and getattr(node.func, "id", None) == "import_module":
            found |= {node.args[0].value} if isinstance(node.args[0], ast.Constant) else set()
        waiting += ast.iter_child_nodes(node)
    return {name for name in found if name.split(".")[0] == "gdt"}


IMPORTS = {name: imported(path.read_text(encoding="utf-8")) for name, path in FILES.items()}


@pytest.mark.parametrize(
    "source",
    [
        "import gdt.lab.form",
        "from gdt.lab import form",
        "def late():\n    from gdt.lab.form import Planner",
        "import_module('gdt.lab.form')",
    ],
)
def test_every_way_to_import_is_seen(source):
    assert imported(source) == {"gdt.lab.form"}


def test_the_core_reaches_the_lab_only_through_its_two_doors():
    core = {name: found for name, found in IMPORTS.items() if not name.startswith("gdt.lab")}
    doors = {(name, x) for name, found in core.items() for x in found if x.startswith("gdt.lab")}
    assert doors == {
        ("gdt.process", "gdt.lab.models.door"),
        ("gdt.plan", "gdt.lab.planning.solve"),
        ("gdt.__main__", "gdt.lab.cli"),  # python -m gdt
    }


@pytest.mark.parametrize("folder", RESTS_ON)
def test_a_folder_of_the_lab_imports_only_those_that_it_rests_on(folder):
    inside = [found for name, found in IMPORTS.items() if name.startswith(f"gdt.lab.{folder}.")]
    used = {x.split(".")[2] for found in inside for x in found if x.startswith("gdt.lab.")}
    assert inside and used - {folder, "inspection", "times"} <= RESTS_ON[folder]


def test_no_modules_import_one_another_in_a_circle():
    without_doors = {
        name: {x for x in found if name.startswith("gdt.lab") or not x.startswith("gdt.lab")}
        for name, found in IMPORTS.items()
    }
    assert set(TopologicalSorter(without_doors).static_order()) == set(FILES)


def test_the_package_uses_none_of_its_old_paths():
    assert set().union(*IMPORTS.values()) <= set(FILES)


@pytest.mark.parametrize(
    "old",
    ["gdt.model.process:GammaProcess", "gdt.readings.read:read_readings", "gdt.cli:main"],
)
def test_an_old_path_leads_to_the_same_thing(old):
    assert pkgutil.resolve_name(old).__module__.startswith("gdt.lab.")


def test_a_path_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import gdt.readings.nothing  # noqa: F401


def test_the_papers_problem_loads_no_lab_and_a_curved_path_does():
    code = """if True:
        import sys, gdt
        life = gdt.VOptimality(threshold=0.5, p=0.1)
        costs = gdt.Costs(unit=0.03, inspection=0.0019, time=0.0027)
        for parts in {}, {"power": 0.8}:
            process = gdt.GammaProcess(alpha=0.065, gamma=-0.77, **parts)
            print("gdt.lab" in sys.modules)
            if not parts:
                for integer in True, False:
                    plan = gdt.optimal_plan(process, life, costs, min_interval=5, integer=integer)
                    repr(plan), life.value(process, plan.design)
                print("gdt.lab" in sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["False", "False", "True"]
