"""A pytest plugin that makes nbval check what it otherwise passes over.

With `--nbval`, each notebook gets a check of what is stored in it, a comparison of every
cell and of every `{eval}` value, and a check of the kernel's peak memory. A chapter on the paper
must also load nothing of `gdt.lab`.
"""

from __future__ import annotations

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    collectors = yield
    if file_path.suffix != ".ipynb" or not collectors:
        return collectors
    from tools.strict_notebook import StrictNotebook  # slow to import, and seldom needed

    return [StrictNotebook.from_parent(parent, path=file_path)]
