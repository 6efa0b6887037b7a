"""Describe what the installed `gdt` offers and answers, as plain data.

To record a release, check it out and run, from this folder:

    python record.py PATH/TO/ITS/CLONE > COMMIT.json

A record is never edited afterwards: `test_release.py` holds every later version to it.
"""

import ast
import contextlib
import dataclasses
import functools
import inspect
import io
import json
import pkgutil
import re
import shlex
import sys
import warnings
from pathlib import Path

from gdt.cli import main
from gdt.cli.parser import build

import gdt

HERE = Path(__file__).parent
DATA = HERE.parents[1] / "data"
# The words that stand for files in a recorded command. All the readings are simulated.
FILES = {
    "PILOT": DATA / "simulated_pilot.csv",
    "OVENS": DATA / "simulated_ovens.csv",
    "BONDS": DATA / "simulated_bonds.csv",
    "NOISY": HERE / "simulated_noisy.csv",
    "UNLIKE": HERE / "simulated_unlike.csv",
    "SHEET": HERE / "sheet_1_filled.csv",
    "PLAIN": HERE / "sheet_2_plain_filled.csv",
    "ACCELERATED": HERE / "sheet_2_accelerated_filled.csv",
    "TWO_STRESSES": HERE / "sheet_2_two_stresses_filled.csv",
    "STEPPED": HERE / "sheet_2_stepped_filled.csv",
    "DESTRUCTIVE": HERE / "sheet_2_destructive_filled.csv",
}

P = "--alpha 0.03 --gamma -5.3 --threshold 20"
HOT = "--alpha 0.002 --gamma -9 --threshold 10 --acceleration 0.6 --link arrhenius --use 40"
HOT_AND_LOADED = f"{HOT} --acceleration 1.5 --link power --use 10"
OVENS = "OVENS --threshold 10 --stress DegreesC --link arrhenius --use 40"
BONDS = "BONDS --layout destructive --fails-at 50"
PRICES = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 24"
WEEKLY = "--unit-cost 150 --inspection-cost 8 --time-cost 1.5 --min-interval 168"
BUDGET = f"--budget 6000 {WEEKLY}"
DESIGN = "--units 12 --times 100,400,900"
LEVELS = "--stress-levels 80,120"
TWO_LEVELS = "--stress-levels 80,120,80 --stress-levels 10,10,30"
STEPS = "--stress-levels 80,100,120 --step-at 100,400"
COMMANDS = [
    "fit PILOT --fails-at 80%",
    "fit PILOT --fails-at 94.6 --level 0.9 --quantile 0.05 --select 1-6",
    "fit PILOT --fails-at 80 --path power",
    "fit PILOT --fails-at 80 --resolution 0.5",
    "fit PILOT --fails-at 80 --model auto",
    "fit UNLIKE --threshold 20 --units-differ",
    "fit NOISY --threshold 20 --noise 0.4",
    "fit NOISY --threshold 20 --noise estimate",
    f"fit {OVENS}",
    f"fit {OVENS} --stress-on size",
    f"fit {BONDS}",
    "fit SHEET --threshold 20",
    "fit PLAIN --threshold 20",
    "fit ACCELERATED --threshold 10",
    "fit TWO_STRESSES --threshold 10",
    "fit STEPPED --threshold 10",
    "fit DESTRUCTIVE --threshold 20",
    f"plan PILOT --fails-at 80% --model auto {BUDGET} --max-units 16 --time-step 24",
    f"plan {P} {BUDGET} --visit-cost 40 --curve",
    f"plan {P} {BUDGET} --criterion D --schedule periodic",
    f"plan {P} {BUDGET} --criterion A",
    f"plan {P} {BUDGET} --power 0.8",
    f"plan {P} {BUDGET} --unit-spread 0.2",
    f"plan {P} {BUDGET} --resolution 0.5",
    f"plan {P} {BUDGET} --noise 0.4 --max-duration 700 --max-units 8",
    f"plan {OVENS} {BUDGET} --stress-range 60,120 --time-step 168 --max-duration 700",
    f"plan {HOT} {BUDGET} --stress-range 40,120 --stress-on size --chamber-cost 200",
    f"plan {HOT} {BUDGET} --stress-range 40,120 --compromise",
    f"plan {HOT} {BUDGET} --stress-range 40,120 --max-chambers 1 --max-duration 700",
    f"plan {HOT_AND_LOADED} {BUDGET} --stress-range 40,120 --stress-range 10,30"
    " --max-duration 200 --max-units 12",
    f"plan --alpha 0.03 --gamma -5.3 --threshold 2 --quantile 0.01 {BUDGET} --destructive",
    f"plan {BONDS} --budget 3000 --unit-cost 20 --inspection-cost 30 --time-cost 25"
    " --min-interval 1 --time-step 6",
    f"plan PILOT --fails-at 80 {BUDGET} --on-average",
    f"plan PILOT --fails-at 80 {BUDGET} --worst-case",
    f"plan {P} {BUDGET} --alpha-range 0.01,0.1 --time-step 24",
    f"plan {P} {WEEKLY} --precision 10% --time-step 24",
    f"evaluate PILOT --fails-at 80% {DESIGN} {PRICES}",
    f"evaluate {P} {DESIGN} --power 0.8",
    f"evaluate {P} {DESIGN} --unit-spread 0.2",
    f"evaluate {P} {DESIGN} --resolution 0.5",
    f"evaluate {P} {DESIGN} --noise 0.4",
    f"evaluate {BONDS} --units 12 --times 0,10,40",
    f"evaluate {HOT} {DESIGN} {LEVELS}",
    f"evaluate {HOT} {DESIGN} {LEVELS} --stress-on size",
    f"evaluate {HOT} {DESIGN} {STEPS}",
    f"evaluate {HOT_AND_LOADED} {DESIGN} {TWO_LEVELS}",
    f"evaluate {P} {DESIGN} --destructive",
    f"evaluate {P} --units 12 --times 0,400,900 --destructive --noise 0.4 --start-guess 0",
    f"evaluate {P} {DESIGN} --simulate 50 --seed 1",
    f"evaluate {HOT} {DESIGN} {LEVELS} --simulate 20",
]
SHEETS = {
    "sheet_1_empty.csv": f"evaluate {P} --units 6 --times 168,336,2144.5",
    "sheet_2_accelerated_empty.csv": f"evaluate {HOT} --units 6 --times 400,900,1500 {LEVELS}",
    "sheet_2_two_stresses_empty.csv": f"evaluate {HOT_AND_LOADED} --units 6 --times 400,900,1500"
    f" {TWO_LEVELS}",
    "sheet_2_stepped_empty.csv": f"evaluate {HOT} --units 6 --times 600,1200,1500"
    " --stress-levels 80,100,120 --step-at 600,1200",
    "sheet_2_destructive_empty.csv": f"evaluate {P} --units 18 --times 100,400,900 --destructive",
}

