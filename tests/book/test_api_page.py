"""The API page must hold every public name and argument, with a description."""

import inspect
import re

from bs4 import BeautifulSoup

import gdt
from gdt import theorems
from gdt.lab.models.base import Model
from gdt.lab.plots import fit as plots
from tools import ROOT

MODEL = set(dir(Model)) - {"parameters"}  # for models' authors, and not yet stable


def public():
    """Each stable name, with what it names."""
    found = {f"gdt.theorems.{name}": getattr(theorems, name) for name in theorems.__all__}
    for name in ("paths", "probability", "life_against_stress"):
        found[f"gdt.plots.fit.{name}"] = getattr(plots, name)
    for name in gdt.__all__:
        found[f"gdt.{name}"] = thing = getattr(gdt, name)
        if isinstance(thing, type):
            hidden = {*getattr(thing, "__dataclass_fields__", {}), *MODEL}
            for member, value in vars(thing).items():
                private = member[0] == "_" or ":meta private:" in (inspect.getdoc(value) or "")
                if not private and member not in hidden and not isinstance(value, str | None):
                    found[f"gdt.{name}.{member}"] = getattr(thing, member)
    return found


def test_no_public_name_is_missing_or_undescribed(site):
    page = BeautifulSoup((site / "book/appendix/api.html").read_bytes(), "html.parser")
    described = {
        entry["id"] for entry in page.select("dt.sig[id]") if entry.find_next("dd").text.strip()
    }
    assert sorted(public().keys() - described) == []


def test_every_argument_is_in_its_docstring_or_among_the_common_ones():
    page = (ROOT / "book/appendix/api.md").read_text(encoding="utf-8")
    table = page.partition("## Common arguments")[2].partition("\n## ")[0]
    common = re.findall(r"\w+", " ".join(re.findall(r"^\| (`.*?) \|", table, re.M)))
    missing = []
    for name, thing in public().items():
        if not callable(thing) or (isinstance(thing, type) and issubclass(thing, Exception)):
            continue
        prose = inspect.getdoc(thing).partition("Examples\n")[0]
        known = {"self", *common, *re.findall(r"\w+", prose)}
        arguments = inspect.signature(thing).parameters
        missing += [f"{name}({x})" for x in arguments if x[0] != "_" and x not in known]
    assert missing == []
