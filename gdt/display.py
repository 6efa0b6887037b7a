"""How numbers and results show themselves: aligned text in a terminal, a table in a notebook."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape


class Tabular:
    """A result that is a title and rows of (label, text)."""

    def _title(self) -> str:
        raise NotImplementedError

    def _rows(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def tabulated(self) -> Summary:
        """The title and the rows.

        :meta private:
        """
        return Summary(self._title(), self._rows())

    def __str__(self) -> str:
        rows = self._rows()
        width = max(len(label) for label, _ in rows)
        lines = [f"  {label:<{width}}  {text}" for label, text in rows]
        return "\n".join([self._title(), *lines])

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {cell}>{escape(label)}</th><td {cell}>{escape(text)}</td></tr>"
            for label, text in self._rows()
        )
        head = f'<tr><th colspan="2" {cell}>{escape(self._title())}</th></tr>'
        # The two "ignore" classes keep MathJax off a user's dollar signs.
        return (
            '<table class="dataframe tex2jax_ignore mathjax_ignore">'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>"
        )


@dataclass(frozen=True, repr=False)
class Summary(Tabular):
    """A title and rows of (label, text), which show themselves as a table."""

    title: str
    rows: list[tuple[str, str]]

    def _title(self) -> str:
        return self.title

    def _rows(self) -> list[tuple[str, str]]:
        return self.rows


def number(value: float, digits: int = 4) -> str:
    """Write a number to `digits` significant digits, keeping all that come before the point.

    Examples
    --------
    >>> number(12345.678), number(0.5), number(3.14159)
    ('12,346', '0.5', '3.142')
    """
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:,.{digits}g}"


def money(value: float) -> str:
    """Write a cost with its cents if it has any, or to four digits if it is small."""
    return f"{value:,.2f}".removesuffix(".00") if value >= 10 else number(value)


def share(fraction: float) -> str:
    """Write a fraction as a percentage, to two significant digits or more."""
    return f"{number(100 * fraction, 2)}%"