# Classes whose constructors a user calls.
BUILT = {
    *("GammaProcess", "Costs", "AOptimality", "DOptimality", "VOptimality"),
    *("OnAverage", "WorstCase", "Readings", "IntervalSums", "Planner"),
}
# A process promises only its fields and the members that the API page lists.
OF_A_PROCESS = {
    *("from_shape_rate", "parameters", "rate", "acceleration_factor", "at_stress", "clock"),
    *("mean", "variance", "lifetime", "min_interval", "sample_log_increments", "sample_paths"),
}
# What CONTRIBUTING.md tells a user to take, for a model or a chapter of their own.
FOR_AUTHORS = [
    *(f"gdt.model.seam.{name}" for name in ("Model", "LOG", "POSITIVE")),
    *(f"gdt.model.seam.Scale{name}" for name in ("", ".link", ".multiplied_by")),
    *(
        f"gdt.model.seam.Model.{name}"
        for name in ("scales", "log_likelihood", "draw", "information", "failed_by", "other_starts")
    ),
    "gdt.model.stress.Link",
    "gdt.plots.style.styled",
]


def default_of(parameter):
    """A default as text, which says neither where its class is defined nor where it lies."""
    if parameter.default is parameter.empty:
        return None
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", repr(parameter.default))
    return re.sub(r"\bgdt\.(\w+\.)*", "", text)


