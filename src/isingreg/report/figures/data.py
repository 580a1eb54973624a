"""Figures of a study's data, before any fit."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isingreg.report.figures.canvas import BLUE, label

PANELS_PER_ROW = 4


def _order(responses: pd.DataFrame) -> np.ndarray:
    """By the first principal component, which puts responses that move together side by side."""
    centered = (responses - responses.mean()).fillna(0).to_numpy()
    component = np.linalg.eigh(centered.T @ centered).eigenvectors[:, -1]
    return np.argsort((component * np.copysign(1, component.sum())).round(9), kind="stable")


def similarities_figure(matrices: dict[str, pd.DataFrame], responses: pd.DataFrame) -> Figure:
    columns = min(len(matrices), max(PANELS_PER_ROW, math.isqrt(len(matrices))))
    rows = math.ceil(len(matrices) / columns)
    figure = Figure((2.4 * max(columns, 2), 2.2 * rows + 0.4), layout="constrained")
    order = _order(responses)
    for number, (term, matrix) in enumerate(matrices.items(), start=1):
        ax = figure.add_subplot(rows, columns, number)
        image = ax.imshow(matrix.to_numpy()[np.ix_(order, order)], cmap="Blues")
        figure.colorbar(image, shrink=0.7).ax.tick_params(labelsize=7)
        ax.set_title(label(term), fontsize=10)
        ax.set(xticks=[], yticks=[])
    figure.supxlabel("Responses are ordered by their first principal component.", fontsize=9)
    return figure


def responses_figure(responses: pd.DataFrame) -> Figure:
    figure = Figure((8, 4.6), layout="constrained")
    axes = figure.subplot_mosaic([["cells", "columns"], ["cells", "rows"]], width_ratios=[3, 2])
    axes["cells"].imshow(
        responses.to_numpy(dtype=float)[:, _order(responses)],
        cmap="Blues",
        aspect="auto",
        vmax=1.25,
    )
    axes["cells"].set(
        xlabel="Responses, by their first principal component", ylabel="Rows", title="Blue is 1"
    )
    for name, axis, unit in (("columns", 0, "Responses"), ("rows", 1, "Rows")):
        axes[name].hist(responses.mean(axis=axis).dropna(), bins=20, color=BLUE, edgecolor="white")
        axes[name].set(xlabel="Share of 1", ylabel=unit)
        axes[name].spines[["top", "right"]].set_visible(False)
    return figure
