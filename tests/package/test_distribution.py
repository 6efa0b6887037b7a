"""The package and the Binder set-up, tried outside the checkout in clean environments.

Tests marked `install` need the package index, and take a minute or two. `make test-install`
and CI run them.
"""

import ast
import importlib.resources
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from IPython.core.inputtransformer2 import TransformerManager
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import ROOT, notebooks

PLAN = (
    "plan --alpha 0.065 --gamma -0.77 --budget 1 --unit-cost 0.03 --inspection-cost 0.0019 "
    "--time-cost 0.0027 --min-interval 5 --criterion D --json"
)
PILOT = "time,a,b,c\n0,0,0,0\n10,1.1,0.8,1.5\n20,2.0,2.1,2.2\n30,3.4,2.8,3.5\n"
STABLE_API = """
import importlib.util, gdt
[getattr(gdt, name) for name in gdt.__all__]
assert "site-packages" in gdt.__file__, gdt.__file__
assert not any(map(importlib.util.find_spec, ["sphinx", "IPython", "sympy", "pooch", "pytest"]))
"""
BOOK_ONLY = {
    "import gdt.widgets": "pip install ipywidgets",
    "import gdt.paper.shown": "pip install ipython",
    "from gdt.paper import ledger; ledger.checked()": "copy of the repository",
    "from gdt.paper import examples as e; e.example_1().plan('D'); e.led_fit()": "the repository",
}
# Conda's names that differ from pip's.
PIP_NAMES = {
    "brotli-python": "brotli",
    "jupyterhub-base": "jupyterhub",
    "nbconvert-core": "nbconvert",
    "python-fastjsonschema": "fastjsonschema",
}
CHECKS_ONLY = {"mypy", "playwright", "sphinx", "jupyter-repo2docker", "pytest", "ruff"}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pins():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    return dict(line.split("==") for line in lines if line and not line.startswith("#"))


@pytest.fixture
def clone(tmp_path):
    """A repository of its own that holds the tracked files as they now are."""
    folder = tmp_path / "clone"
    for name in filter(None, run("git", "ls-files", "-z", cwd=ROOT).split("\0")):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", *author, "-c", "commit.gpgsign=false", "commit", "-qm", "Copy", cwd=folder)
    return folder


def environment_with(arguments, tmp_path, cwd):
    """The bin folder of a new virtual environment into which pip installed `arguments`."""
    run(sys.executable, "-m", "venv", tmp_path / "env", cwd=cwd)
    run(tmp_path / "env/bin/pip", "install", "--no-compile", *arguments, cwd=cwd)
    return tmp_path / "env" / "bin"


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_package_installs_and_plans_without_the_books_tools(source, clone, tmp_path):
    target = f"git+{clone.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", clone, cwd=tmp_path)
        (target,) = (tmp_path / "dist").glob("*.whl")
    scripts = environment_with([target], tmp_path, cwd=tmp_path)
    shutil.rmtree(clone)
    run(scripts / "python", "-c", STABLE_API, cwd=tmp_path)
    for code, need in BOOK_ONLY.items():
        done = subprocess.run([scripts / "python", "-c", code], cwd=tmp_path, capture_output=True)
        assert need in done.stderr.decode().splitlines()[-1], code
    plan = json.loads(run(scripts / "gdt", *PLAN.split(), cwd=tmp_path))
    assert plan["cost"] <= 1
    assert len(plan["times"]) == plan["inspections"] > 1
    (tmp_path / "pilot.csv").write_text(PILOT)
    fitted = json.loads(run(scripts / "gdt", "fit", "pilot.csv", "--json", cwd=tmp_path))
    assert fitted["gamma"] == pytest.approx(-2.22768, abs=1e-5)  # log(9.7 / 90)


