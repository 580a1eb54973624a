"""Figures of the simulation study."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from isingreg.report.figures.canvas import COLORS, GRAY

MARKERS = "osD^v"


def _panels(
    summary: pd.DataFrame, by: str, rows: int
) -> tuple[Figure, list[tuple[int, list[Axes]]]]:
    levels = sorted(summary[by].unique())
    figure = Figure((max(2.1 * len(levels) + 0.6, 7), 2.7 * rows + 0.7), layout="constrained")
    grid = figure.subplots(rows, len(levels), squeeze=False, sharey="row")
    for level, ax in zip(levels, grid[0], strict=True):
        ax.set_title(f"{by} = {level}", fontsize=10)
    return figure, [(level, list(column)) for level, column in zip(levels, grid.T, strict=True)]


def _lines(ax: Axes, table: pd.DataFrame, along: str, metric: str, series: str) -> None:
    for index, (name, rows) in enumerate(table.groupby(series, sort=False)):
        rows, color = rows.sort_values(along), COLORS[index]
        error = 2 * rows[f"{metric}_se"].fillna(0)
        ax.errorbar(
            rows[along],
            rows[metric],
            error,
            marker=MARKERS[index],
            markersize=3.5,
            color=color,
            label=str(name),
        )
        if f"published_{metric}" in rows:
            ax.plot(rows[along], rows[f"published_{metric}"], "x", color=color, markersize=6)
    ticks = sorted(table[along].unique())
    ax.set(xscale="log", xlabel=along)
    ax.set_xticks(ticks, map(str, ticks))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.spines[["top", "right"]].set_visible(False)


def _legend(figure: Figure, title: str) -> Figure:
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside lower center", ncols=4, frameon=False, title=title)
    return figure


def error_figure(compared: pd.DataFrame, along: str) -> Figure:
    """Both mean squared errors against n or p, with a panel for each value of the other."""
    by = "p" if along == "n" else "n"
    figure, panels = _panels(compared, by, rows=2)
    for level, axes in panels:
        for ax, metric in zip(axes, ("mse_alpha_x1000", "mse_theta"), strict=True):
            _lines(ax, compared[compared[by] == level], along, metric, "estimator")
            ax.set_yscale("log")
    for ax, name in zip(panels[0][1], ("1000 MSE of alpha", "MSE of theta"), strict=True):
        ax.set_ylabel(name)
    return _legend(
        figure, "Lines are ours, with 2 Monte Carlo errors. Crosses are the published figures."
    )


def coverage_figure(coverage: pd.DataFrame) -> Figure:
    figure, panels = _panels(coverage, "p", rows=1)
    for level, (ax,) in panels:
        ax.axhline(0.95, color=GRAY, linewidth=0.8)
        _lines(ax, coverage[coverage["p"] == level], "n", "coverage", "intervals")
    panels[0][1][0].set_ylabel("Coverage of true non-zero alpha")
    return _legend(figure, "95% intervals. A dropped term counts as a miss.")