def signature(function):
    return [
        [each.name, each.kind.name, default_of(each)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


@functools.cache
def results():
    """One of each kind of result that is returned but not exported."""
    fit = gdt.fit(gdt.read_readings(FILES["PILOT"]), warn=False)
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


def fields_of(thing):
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    return {field.name for field in fields}


def look_up(name):
    """What a recorded name stands for: None for a field. It raises an error if the name is gone.

    A name is a dotted path, which may start from one of the `results`; or "module:path" for what
    `from module import ...` must give.
    """
    if ":" in name:
        module, path = name.split(":")
        imported = __import__(module, fromlist=path.split(".")[:1])
        return functools.reduce(getattr, filter(None, path.split(".")), imported)
    owner, _, member = name.rpartition(".")
    if not owner:
        return gdt if name == "gdt" else type(results()[name])
    home = pkgutil.resolve_name(owner) if owner.startswith("gdt") else look_up(owner)
    if inspect.ismodule(home):
        return pkgutil.resolve_name(name)
    return None if member in fields_of(home) else getattr(home, member)


def names():
    """Each public name, with its signature if a user calls it."""
    things = [*results(), "gdt.widgets.Planner"]
    for module in ("gdt", "gdt.theorems", "gdt.plots.fit", "gdt.book", "gdt.cli"):
        things += [f"{module}.{name}" for name in pkgutil.resolve_name(module).__all__]
    found = []
    for name in things:
        thing, members = look_up(name), set()
        if isinstance(thing, type) and not issubclass(thing, Exception):
            members = fields_of(thing) | (set(dir(thing)) - {*dir(tuple)})
        if thing is gdt.GammaProcess:
            members = fields_of(thing) | OF_A_PROCESS
        found += [name, *(f"{name}.{each}" for each in sorted(members) if each[0] != "_")]

    def is_called(name):
        thing = look_up(name)
        return name.rpartition(".")[2] in BUILT if isinstance(thing, type) else callable(thing)

    return {n: signature(look_up(n)) if is_called(n) else None for n in found + FOR_AUTHORS}


def flags():
    """Each command's flags, with their choices."""
    commands = build()._subparsers._group_actions[0].choices
    return {
        name: {flag: action.choices for action in parser._actions for flag in action.option_strings}
        for name, parser in {"gdt": build(), **commands}.items()
    }


def answer(command, *more):
    words = [str(FILES.get(word, word)) for word in shlex.split(command)]
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*words, *more, "--json"]) == 0, command
    return json.loads(out.getvalue())


def code_of(page):
    """The pieces of Python in a notebook or a Markdown page, its `{eval}` roles included."""
    text, pieces = page.read_text(encoding="utf-8"), []
    if page.suffix == ".ipynb":
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(text)["cells"]]
        pieces = [source for kind, source in cells if kind == "code"]
        text = "\n".join(source for kind, source in cells if kind == "markdown")
    fenced = re.findall(r"^```(?:python|\{code-cell\}.*)\n(?::.*\n)*((?:.*\n)*?)```", text, re.M)
    roles = re.findall(r"(?<!`)\{eval\}`([^`]+)`|``\{eval\}`([^`]+)`", text)
    return pieces + fenced + ["".join(role).strip() for role in roles]


def imported_by(page):
    """What a page imports from `gdt`, and the attributes that it takes of that."""
    nodes = [node for piece in code_of(page) for node in ast.walk(ast.parse(piece))]
    homes, found = {"gdt": "gdt:"}, set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "gdt":
            homes |= {a.asname or a.name: f"{node.module}:{a.name}" for a in node.names}
            found |= {f"{node.module}:{a.name}" for a in node.names}
        elif isinstance(node, ast.Import):
            ours = [a for a in node.names if a.name.split(".")[0] == "gdt"]
            homes |= {a.asname: f"{a.name}:" for a in ours if a.asname}
            found |= {f"{a.name}:" for a in ours}
    for node in nodes:
        if isinstance(node, ast.Attribute) and re.fullmatch(r"[\w.]+", text := ast.unparse(node)):
            first, path = text.split(".", 1)
            if first in homes:
                found.add(f"{homes[first]}.{path}".replace(":.", ":"))
    return {name for name in found if not re.search(r"[.:]_", name)}


def notebook_names(root):
    pages = [*root.glob("*.md"), *root.glob("data/*.md")]
    pages += [*root.glob("book/**/*.md"), *root.glob("book/**/*.ipynb")]
    return sorted(set().union(*map(imported_by, pages)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record = {
        "names": names(),
        "flags": flags(),
        "answers": {command: answer(command) for command in COMMANDS},
        "sheets": SHEETS,
        "notebooks": dict.fromkeys(notebook_names(Path(sys.argv[1]))),
    }
    parts = (
        f"{json.dumps(title)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n}"
        for title, part in record.items()
    )
    print("{" + ",\n".join(parts) + "}")
