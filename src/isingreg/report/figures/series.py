"""A panel per term: its estimate and interval in each Congress."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from isingreg.report.figures.canvas import BLUE, GRAY, label, say_instead

YEARS_APART = 2
DOT: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": ""}


def series_figure(by_term: Mapping[str, pd.DataFrame]) -> Figure:
    """Each table is by year, as `Series.by_term` gives it. The baseline is not drawn."""
    shown = {name: rows for name, rows in by_term.items() if rows["tested"].all()}
    figure = Figure((7.5, 0.7 + 1.8 * max(len(shown), 1)), layout="constrained")
    if not shown:
        say_instead(figure.add_subplot(), "No term could be estimated.")
        return figure
    axes = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for ax, (name, rows) in zip(axes, shown.items(), strict=True):
        _draw_term(ax, rows)
        ax.set_title(label(name), loc="left", fontsize=11, fontweight="bold")
    axes[-1].xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10], integer=True))
    axes[-1].ticklabel_format(axis="x", useOffset=False)
    axes[-1].set_xlabel("Year in which the Congress began")
    figure.supylabel("Estimate, in log odds per similar member", fontsize=10)
    keys = {
        "Clear": Line2D([], [], color=BLUE, **DOT),
        "Not clear": Line2D([], [], color=BLUE, markerfacecolor="white", **DOT),
        "95% interval": Line2D([], [], color=BLUE, alpha=0.25, linewidth=5),
    }
    figure.legend(keys.values(), keys, loc="outside upper right", ncols=3, frameon=False)
    return figure


def _draw_term(ax: Axes, rows: pd.DataFrame) -> None:
    years, estimates, holds = rows.index, rows["estimate"], rows["holds"]
    ax.axhline(0, color=GRAY, linewidth=0.8)
    ax.vlines(years, rows["ci_low"], rows["ci_high"], color=BLUE, alpha=0.25, linewidth=5)
    # The line breaks at a Congress that is missing.
    line = estimates.reindex(range(years[0], years[-1] + 1, YEARS_APART))
    ax.plot(line.index, line, color=BLUE, linewidth=1)
    ax.plot(years[holds], estimates[holds], color=BLUE, **DOT)
    ax.plot(years[~holds], estimates[~holds], color=BLUE, markerfacecolor="white", **DOT)
    ax.spines[["top", "right"]].set_visible(False)
