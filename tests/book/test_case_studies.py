"""The case studies' commands, run on the real files, give the figures and plans on the page."""

import json
import re
import shlex

import pytest

import gdt
from gdt.lab.cli.parser import parse
from gdt.lab.question import Question
from gdt.paper import files, led_readings
from tools import ROOT, case_studies, notebooks

SHIPPED = json.loads(case_studies.TARGET.read_text(encoding="utf-8"))
CELLS = notebooks.read(ROOT / "book/beyond/case_studies.ipynb").cells
BLOCKS = re.findall(r"```sh\ngdt (.*?)```", "\n".join(cell.source for cell in CELLS), re.DOTALL)
COMMANDS = [shlex.split(block.replace("\\\n", " ")) for block in BLOCKS]

pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")


def commands_on(name):
    return [words for words in COMMANDS if words[1] == f"data/downloads/{SHIPPED[name]['file']}"]


def leaves(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: x for key, item in items for at, x in leaves(item, f"{path}/{key}").items()}


def assert_the_page_shows_its_plan(name, asked):
    outputs = (x["data"].get("text/markdown", "") for c in CELLS for x in c.get("outputs", []))
    (shown,) = (text for text in outputs if f"The plan for the {name}." in text)
    rows = [[float(x) for x in re.findall(r"[\d.]+", line)] for line in shown.splitlines()[4:]]
    problem = asked.problem()
    for reported in ("source", "life"):
        del problem[reported]
    problem.pop("level", None)
    groups = gdt.optimal_plan(asked.process, **problem).design.groups
    for row, group in zip(rows, groups, strict=True):
        levels = [] if group.stress is None else [round(group.stress[0, 0])]
        assert row == pytest.approx([group.units, *levels, *group.times])


@pytest.mark.parametrize("name", case_studies.CASES)
def test_the_commands_give_the_shipped_figures_and_the_plan(shared_data, name):
    path, (command, *plans) = shared_data / SHIPPED[name]["file"], commands_on(name)
    asked = Question(vars(parse(command)) | {"file": path})
    found, shipped = case_studies.figures(name, path, asked), SHIPPED[name]
    assert list(found["candidates"])[0] == list(shipped["candidates"])[0]
    found, shipped = leaves(found), leaves(shipped)
    if name == "bonds":  # the likelihood has no peak in α, as the chapter says
        for key in [key for key in shipped if re.search("curved.*alpha", key)]:
            assert min(found.pop(key), shipped.pop(key)) > 100
    assert found.keys() == shipped.keys()
    for key, value in shipped.items():
        slack = {"abs": 0.01} if key.endswith(("log_likelihood", "bic")) else {"rel": 1e-3}
        assert found[key] == (pytest.approx(value, **slack) if type(value) is float else value), key
    for plan in plans:
        named = Question(vars(parse(plan)) | {"file": path})
        assert named.process.values == pytest.approx(asked.process.values)
        assert_the_page_shows_its_plan(name, named)


def test_the_typed_values_give_the_bonds_plan():
    (command,) = (words for words in COMMANDS if words[1] == "--alpha")
    assert_the_page_shows_its_plan("bonds", Question(vars(parse(command))))


@pytest.mark.parametrize("name", case_studies.CASES)
def test_a_plan_repeats_the_options_of_its_fit(name):
    fit, *plans = commands_on(name)
    assert parse(fit).command == "fit"
    at = fit.index("--model")  # a plan names the model that was chosen
    assert all(plan[:at] == ["plan", *fit[1:at]] for plan in plans)
    assert all(shlex.join(fit[at + 2 :]) in shlex.join(plan) for plan in plans)


def test_no_command_is_left_untested():
    assert sum(len(commands_on(name)) for name in SHIPPED) + 1 == len(COMMANDS)


def test_binder_gets_the_files_that_chapters_use_and_no_others():
    used = {led_readings.AUTHORS, *(case["file"] for case in SHIPPED.values())}
    assert {file.name for file in files.FOR_CHAPTERS} == used
    assert "get_data.py --chapters" in (ROOT / "postBuild").read_text(encoding="utf-8")


def test_the_page_is_compared_only_with_all_its_files(monkeypatch):
    (notice,) = (cell for cell in CELLS if notebooks.CASES_TAG in cell.metadata.get("tags", []))
    assert "made with the files" in notice.outputs[0]["data"]["text/markdown"]
    for absent, lacking in [("Resistor.csv", True), (led_readings.AUTHORS, False)]:
        monkeypatch.setattr(files, "fetched", lambda name, absent=absent: name != absent)
        assert notebooks.lacks_files(notice) is lacking
