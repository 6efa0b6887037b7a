"""Describe what the installed `gdt` offers and answers, as plain data.

To record a release, check it out and run, from this folder:

    python record.py PATH/TO/ITS/book > COMMIT.json

A record is never edited afterwards: `test_release.py` holds every later version to it.
"""

import ast
import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import sys
import warnings
from pathlib import Path

import gdt.plots.fit
from gdt.cli import main
from gdt.cli.parser import build

import gdt

HERE = Path(__file__).parent
PILOT = HERE.parents[1] / "data" / "simulated_pilot.csv"
P = "--alpha 0.03 --gamma -5.3 --threshold 20"
PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"
PLAN = f"plan PILOT --fails-at 80 --budget 6000 {PRICES}"
COMMANDS = [
    "fit PILOT --fails-at 80",
    "fit PILOT --fails-at 80 --path power --resolution 0.5",
    "fit SHEET --threshold 20",
    f"{PLAN} --budgets 100,3000",
    f"{PLAN} --schedule periodic --criterion A --max-units 9 --max-duration 900",
    f"{PLAN} --resolution 0.1",
    f"{PLAN} --on-average",
    f"{PLAN} --gamma-range -6,-4 --alpha-range 0.01,0.05",
    f"plan {P} --power 0.8 --budget 4000 {PRICES}",
    f"plan --alpha 0.03 --gamma -5.3 --budget 6000 {PRICES}",
    f"plan {P} --precision 10% {PRICES}",
    f"evaluate {P} --units 12 --times 100,400,900 {PRICES} --simulate 200",
    f"evaluate {P} --units 12 --times 100,400,900 --resolution 0.1 --simulate 200 --rounded",
]


def signature(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def results():
    """One of each kind of result that is returned but not exported."""
    fit = gdt.fit(gdt.read_readings(PILOT), warn=False)
    life = gdt.VOptimality(threshold=20, p=0.1)
    problem = fit, life, gdt.Costs(unit=150, inspection=8, time=1.5, budget=6000)
    report = gdt.plan_test(*problem, min_interval=168)
    return {
        "Lifetime": fit.process.lifetime(20),
        "PrecisionCurve": gdt.precision_curve(*problem, min_interval=168, budgets=[6000]),
        "Life": report.life,
        "Performance": gdt.simulate(fit.process, report.design, runs=20)["alpha"],
        "Interval": fit.intervals()["alpha"],
        "Check": fit.checks["units"],
        "Summary": fit.summary(),
    }


def names():
    """Each public name, with its signature if a user calls it."""
    things = {f"gdt.{name}": getattr(gdt, name) for name in gdt.__all__}
    for module in (gdt.theorems, gdt.plots.fit):
        things |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    things |= {name: type(result) for name, result in results().items()}
    built = [
        "GammaProcess",
        "Costs",
        "VOptimality",
        "OnAverage",
        "WorstCase",
        "Readings",
        "IntervalSums",
    ]
    found = {}
    for name, thing in things.items():
        called = not isinstance(thing, type) or name.removeprefix("gdt.") in built
        found[name] = signature(thing) if called else None
        if isinstance(thing, type) and not issubclass(thing, Exception):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            for member in sorted({*dir(thing), *(field.name for field in fields)}):
                value = getattr(thing, member, None)
                method = inspect.isfunction(value) or inspect.ismethod(value)
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = signature(value) if method else None
    return found


def flags():
    """Each command's flags, with their choices."""
    commands = build()._subparsers._group_actions[0].choices
    return {
        name: {flag: action.choices for action in parser._actions for flag in action.option_strings}
        for name, parser in commands.items()
    }


def answer(command):
    files = {"PILOT": str(PILOT), "SHEET": str(HERE / "sheet_1_filled.csv")}
    words = [files.get(word, word) for word in shlex.split(command)]
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*words, "--json"]) == 0
    return json.loads(out.getvalue())


def notebook_names(book):
    """What the notebooks import from `gdt`, and the attributes that they take of it."""
    found = set()
    for path in Path(book).rglob("*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        nodes, homes = list(ast.walk(ast.parse(code))), {"gdt": "gdt"}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "gdt":
                homes |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
        found |= set(homes.values())
        for node in nodes:
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in homes:
                found.add(f"{homes[node.value.id]}.{node.attr}")
    return sorted(found)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record = {
        "names": names(),
        "flags": flags(),
        "answers": {command: answer(command) for command in COMMANDS},
        "notebooks": dict.fromkeys(notebook_names(sys.argv[1])),
    }
    parts = (
        f"{json.dumps(title)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n}"
        for title, part in record.items()
    )
    print("{" + ",\n".join(parts) + "}")
