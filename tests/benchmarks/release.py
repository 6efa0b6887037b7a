"""An earlier release as a baseline, taken from git's history."""

import compileall
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]


@contextmanager
def checked_out(commit):
    """A folder that holds the release. It and this version have their bytecode, as if installed."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit("The baseline is in git's history: run this in a full clone.")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for root in Path(folder), ROOT:
            compileall.compile_dir(root / "gdt", quiet=1)
        yield Path(folder)
