"""A call that the prose advises must fit the signature that it names. Nothing else runs it."""

import ast
import inspect
import json
import re

import pytest

import gdt
from tools import ROOT, pages

PAGES = [ROOT / "README.md", *pages.find(".md", ".ipynb")]
OWNERS = {"gdt": gdt, "fit": gdt.Fit, "report": gdt.Report, "process": gdt.GammaProcess}


def prose(page):
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".ipynb":
        text = pages.prose(json.loads(text))
    return re.sub(r"(?s)```.*?```|\{eval\}`[^`]*`", "", text)


def named(name):
    """The function, and how many arguments its owner supplies; None if it is not one of ours."""
    first, *rest = name.split(".")
    if not (rest and first in OWNERS):
        first, rest = "gdt", [first, *rest]
        if rest[0] not in gdt.__all__:
            return None
    thing = OWNERS[first]
    for part in rest:
        owner, thing = thing, getattr(thing, part)
    return thing, int(isinstance(owner, type) and inspect.isfunction(thing))


def misfits(text):
    """For each call that is quoted, what is wrong with it, or None. `...` stands for anything."""
    for name, inside in re.findall(r"`(?:\w+ ?= ?)?([\w.]+)\(([^`]*)\)`", text):
        try:
            if found := named(name):
                given = re.sub(r"(^|, )\.\.\.(?=,|$)", "", inside).lstrip(", ")
                call = ast.parse(f"f({given})", mode="eval").body
                keywords = {each.arg: None for each in call.keywords}
                inspect.signature(found[0]).bind_partial(*[0] * found[1], *call.args, **keywords)
                yield None
        except (AttributeError, TypeError) as error:
            yield f"{name}({inside}): {error}"


@pytest.mark.parametrize(
    "call",
    [
        "OnAverage(fit.covariance)",
        "gdt.fit(x, curve=True)",
        "fit.quantile(20)",
        "fit.plan()",
        "uncertainty=WorstCase(beta=1)",
    ],
)
def test_the_check_sees_a_misfit(call):
    assert all(found := list(misfits(f"Try `{call}`."))) and found


def test_every_quoted_call_fits():
    found = [fault for page in PAGES for fault in misfits(prose(page))]
    assert len(found) > 5 and list(filter(None, found)) == []
