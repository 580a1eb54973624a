"""Plots of how well the model fits."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from isingreg.report.figures.canvas import BLUE, GRAY


def draw_calibration(ax: Axes, calibration: pd.DataFrame) -> Axes:
    ax.plot([0, 1], [0, 1], color=GRAY, linewidth=0.8)
    sizes = 15 + 160 * np.sqrt(calibration["cells"] / calibration["cells"].max())
    ax.scatter(
        calibration["predicted"], calibration["observed"], sizes, BLUE, alpha=0.85, linewidths=0
    )
    ax.set(xlabel="Predicted probability, in held-out rows", ylabel="Share of cells that are 1")
    return ax


def draw_correlations(ax: Axes, pairs: pd.DataFrame) -> Axes:
    ax.axline((0, 0), slope=1, color=GRAY, linewidth=0.8, label="Observed = simulated")
    opacity = 0.7 if len(pairs) < 500 else 0.25
    ax.plot(
        pairs["simulated"],
        pairs["observed"],
        ".",
        color=BLUE,
        alpha=opacity,
        markeredgewidth=0,
        rasterized=True,
    )
    ax.set(xlabel="Correlation of a pair, simulated from the fit", ylabel="Observed correlation")
    both = pairs[["simulated", "observed"]].to_numpy()
    ends = both.min(initial=0) - 0.05, both.max(initial=0) + 0.05
    ax.set(xlim=ends, ylim=ends)
    ax.legend(loc="lower right", frameon=False, fontsize=9)
    return ax
