"""The import paths of earlier releases, each led to where its names are now.

Nothing in the package uses them, and a reader of the paper can skip this file.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Under gdt: each old module, and the modules that share its names. A module that is not listed
# has gone where its package has.
_MODULES = {
    "cli": ["lab.cli"],
    "inference": ["lab.inference"],
    "model": ["lab.models"],
    "model.checks": ["lab.inference.diagnostics.checks"],
    "model.gauge": ["lab.models.gauge.gauges"],
    "model.lifetime": ["lifetime"],
    "model.process": ["lab.models.gamma.process"],
    "model.seam": ["lab.models.base", "lab.models.parameters"],
    "model.special": ["special", "lab.models.special"],
    "model.sums": ["likelihood"],
    "planning": ["lab.planning"],
    "planning.plan": ["plan"],
    "planning.precision": ["lab.planning.margin"],
    "planning.sensitivity": ["sensitivity"],
    "planning.solve": ["plan"],
    "plots.fit": ["lab.plots.fit"],
    "question": ["lab.question"],
    "readings": ["lab.readings"],
    "readings.model": ["lab.readings.data"],
    "reports": ["lab.reports"],
    "reports.lab": ["lab.reports.answers"],
    "reports.report": ["lab.reports.report", "lab.reports.wording"],
    "schedule": ["lab.models.schedule", "errors"],
    "widgets": ["lab.form"],
}
_RENAMED = {"gdt.model.process.GammaProcess": "ExtendedGammaProcess"}


def _homes(old: str) -> list[str]:
    name = old.removeprefix("gdt.")
    if name in _MODULES:
        return [f"gdt.{home}" for home in _MODULES[name]]
    package, _, last = name.rpartition(".")
    home = f"gdt.{_MODULES[package][0]}.{last}" if package in _MODULES else None
    return [home] if home and find_spec(home) else []


class _OldPaths:
    """A finder and loader of modules that only pass on each name they are asked for."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        if not (name.startswith("gdt.") and _homes(name)):
            return None
        return ModuleSpec(name, self, is_package=name.count(".") == 1)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        homes = [import_module(home) for home in _homes(old)]

        def find(name: str) -> Any:
            for home in homes:
                with suppress(AttributeError):
                    return getattr(home, _RENAMED.get(f"{old}.{name}", name))
            raise AttributeError(f"module {old!r} has no attribute {name!r}")

        vars(module).update(__getattr__=find, __dir__=lambda: dir(homes[0]))
        module.__doc__ = homes[0].__doc__


def install() -> None:
    """Let Python find the old paths, once it has found no file at them."""
    sys.meta_path.append(_OldPaths())
