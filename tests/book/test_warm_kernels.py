"""The build's forked kernels behave as kernels that are started afresh."""

import nbformat
import pytest
from nbclient.exceptions import DeadKernelError

from tools import notebooks
from tools.warm_kernels import warm_kernels

pytestmark = pytest.mark.heavy


@pytest.fixture(scope="module", autouse=True)
def warm():
    with warm_kernels():
        yield


def run(code, folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebooks.execute(notebook, folder)
    return notebook.cells[0].outputs


def test_nothing_passes_from_one_chapter_to_the_next(tmp_path):
    run("import gdt, os; left = gdt.left = os.environ['left'] = 'behind'", tmp_path)
    code = "import gdt, os; print('left' in {*globals(), *vars(gdt), *os.environ})"
    assert run(code, tmp_path)[0].text == "False\n"


def test_a_chapter_runs_in_its_folder_and_draws_inline(tmp_path):
    code = "import os, matplotlib.pyplot as plt; print(os.getcwd()); plt.plot([1, 2]);"
    printed, drawn = run(code, tmp_path)
    assert printed.text.strip() == str(tmp_path.resolve())
    assert "image/png" in drawn.data


def test_a_warning_still_stops_a_chapter(tmp_path):
    with pytest.raises(notebooks.ChapterError, match="divide by zero"):
        run("import numpy as np; np.log(0)", tmp_path)


def test_a_kernel_that_dies_is_noticed_and_harms_no_other(tmp_path):
    with pytest.raises(DeadKernelError):
        run("import os; os._exit(1)", tmp_path)
    assert run("print(1)", tmp_path)[0].text == "1\n"
