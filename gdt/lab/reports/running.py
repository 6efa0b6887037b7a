"""What to know if the readings behind a plan come from a test that has not ended."""

from __future__ import annotations

from gdt.design import Design
from gdt.display import share
from gdt.lab.planning.problem import Problem
from gdt.lab.readings import Readings
from gdt.lab.readings.running import as_run
from gdt.lab.times import moment


def cautions(problem: Problem, pilot: Readings | None) -> list[str]:
    """Say that the plan buys a new test, and what the running one will reach without it."""
    files = (pilot.files or {"The sheet": pilot}) if pilot else {}
    found = []
    for name, part in files.items():
        if not (whole := part.running):
            continue
        others = [x.running or as_run(x) for x in files.values() if x is not part]
        end = moment(whole.duration, problem.time_unit)
        message = (
            f"{name} is of a test that is still running. This plan is for a new test, with new "
            "units and its own budget; it does not continue that one."
        )
        if problem.life is None:
            message += " Give a threshold to see the margin that the running test will reach."
        else:
            life = f"the {100 * problem.life.p:g}% life"
            message += f" Run to its end at {end}, the running test should give {life}"
            message += f" {_margin(problem, whole)}"
            if others:
                together = Design.from_groups(filter(None, [whole, *others]))
                message += f", and with the other readings {_margin(problem, together)}"
            message += f" at {100 * problem.level:g}% confidence."
        found.append(message)
    return found


def _margin(problem: Problem, design: Design) -> str:
    try:
        life = problem.life_of(design)
    except ValueError:  # too few times or levels for this model
        life = None
    if life is None or life.precision >= 1:
        return "with no useful margin"
    return f"to within ±{share(life.precision)}"
