"""The one plot style, shared by the book and by the package's own plots."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from io import BytesIO
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gdt.errors import say

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
GREY = "#666666"
INK = "#222222"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY, YELLOW)

# The ground is opaque white, so that one picture serves light pages, dark pages and paper.
STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 3.6),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "savefig.facecolor": "white",
    "font.size": 10,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "image.cmap": "cividis",
}


def colour(index: int) -> str:
    """The colour of one of several groups. Red is kept for the threshold."""
    return (BLUE, GREEN, ORANGE, PURPLE, SKY, GREY)[index % 6]


def dashes(index: int) -> Any:
    """Its line style, for a reader who cannot tell the colours apart."""
    return ("-", "-.", ":", (0, (5, 1)))[index % 4]


def styled() -> AbstractContextManager[None]:
    """Apply the style inside a ``with`` block, and leave the caller's settings as they were."""
    return mpl.rc_context(STYLE)


@contextmanager
def drawing_on(ax: Axes | None) -> Iterator[Axes]:
    """The given axes, or those of a new figure, in the style."""
    if ax is not None and not hasattr(ax, "set_xlabel"):
        fault = f"`ax` is a {type(ax).__name__}"
        raise ValueError(say(f"{fault}; give one Axes, as from fig, ax = plt.subplots()."))
    with styled():
        yield ax or plt.subplots()[1]


def picture(panels: Sequence[Callable[..., object]], size: tuple[float, float], kind: str) -> bytes:
    """A picture file's content, with each of `panels` drawn on an `ax` of its own."""
    with styled():
        figure, content = Figure(figsize=size), BytesIO()
        for draw, ax in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
            draw(ax=ax)
        figure.savefig(content, format=kind)
    return content.getvalue()
