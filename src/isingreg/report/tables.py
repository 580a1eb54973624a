"""A table for people, as Markdown, LaTeX or plain text, with its numbers as CSV."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from isingreg.store.atomic import write_text
from isingreg.store.plain import write_csv

LATEX_SYMBOLS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break it would start an optional argument
    "]": "{]}",
    "*": "{*}",
} | {symbol: f"\\{symbol}" for symbol in "&%$#_{}"}
WIDEST_LATEX = 85  # characters; a wider table is scaled to the page
NUMERIC = re.compile(r"(<|-)?(\d|inf)|\(|$")


def number(value: float, digits: int = 3) -> str:
    """Fixed decimals, unless they would hide or swamp the value."""
    if math.isnan(value):
        return ""
    if value == 0:
        return "0"
    return f"{value:.{digits}f}" if 0.5 * 10**-digits <= abs(value) < 1e6 else f"{value:.1e}"


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else number(value)


def interval(low: float, high: float) -> str:
    return "" if math.isnan(low) else f"({number(low)}, {number(high)})"


@dataclass(frozen=True)
class Table:
    caption: str
    shown: pd.DataFrame  # text
    data: pd.DataFrame  # the same at full precision

    @property
    def header(self) -> list[str]:
        return list(map(str, self.shown.columns))

    @property
    def rows(self) -> list[list[str]]:
        return [[" ".join(str(cell).split()) for cell in row] for row in self.shown.to_numpy()]

    @property
    def numeric(self) -> list[bool]:
        return [
            all(NUMERIC.match(str(cell)) for cell in column) for _, column in self.shown.items()
        ]

    def markdown(self) -> str:
        def line(cells: Iterable[str]) -> str:
            return f"| {' | '.join(cells)} |\n"

        rule = line("---:" if numeric else "---" for numeric in self.numeric)
        header, *rows = (line(map(escape_markdown, row)) for row in [self.header, *self.rows])
        return f"{escape_markdown(self.caption)}\n\n{header}{rule}{''.join(rows)}"

    def latex(self) -> str:
        header, *rows = (
            " & ".join(map(escape_latex, row)) + r" \\" for row in [self.header, *self.rows]
        )
        columns = "".join("r" if numeric else "l" for numeric in self.numeric)
        body = [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\hline",
            header,
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
        ]
        if len(self.text().partition("\n")[0]) > WIDEST_LATEX:
            body = [r"\resizebox{\linewidth}{!}{% needs the package graphicx", *body, "}"]
        caption = escape_latex(re.sub(r"^Table \d\. ", "", self.caption))  # LaTeX numbers it
        lines = [
            r"\begin{table}",
            r"\centering\small",
            rf"\caption{{{caption}}}",
            *body,
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        pads = [str.rjust if numeric else str.ljust for numeric in self.numeric]
        return "\n".join(
            "  ".join(
                pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)
            ).rstrip()
            for line in lines
        )

    def write(self, *paths: Path) -> None:
        for path in paths:
            if path.suffix == ".csv":
                write_csv(path, self.data)
            else:
                write_text(path, self.markdown() if path.suffix == ".md" else self.latex())


def escape_latex(text: str) -> str:
    return "".join(LATEX_SYMBOLS.get(symbol, symbol) for symbol in text)


def escape_markdown(text: str) -> str:
    """An underscore inside a word is no emphasis, and stays readable as it is."""
    escaped = re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return escaped.replace("&", "&amp;").replace("<", "&lt;")


def plain_table(caption: str, data: pd.DataFrame, headers: Iterable[str] | None = None) -> Table:
    """Shows the data as they are, with floats rounded."""
    shown = pd.DataFrame(
        {
            place: column.map(number)
            if column.dtype.kind == "f" and column.notna().any()
            else column.astype(object).fillna("")
            for place, (_, column) in enumerate(data.items())
        }
    )
    names = headers or (
        name.replace("_", " ").capitalize() if len(name) > 1 else name for name in data.columns
    )
    return Table(caption, shown.set_axis(list(names), axis=1), data)
