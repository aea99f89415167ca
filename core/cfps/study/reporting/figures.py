"""The report's figures, sized for a paper's page. None relies on colour alone."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cfps.problem.result import PHASES
from cfps.study.reporting.markup import Table
from cfps.study.reporting.scores import Contestant, virtual_best

MOST_SHOWN = 12
_LEAST_SECONDS = 0.001  # shorter times are noise, and 0 has no logarithm
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7A5195", "#777733")
_MARKERS = "os^Dv<>PXph*"
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)))
_HATCHES = ("", "////", "", "....", "", "\\\\\\\\", "", "----")
_STYLE = {
    "font.size": 8,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E5E5E5",
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "cfps",
}


@dataclass(frozen=True)
class Drawing:
    """A figure, as its files."""

    name: str
    title: str
    note: str
    svg: bytes
    pdf: bytes


def draw(field: Sequence[Contestant], phases: Table) -> list[Drawing]:
    """Every figure that these contestants allow."""
    if not field:
        return []
    ranked = sorted(range(len(field)), key=lambda index: field[index].par2)
    chosen = sorted(ranked[:MOST_SHOWN])
    shown, best = [field[index] for index in chosen], virtual_best(field)
    cut = f" Only the {MOST_SHOWN} best by PAR-2 are drawn." if len(field) > MOST_SHOWN else ""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing")  # the docs name this limit
        plots = {
            "cactus": (
                _cactus(shown, best),
                "Cactus plot",
                "Each configuration's solved runs, in order of time. Lower and longer is better.",
            ),
            "profile": (
                _profile(shown, best),
                "Performance profile",
                "The share of all runs solved within a factor of the quickest configuration. "
                "Unsolved runs keep a curve below 100 %.",
            ),
            "phases": (_phases(phases, chosen), phases.title, phases.note),
        }
        if len(shown) > 1:
            plots["scatter"] = (
                _scatter(shown),
                "Scatter plots",
                f"Seconds against those of {shown[0].name}; below the diagonal is quicker. "
                "Crosses on a dashed line are runs that one of the two did not solve.",
            )
        return [
            Drawing(name, title, note + cut, _saved(figure, "svg"), _saved(figure, "pdf"))
            for name, (figure, title, note) in plots.items()
        ]


def _saved(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    undated = {"Date": None} if kind == "svg" else {"CreationDate": None}
    figure.savefig(file, format=kind, metadata=undated)
    figure.set_layout_engine("none")  # the next format keeps this layout
    return file.getvalue()


def _wrapped(name: str, width: int = 28) -> str:
    return "\n".join(textwrap.wrap(name, width, max_lines=2, placeholder="…"))


def _ticks(low: float, high: float) -> list[float]:
    """Powers of ten, with 2 and 5 between them on a short axis."""
    steps = (1, 2, 5) if high / low < 60 else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [tick for power in powers for step in steps if low <= (tick := step * 10**power) <= high]


def _label_plainly(axis: Any, low: float, high: float) -> None:
    ticks = _ticks(low, high)
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_ticks([], minor=True)


def _curves(curves: int) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.5, max(2.8, 0.3 * curves)), layout="constrained")
    axes = figure.add_subplot()
    axes.grid()
    return figure, axes


def _look(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index],
        "markersize": 3.5,
        "markerfacecolor": "none",
        "markeredgewidth": 0.8,
        "linewidth": 1,
        "linestyle": _DASHES[index % len(_DASHES)],
    }


def _legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    legend = figure.legend(handles, ["."] * len(names), loc="outside right upper")
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(_wrapped(name))  # as a label, a name that starts with _ would be dropped


def _cactus(field: Sequence[Contestant], best: Contestant) -> Figure:
    figure, axes = _curves(len(field) + 1)
    drawn = [*field, best] if len(field) > 1 else field
    lines = []
    for index, each in enumerate(drawn):
        times = sorted(max(score.seconds, _LEAST_SECONDS) for score in each.solved)
        look = {"color": "black", "linestyle": ":"} if each is best else _look(index)
        marked = list(range(len(times) - 1, -1, -max(1, len(best.scores) // 20)))
        lines += axes.plot(range(1, len(times) + 1), times, markevery=marked or None, **look)
    limit = max(each.scores[0].row.configuration.time_limit for each in field)
    least = min((score.seconds for score in best.solved), default=limit / 100)
    low, high = max(least, _LEAST_SECONDS) / 1.5, max(limit, _LEAST_SECONDS) * 1.5
    axes.set(yscale="log", ylim=(low, high), xlim=(0, len(best.scores) * 1.03))
    axes.set(xlabel=f"runs solved, of {len(best.scores)}", ylabel="time (s)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    _label_plainly(axes.yaxis, low, high)
    lines.append(axes.axhline(limit, color="grey", linestyle="--", linewidth=0.7))
    _legend(figure, lines, [*(f"{e.name} ({len(e.solved)})" for e in drawn), "time limit"])
    return figure


def ratios(contestant: Contestant, best: Contestant) -> list[float]:
    """For each solved run, its time over the quickest on that case, in rising order."""
    return sorted(
        max(own.seconds, _LEAST_SECONDS) / max(least.seconds, _LEAST_SECONDS)
        for own, least in zip(contestant.scores, best.scores, strict=True)
        if own.solved
    )


def _profile(field: Sequence[Contestant], best: Contestant) -> Figure:
    figure, axes = _curves(len(field))
    curves = [ratios(each, best) for each in field]
    end = max(2, 1.2 * max((curve[-1] for curve in curves if curve), default=1))
    lines = []
    for index, curve in enumerate(curves):
        # Staggered markers tell apart the curves that lie on each other.
        marks = [end ** ((step + (index + 0.5) / len(curves)) / 6) for step in range(6)]
        factors = sorted({1.0, *curve, *marks, end})
        shares = [100 * bisect_right(curve, factor) / len(best.scores) for factor in factors]
        marked = [factors.index(mark) for mark in marks]
        lines += axes.step(factors, shares, where="post", markevery=marked, **_look(index))
    axes.set(xscale="log", xlim=(1, end), ylim=(-2, 102))
    axes.set(xlabel="time, as a multiple of the quickest configuration's", ylabel="runs solved (%)")
    _label_plainly(axes.xaxis, 1, end)
    _legend(figure, lines, [each.name for each in field])
    return figure


def _scatter(field: Sequence[Contestant]) -> Figure:
    base, others = field[0], field[1:]
    across = 2 if len(others) == 4 else min(3, len(others))
    down = math.ceil(len(others) / across)
    side = 3.0 if len(others) == 1 else 2.3
    figure = Figure(figsize=(side * across, side * down), layout="constrained")
    edge = 2 * max(_LEAST_SECONDS, *(e.scores[0].row.configuration.time_limit for e in field))
    least = min((s.seconds for each in field for s in each.solved), default=edge / 100)
    low, high = max(least, _LEAST_SECONDS) / 1.5, edge * 1.5
    for index, other in enumerate(others, start=1):
        axes = figure.add_subplot(down, across, index, xscale="log", yscale="log", aspect=1)
        axes.plot([low, edge], [low, edge], color="black", linewidth=0.6, zorder=3)
        axes.plot([low, edge, edge], [edge, edge, low], "--", color="grey", linewidth=0.7)
        points = [
            [max(s.seconds, _LEAST_SECONDS) if s.solved else edge for s in pair]
            for pair in zip(base.scores, other.scores, strict=True)
        ]
        for solved in (True, False):
            look = _look(index)
            own = [point for point in points if (edge not in point) == solved]
            look.update(linestyle="", marker=look["marker"] if solved else "x")
            axes.plot([x for x, _ in own], [y for _, y in own], **look)
        axes.set(xlim=(low, high), ylim=(low, high))
        axes.set(xlabel=_wrapped(f"{base.name} (s)"), ylabel=_wrapped(f"{other.name} (s)"))
        for axis in (axes.xaxis, axes.yaxis):
            ticks = [t for t in _ticks(low, high) if t < edge / (high / low) ** 0.2]
            axis.set_ticks([*ticks, edge], [*(f"{tick:g}" for tick in ticks), "unsolved"])
        axes.minorticks_off()
        axes.get_yticklabels()[-1].set(rotation=90, verticalalignment="center")
    return figure


def _phases(table: Table, chosen: Sequence[int]) -> Figure:
    rows: list[Any] = [table.rows[index] for index in chosen]
    figure = Figure(figsize=(5.5, max(2.0, 0.7 + 0.32 * len(rows))), layout="constrained")
    axes = figure.add_subplot()
    looks = dict(zip(PHASES, zip(_COLOURS, _HATCHES, strict=False), strict=False))
    looks["no_answer"] = "#555555", "xxxx"
    longest = max(sum(row[1:]) for row in rows)
    starts, bars, names = [0.0] * len(rows), [], []
    for position, column in enumerate(table.columns[1:], start=1):
        colour, hatch = looks.get(column.key, ("#BBBBBB", ""))
        widths = [row[position] for row in rows]
        if max(widths) > longest / 500:  # a sliver that cannot be seen needs no legend
            look: dict[str, Any] = {"color": colour, "hatch": hatch, "edgecolor": "white"}
            bars.append(axes.barh(range(len(rows)), widths, 0.7, starts, linewidth=0.4, **look))
            names.append(column.title.lower())
            starts = [start + width for start, width in zip(starts, widths, strict=True)]
    axes.set_yticks(range(len(rows)), [_wrapped(row[0]) for row in rows])
    axes.set(xlabel="mean time per run (s)", ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlim(0, 1.03 * longest or 1)
    axes.grid(axis="x")
    if bars:
        _legend(figure, bars, names)
    return figure
