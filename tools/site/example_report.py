"""The example of `--report`, which the build makes beside the chapter that links to it."""

from __future__ import annotations

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sphinx.application import Sphinx

from tools import ROOT

CHAPTER, PILOT, NAME = "book/planning/in_the_lab", "data/simulated_pilot.csv", "example_report.html"
COMMAND = f"""plan {PILOT} --model auto --fails-at 80% --budget 6000 --max-units 16 --unit-cost 150
    --inspection-cost 8 --time-cost 1.5 --min-interval 168 --time-step 168 --begin 2027-01-04
    --report {NAME}"""


def make(folder: Path) -> None:
    """Run the command as a user would, so that the page quotes it with no path of this machine."""
    with tempfile.TemporaryDirectory() as place:
        Path(place, PILOT).parent.mkdir()
        shutil.copy(ROOT / PILOT, Path(place, PILOT))
        command = [sys.executable, "-m", "gdt", *shlex.split(COMMAND)]
        subprocess.run(command, cwd=place, check=True, stdout=subprocess.DEVNULL)
        shutil.copy(Path(place, NAME), folder / NAME)


def add_to_site(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.format == "html" and CHAPTER in app.env.found_docs:
        make(Path(app.outdir, CHAPTER).parent)


def setup(app: Sphinx) -> None:
    app.connect("build-finished", add_to_site)