@pytest.mark.install
def test_the_lowest_declared_versions_pass_the_packages_tests(clone, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lowest = [needed.replace(">=", "==") for needed in project["dependencies"]]
    assert all("==" in pin for pin in lowest)
    scripts = environment_with([*lowest, clone, "pytest", "hypothesis", "mpmath"], tmp_path, clone)
    tests = ["release", "core/test_lifetime.py", "lab/readings", "lab/reports", "lab/plots"]
    tests += ["lab/inference/test_fitting.py", "lab/inference/test_intervals.py"]
    tests += ["lab/models/test_spread.py", "lab/models/test_own_model.py"]
    tests += ["data/test_pilot_file.py", "data/test_simulated_files.py", "core/test_fingerprint.py"]
    options = ["-q", "-o", "addopts=--import-mode=importlib", "-k", "not notebooks_import"]
    run(
        scripts / "python",
        "-m",
        "pytest",
        *options,
        *(f"tests/{name}" for name in tests),
        cwd=clone,
    )


def binders_base():
    """The Python packages of Binder's base image and their versions, from repo2docker's lock."""
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = next(entry for entry in conda if entry.startswith("python=")).partition("=")[2]
    folder = importlib.resources.files("repo2docker") / "buildpacks" / "conda"
    lock = (folder / f"environment.py-{python}-linux-64.lock").read_text()
    found = re.findall(r"/([\w.-]+)-([\w.]+)-py\w+\.(?:conda|tar)", lock)
    return {canonicalize_name(PIP_NAMES.get(name, name)): version for name, version in found}


@pytest.mark.install
def test_the_chapters_environment_fits_on_binders_base_image(clone, tmp_path):
    # As conda does, give pip its part of the file as a list of requirements beside that file.
    pip_part = yaml.safe_load((clone / "environment.yml").read_text())["dependencies"][-1]["pip"]
    (clone / "pip-part.txt").write_text("\n".join(pip_part))
    scripts = environment_with(["-r", "pip-part.txt"], tmp_path, cwd=clone)
    listed = json.loads(run(scripts / "pip", "list", "--format=json", cwd=clone))
    installed = {canonicalize_name(entry["name"]): entry["version"] for entry in listed}
    # In Binder these replace the base's versions. Adding the rest of the base ends the same way.
    base = binders_base()
    rest = [f"{name}=={base[name]}" for name in base if name not in installed]
    run(scripts / "pip", "install", "--no-compile", "--no-deps", *rest, cwd=clone)
    assert {"notebook", "jupyterhub"} <= set(base)
    assert "No broken requirements" in run(scripts / "pip", "check", cwd=clone)

    assert not CHECKS_ONLY & set(installed)
    assert set(installed) - set(pins()) <= {"gamma-degradation-tests", "pip", "setuptools"}
    assert all(pins().get(name, version) == version for name, version in installed.items())

    command = [scripts / "jupyter-labextension", "list"]
    said = subprocess.run(command, capture_output=True, text=True, check=True)
    said = re.sub(r"\x1b\[\d+m", "", said.stdout + said.stderr)
    states = dict(re.findall(r"(\S+) v\S+ (\w+ +\w+)", said))
    assert {"jupyterlab-myst", "@jupyter-widgets/jupyterlab-manager"} <= set(states), said
    assert set(states.values()) == {"enabled OK"}, said

    run(scripts / "python", "-c", "\n".join(chapters_imports()), cwd=clone)
    run(scripts / "python", "tools/get_data.py", "--help", cwd=clone)
    run(scripts / "jupyter-execute", "example_2.ipynb", cwd=clone / "book" / "replication")


def chapters_imports():
    """Every import statement in the book's code cells."""
    cells = (cell for path in notebooks.chapters() for cell in notebooks.read(path).cells)
    code = (TransformerManager().transform_cell(c.source) for c in cells if c.cell_type == "code")
    nodes = (node for source in code for node in ast.walk(ast.parse(source)))
    return {ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)}


def test_jupyterlab_is_the_one_in_binders_base_image():
    assert pins()["jupyterlab"] == binders_base()["jupyterlab"]


def test_repo2docker_accepts_the_repository(clone):
    repo2docker = Path(sys.executable).with_name("jupyter-repo2docker")
    dockerfile = run(
        repo2docker, "--no-build", "--user-id=1000", "--user-name=reader", ".", cwd=clone
    )
    assert "env update" in dockerfile and "environment.yml" in dockerfile
    assert "postBuild" in dockerfile


def test_the_binder_image_builds_even_if_the_readings_cannot_be_had(tmp_path):
    """Run postBuild with stand-ins for its two commands, so that nothing is downloaded."""
    for name, status in {"python": 1, "jupyter": 0}.items():
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$1"\nexit {status}\n')
        (tmp_path / name).chmod(0o755)
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "chapter.ipynb").touch()
    path = f"PATH={tmp_path}{os.pathsep}{os.environ['PATH']}"
    said = run("env", path, ROOT / "postBuild", cwd=tmp_path).splitlines()
    assert said[0] == "python tools/get_data.py"
    assert "could not be fetched" in said[1]
    assert said[2] == "jupyter trust"


def test_the_pinned_versions_satisfy_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for needed in map(Requirement, project["dependencies"]):
        assert pins()[needed.name] in needed.specifier
