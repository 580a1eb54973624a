"""The interaction network, on a circle so that no label can cover another."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from isingreg.model.arrays import Floats
from isingreg.report.figures.canvas import (
    BLUE,
    GREEN,
    PARTY_COLORS,
    PURPLE,
    VERMILION,
    label,
    label_width,
    nothing_but,
)

MOST_NODES = 120
INK = 60  # full-strength lines that the circle can hold; with more, all get thinner
BEND = 0.45  # how far out a chord's control point lies, relative to its middle


def on_circle(count: int) -> Floats:
    """Clockwise from the top."""
    angles = np.pi / 2 - 2 * np.pi * (np.arange(count) + 0.5) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def chords(starts: Floats, ends: Floats) -> list[Floats]:
    """Curves bent toward the center, so that those between neighbors show too."""
    t = np.linspace(0, 1, 12)[:, None]
    starts, ends = starts[:, None], ends[:, None]
    return list((1 - t) ** 2 * starts + t * (1 - t) * BEND * (starts + ends) + t**2 * ends)


def network_figure(
    pairs: pd.DataFrame,
    most_pairs: int | None = None,
    most_nodes: int = MOST_NODES,
    parties: pd.Series | None = None,
) -> Figure:
    """`pairs` has first, second and interaction, the strongest first."""
    if pairs.empty:
        return nothing_but("No term was selected, so there are no interactions.")
    figure = Figure((7, 7))
    ax = figure.add_axes((0, 0, 1, 1))
    names = pd.Index(pd.unique(pairs[["first", "second"]].to_numpy().ravel())[:most_nodes])
    pairs = pairs[pairs["first"].isin(names) & pairs["second"].isin(names)]
    names = names[_seating(names, pairs)]
    colors = ["#222222"] * len(names)
    if parties is not None:
        colors = [PARTY_COLORS.get(party, GREEN) for party in parties[names]]
        keys = dict(sorted(zip(parties[names], colors, strict=True)))
        handles = [Line2D([], [], color=color, marker="o", linestyle="") for color in keys.values()]
        ax.legend(handles, list(map(label, keys)), loc="upper left", frameon=False, fontsize=9)
    # Where the parties have the colors, the lines do without.
    lines = (BLUE, VERMILION) if parties is None else ("#444444", PURPLE)
    _draw(ax, names, pairs.iloc[:most_pairs][::-1], colors, lines)
    return figure


def _seating(names: pd.Index, pairs: pd.DataFrame) -> np.ndarray:
    """Responses that attract each other sit together: the order of the Laplacian's second
    eigenvector.
    """
    affinity = np.zeros((len(names), len(names)))
    affinity[names.get_indexer(pairs["first"]), names.get_indexer(pairs["second"])] = pairs[
        "interaction"
    ].clip(lower=0)
    affinity += affinity.T + 1e-3 * affinity.max()
    vector = np.linalg.eigh(np.diag(affinity.sum(axis=1)) - affinity).eigenvectors[:, 1]
    return np.argsort((vector * np.copysign(1, vector[0])).round(9), kind="stable")


def _draw(
    ax: Axes, names: pd.Index, pairs: pd.DataFrame, node_colors: list[str], lines: tuple[str, str]
) -> None:
    places = on_circle(len(names))
    strength = (pairs["interaction"].abs() / pairs["interaction"].abs().max()).to_numpy()
    colors = to_rgba_array(list(np.where(pairs["interaction"] > 0, *lines)))
    colors[:, 3] = 0.9 * strength ** (0.8 if len(pairs) > 1000 else 0.4)
    curves = chords(
        places[names.get_indexer(pairs["first"])], places[names.get_indexer(pairs["second"])]
    )
    ax.add_collection(
        LineCollection(
            curves,
            colors=colors,
            linewidths=0.3 + 1.8 * strength * min(1, INK / np.sum(strength**2)),
            rasterized=len(pairs) > 1000,
        )
    )
    ax.scatter(places[:, 0], places[:, 1], 12, node_colors, linewidths=0, zorder=3)

    labels = [label(name) for name in names]
    size = min(9.0, 620 / len(names))
    for text, (x, y), color in zip(labels, places, node_colors, strict=True):
        angle = np.degrees(np.arctan2(y, x)) + (180 if x < 0 else 0)
        side = "right" if x < 0 else "left"
        ax.text(
            1.03 * x,
            1.03 * y,
            text,
            rotation=angle,
            rotation_mode="anchor",
            ha=side,
            va="center",
            fontsize=size,
            color=color,
        )
    label_share = min(size * (label_width(names) - 0.3) / 36, 0.6)
    reach = 1.08 / (1 - label_share)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach))
    ax.set_axis_off()
