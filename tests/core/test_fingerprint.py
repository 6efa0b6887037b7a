"""A fingerprint must follow what is plotted, and nothing that varies between machines."""

from io import BytesIO

import numpy as np
import pytest
from matplotlib.figure import Figure

from gdt.plots.fingerprint import fingerprint

X = np.linspace(0, 1, 17)
DRAW = {
    "line": lambda ax, y: ax.plot(X, y),
    "scatter": lambda ax, y: ax.scatter(X, y),
    "bars": lambda ax, y: ax.bar(X, y, width=0.05),
    "band": lambda ax, y: ax.fill_between(X, y),
    "contour": lambda ax, y: ax.contour(X, X, np.outer(y, X), levels=[0.11, 0.33]),
    "mesh": lambda ax, y: ax.pcolormesh(X, X, np.outer(y, X)),
    "image": lambda ax, y: ax.imshow(np.outer(y, X), extent=(0, 1, 0, 1)),
}


def digest(kind, y, *, dpi=100, font=10, label="Time", **options):
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    DRAW[kind](axes, y)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_xlabel(label, fontsize=font)
    figure.savefig(BytesIO(), dpi=dpi)
    return fingerprint(figure, **options)


@pytest.mark.parametrize("kind", DRAW)
def test_changed_data_change_it(kind):
    assert digest(kind, X**2) != digest(kind, X**2.05)


@pytest.mark.parametrize("kind", DRAW)
def test_rounding_error_and_fonts_do_not(kind):
    assert digest(kind, X**2) == digest(kind, X**2 * (1 - 1e-11), dpi=60, font=14)


def test_a_reversed_curve_changes_it():
    assert digest("line", X) != digest("line", X[::-1])


def test_without_numbers_only_the_labels_count():
    plain = digest("line", X, numbers=False)
    assert plain == digest("line", X**2, numbers=False)
    assert plain != digest("line", X, numbers=False, label="Hours")
