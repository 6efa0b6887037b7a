"""Build the whole book afresh, with warnings as errors, and report each chapter's time.

python -m tools.build html     the site, in _build/html
python -m tools.build pdf      the printable book, _build/latex/book.pdf (needs TeX)
"""

from __future__ import annotations

import argparse
import compileall
import gc
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import sphinx.builders
from jupyter_book.sphinx import build_sphinx
from sphinx.util.parallel import make_chunks

from tools import ROOT
from tools.warm_kernels import warm_kernels

_TEX = (
    "texlive-xetex latexmk texlive-latex-extra texlive-fonts-recommended "
    "fonts-freefont-otf fonts-dejavu-core"
)
_TEX_FAULTS = ("!", "Missing character", "LaTeX Warning: There were undefined references")


def build(source: Path, builder: str = "html") -> bool:
    """Run Jupyter Book on `source`, keeping nothing from an earlier build. True if it passed."""
    output = source / "_build" / builder
    scratch = source / "_build" / ".doctrees"
    for stale in (output, scratch, source / "_build" / "jupyter_execute"):
        shutil.rmtree(stale, ignore_errors=True)
    compileall.compile_dir(ROOT / "gdt", quiet=1)  # once, and not in every chapter's kernel
    # Sphinx would deal the pages out in three lots, and one core would then idle.
    sphinx.builders.make_chunks = partial(make_chunks, maxbatch=1)
    gc.set_threshold(100_000)  # the pages' trees are large, and nearly all stay in use
    with warm_kernels():
        return not build_sphinx(
            source,
            output,
            path_config=source / "_config.yml",
            noconfig=True,
            confoverrides={
                "external_toc_path": str(source / "_toc.yml"),
                "latex_individualpages": False,
            },
            doctreedir=scratch,
            builder=builder,
            quiet=True,
            warningiserror=True,
            keep_going=True,
            jobs=3 if sys.platform == "linux" else 1,  # Sphinx forks, which is safe only there
        )


def typeset(folder: Path) -> Path:
    """Turn the LaTeX in `folder` into a PDF, or stop with TeX's errors."""
    command = ["latexmk", "-xelatex", "-norc", "-interaction=nonstopmode", "book.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    log = (folder / "book.log").read_text(errors="replace").splitlines()
    errors = [line for line in log if line.startswith(_TEX_FAULTS)]
    if done.returncode or errors:
        raise SystemExit("\n".join([*dict.fromkeys(errors), f"TeX failed: see {folder}/book.log"]))
    return folder / "book.pdf"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["html", "pdf"])
    pdf = parser.parse_args().kind == "pdf"
    if pdf and not (shutil.which("latexmk") and shutil.which("xelatex")):
        raise SystemExit(f"The PDF needs XeLaTeX and latexmk. On Debian: apt-get install {_TEX}")
    print("Running every chapter. This takes about two minutes.", flush=True)
    started = time.perf_counter()
    if not build(ROOT, "latex" if pdf else "html"):
        raise SystemExit("The book did not build: see the messages above.")
    result = typeset(ROOT / "_build" / "latex") if pdf else ROOT / "_build/html/index.html"
    print(f"Built {result.relative_to(ROOT)} in {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()
