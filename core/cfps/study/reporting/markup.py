"""A table, and how it is written as CSV, Markdown and LaTeX. Names stay text in each."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from cfps.formats.spreadsheet import cell
from cfps.problem.numbers import show
from cfps.study.options import printable

Value = str | int | float | Fraction | None

_LONGEST_TABULAR = 40  # more rows than this do not fit on a page
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[]*"},  # or \\ takes them as its own
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
    }
)


@dataclass(frozen=True)
class Column:
    """`key` heads the CSV, and `title` the rest. Floats are shown with `places` decimals."""

    key: str
    title: str
    places: int = 3
    text: bool = False

    def shown(self, value: Value) -> str:
        if value is None:
            return "" if self.text else "–"
        if isinstance(value, str):
            return printable(value)
        return f"{value:.{self.places}f}" if isinstance(value, float) else show(value)


@dataclass(frozen=True)
class Table:
    """`note` says how the numbers came about, and goes wherever they go."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    note: str = ""

    @cached_property
    def cells(self) -> list[list[str]]:
        """The rows as a reader sees them."""
        return [[c.shown(v) for c, v in zip(self.columns, row, strict=True)] for row in self.rows]


def as_csv(table: Table) -> str:
    """With every digit that was recorded, and empty where a value is not known."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_csv_cell(column.key) for column in table.columns)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return text.getvalue()


def _csv_cell(value: Value) -> str | int | float | None:
    if isinstance(value, str):
        return cell(printable(value))
    return show(value) if isinstance(value, Fraction) else value


def as_text(table: Table) -> str:
    """Aligned columns, for a terminal."""
    lines = [[column.title for column in table.columns], *table.cells]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.ljust if column.text else str.rjust for column in table.columns]
    return "\n".join(
        "  ".join(pad(text, n) for pad, text, n in zip(pads, line, widths, strict=True)).rstrip()
        for line in lines
    )


def as_markdown(table: Table) -> str:
    """A pipe table, as GitHub and Pandoc read it."""
    rules = [":--" if column.text else "--:" for column in table.columns]
    head = [_markdown(column.title) for column in table.columns]
    lines = [head, rules, *([_markdown(text) for text in row] for row in table.cells)]
    body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return body + (f"\n{_markdown(table.note)}\n" if table.note else "")


@lru_cache(4096)
def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$@^]", r"\\\g<0>", text)


def as_latex(table: Table) -> str:
    """A booktabs table for \\input, with the note as its caption; a longtable if it is long."""
    alignment = "".join("l" if column.text else "r" for column in table.columns)
    caption = rf"\caption{{{_latex(f'{table.title}. {table.note}'.strip())}}}"
    caption += rf"\label{{tab:{table.name}}}"
    head = [r"\toprule", _latex_row([column.title for column in table.columns]), r"\midrule"]
    body = [_latex_row(row) for row in table.cells]
    if len(body) > _LONGEST_TABULAR:
        lines = [r"% needs \usepackage{booktabs,longtable}", r"{\footnotesize"]
        lines += [rf"\begin{{longtable}}{{{alignment}}}", caption + r" \\", *head]
        lines += [r"\endfirsthead", *head, r"\endhead", *body, r"\bottomrule", r"\end{longtable}}"]
    else:
        lines = [r"% needs \usepackage{booktabs}", r"\begin{table*}", caption]
        lines += [
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}\setlength{\abovetopsep}{4pt}"
        ]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", *head, *body, r"\bottomrule"]
        lines += [r"\end{tabular}", r"\end{table*}"]
    return "\n".join(lines) + "\n"


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(map(_latex, cells)) + r" \\"


@lru_cache(4096)
def _latex(text: str) -> str:
    unjoined = re.sub(r"([-',])(?=\1)", r"\1{}", text.translate(_LATEX))  # -- would become a dash
    return unjoined.replace("–", "--")
