"""The helpers that chapters call."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image

from gdt import book
from gdt.plots.style import styled


@pytest.fixture
def displayed(monkeypatch):
    bundles = []
    monkeypatch.setattr(book, "display", lambda bundle, **_: bundles.append(bundle))
    return bundles


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (book.num(np.float64(0.99996)), "1.00"),
        (book.num(0.0012345), "0.00123"),
        (book.num(9.9996e-8), "1.00 × 10⁻⁷"),
        (book.num(-1.5e6, 2), "−1.5 × 10⁶"),
        (book.num(np.int64(12000)), "12,000"),
        (book.num(-1e-17, decimals=2), "0.00"),
        (book.num(np.inf), "∞"),
        (book.percent(1), "100%"),
    ],
)
def test_numbers_read_as_in_print(text, expected):
    assert repr(text) == expected


@given(st.floats(1e-30, 1e30), st.integers(1, 8))
def test_a_number_keeps_the_digits_asked_for(value, digits):
    plain = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")
    read_back = float(book.num(value, digits).translate(plain).replace(" × 10", "e"))
    assert read_back == pytest.approx(value, rel=0.51 * 10.0 ** (1 - digits), abs=0)


def test_nan_never_reaches_a_sentence():
    with pytest.raises(ValueError, match="NaN"):
        book.num(np.nan)


def test_a_long_table_is_shown_whole(displayed):
    book.table(pd.DataFrame({"k": range(500), "root": np.sqrt(range(500))}))
    lines = displayed[0]["text/markdown"].splitlines()
    assert len(lines) == 502
    assert lines[-1] == "| 499 | 22.3 |"


def test_a_table_shows_its_index_gaps_and_formats(displayed):
    frame = pd.DataFrame({"share": [0.5, None], "ok": [True, False]}, index=["a|b", "c"])
    book.table(frame, formats={"share": ".1%"}, caption="Shares.")
    assert displayed[0]["text/markdown"].splitlines() == [
        "**Table.** Shares.",
        "",
        "|  | share | ok |",
        "| :-- | --: | :-- |",
        r"| a\|b | 50.0% | yes |",
        "| c | – | no |",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rows": []}, "empty"),
        ({"rows": [[1]]}, "columns is missing"),
        ({"rows": [{"a": 1}], "formats": {"b": ".1f"}}, "formats names"),
    ],
)
def test_a_bad_table_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        book.table(**arguments)


def test_a_figure_has_a_white_ground_alt_text_and_a_caption(displayed, tmp_path):
    before = matplotlib.rcParams["axes.grid"]
    with styled():
        figure = Figure()
        figure.subplots().plot([0, 1])
        book.show(figure, "It rises.", alt="A rising line.")
    assert matplotlib.rcParams["axes.grid"] == before
    picture, caption = displayed
    (tmp_path / "figure.png").write_bytes(picture["image/png"])
    assert Image.open(tmp_path / "figure.png").convert("RGBA").getpixel((0, 0)) == (255,) * 4
    assert picture["text/plain"].endswith(": A rising line.>")
    assert caption == {"text/markdown": "**Figure.** It rises."}
