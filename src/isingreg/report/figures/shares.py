"""How much of the network the terms explain: in all, and term by term."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isingreg.report.figures.canvas import BLUE, GRAY, GREEN, ORANGE, label, say_instead
from isingreg.report.network_tables import PARTS

PART_COLORS = dict(zip(PARTS.values(), (GREEN, "#BBBBBB", BLUE, ORANGE), strict=True))
MOST_PANELS, PANELS_PER_ROW = 16, 4
MOST_POINTS = 1500
BINS = 8


def draw_shares(ax: Axes, gains: pd.Series) -> Axes:
    """One bar. A part that makes prediction worse has no length."""
    lengths = gains.clip(lower=0)
    if lengths.sum() < 5e-4:
        return say_instead(ax, "No part improves the prediction of held-out rows.")
    for part, length, end in zip(gains.index, lengths, lengths.cumsum(), strict=True):
        name = f"{part}: {round(gains[part], 3) + 0.0:.3f}"
        ax.barh(0, length, left=end - length, color=PART_COLORS[part], label=name)
    ax.set(
        xlim=(0, lengths.sum()), yticks=[], xlabel="Gain in held-out log pseudo-likelihood per cell"
    )
    ax.spines[["top", "left", "right"]].set_visible(False)
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=4,
        frameon=False,
        fontsize=9,
        borderaxespad=0,
        columnspacing=1,
        handlelength=1,
        handletextpad=0.4,
    )
    return ax


def ties_figure(
    interactions: pd.Series, similarities: Mapping[str, np.ndarray], clear: set[str]
) -> Figure:
    """A panel for each term, by its label, with its similarity for each of those pairs."""
    n_rows = math.ceil(len(similarities) / PANELS_PER_ROW)
    columns = math.ceil(len(similarities) / n_rows)
    width, height = 0.7 + 2.0 * max(columns, 2), 0.2 + 1.9 * n_rows
    figure = Figure((width, height))
    margins = {"left": 0.7 / width, "right": 0.99, "bottom": 0.55 / height, "top": 1 - 0.3 / height}
    grid = figure.add_gridspec(n_rows, columns, wspace=0.12, hspace=0.5, **margins)
    rng, y = np.random.default_rng(0), interactions.to_numpy()
    for place, (name, x) in enumerate(similarities.items()):
        ax = figure.add_subplot(grid[place])
        _draw_ties(ax, x, y, BLUE if name in clear else GRAY, rng)
        ax.set_title(label(name), fontsize=9, y=1)
        ax.tick_params(labelsize=8, labelleft=place % columns == 0)
    figure.supxlabel("Similarity of the pair", fontsize=10)
    figure.supylabel("Interaction", fontsize=10)
    return figure


def _draw_ties(
    ax: Axes, x: np.ndarray, y: np.ndarray, color: str, rng: np.random.Generator
) -> None:
    values = np.unique(x)
    has_few = len(values) <= BINS
    bins = np.searchsorted(values, x) if has_few else pd.cut(x, BINS, labels=False)
    means = pd.DataFrame({"x": x, "y": y}).groupby(bins).mean()
    # As many of each bin, or the few pairs that share a state would vanish among the rest.
    order = rng.permutation(len(x))
    shown = order[pd.Series(order).groupby(bins[order]).cumcount() < MOST_POINTS / len(means)]
    jitter = has_few * 0.2 * np.ptp(values) / len(values) * rng.uniform(-1, 1, len(shown))
    ax.plot(
        x[shown] + jitter, y[shown], ".", color=color, alpha=0.3, markeredgewidth=0, markersize=5
    )
    ax.plot(means["x"], means["y"], "o-", color="black", markersize=3, linewidth=1.2)
    pad = 0.05 * np.ptp(y) + 0.01
    ax.set_ylim(y.min() - pad, y.max() + pad)
    ax.locator_params(nbins=3, axis="both")
    if len(values) == 2:
        ax.set_xticks(values)
    ax.spines[["top", "right"]].set_visible(False)
