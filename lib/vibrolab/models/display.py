"""How models and results show themselves: as tables, in a notebook and in a terminal."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

STYLE = """body{font:15px/1.5 system-ui,sans-serif;color:#222;max-width:900px;margin:2em auto;padding:0 1em}
table{border-collapse:collapse;margin:.6em 0 1.2em}th,td{padding:3px 12px;border-bottom:1px solid #ddd;text-align:left}
h2{margin-top:1.6em;border-bottom:2px solid #0072B2}pre{white-space:pre-wrap;background:#f5f5f5;padding:.6em}"""


def html_page(title: str, body: str) -> str:
    """A page that needs no other file."""
    head = (
        f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
    )
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{STYLE}</style></head><body>{body}</body></html>\n'


def as_html_text(text: object) -> str:
    """Escape for HTML. The spans keep MathJax from pairing dollars and backslashes into formulas."""
    return html.escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def with_uncertainty(value: float, uncertainty: float) -> str:
    """To two digits of the uncertainty, and at most eight of the value.

    Examples
    --------
    >>> with_uncertainty(14.91273, 0.00234)
    '14.9127 ± 0.0023'
    """
    least = max(uncertainty, 1e-6 * abs(value), 1e-12)
    decimals = max(0, 1 - math.floor(math.log10(least)))
    return f"{value:.{decimals}f} ± {uncertainty:.{decimals}f}"


class Shown:
    """Gives a notebook display and a printed form to any class with a ``tables`` method."""

    def tables(self) -> list["Table"]:
        """The tables that a notebook shows for this object."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return "\n".join(table.html() for table in self.tables())

    def __repr__(self) -> str:
        return "\n\n".join(table.text() for table in self.tables())


@dataclass(frozen=True, repr=False)
class Table(Shown):
    """Rows under headings. Floats are shown to six digits, and text stays text."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: str = ""

    def tables(self) -> list["Table"]:
        return [self]

    def _cells(self, most: int) -> list[list[str]]:
        cells = [[f"{x:.6g}" if isinstance(x, float) else str(x) for x in row] for row in self.rows[:most]]
        if len(self.rows) > most:
            cells.append([f"… {len(self.rows) - most} more"] + [""] * (len(self.headings) - 1))
        return cells

    def html(self, most: int = 60) -> str:
        """The first ``most`` rows as HTML."""

        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{as_html_text(cell)}</{tag}>" for cell in cells) + "</tr>"

        title = f"<p><b>{as_html_text(self.title)}</b></p>" if self.title else ""
        body = "".join(line("td", cells) for cells in self._cells(most))
        table = f"<table><thead>{line('th', self.headings)}</thead><tbody>{body}</tbody></table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{title}{table}</div>'

    def text(self, most: int = 60) -> str:
        """The first ``most`` rows as aligned text."""
        lines = [list(self.headings), *self._cells(most)]
        widths = [max(map(len, column)) for column in zip(*lines)]
        body = ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in lines]
        return "\n".join([self.title, *body] if self.title else body)
