"""The interaction network, on a circle so that no label can cover another."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from isingreg.model.arrays import Floats
from isingreg.report.figures.canvas import BLUE, VERMILION, label, say_instead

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
    pairs: pd.DataFrame, most_pairs: int | None = None, most_nodes: int = MOST_NODES
) -> Figure:
    """`pairs` has first, second and interaction, the strongest first."""
    figure = Figure((7, 7))
    ax = figure.add_axes((0, 0, 1, 1))
    if pairs.empty:
        figure.set_size_inches(7, 1)
        say_instead(ax, "No term was selected, so there are no interactions.")
        return figure
    names = pd.Index(pd.unique(pairs[["first", "second"]].to_numpy().ravel())[:most_nodes])
    pairs = pairs[pairs["first"].isin(names) & pairs["second"].isin(names)]
    names = names[_seating(names, pairs)]
    _draw(ax, names, pairs.iloc[:most_pairs][::-1])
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


def _draw(ax: Axes, names: pd.Index, pairs: pd.DataFrame) -> None:
    places = on_circle(len(names))
    strength = (pairs["interaction"].abs() / pairs["interaction"].abs().max()).to_numpy()
    colors = to_rgba_array(list(np.where(pairs["interaction"] > 0, BLUE, VERMILION)))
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
    ax.plot(*places.T, "o", color="#333333", markersize=2.5)

    labels = [label(name) for name in names]
    size = min(9.0, 620 / len(names))
    for text, (x, y) in zip(labels, places, strict=True):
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
        )
    label_share = min(0.56 * size * max(map(len, labels)) / (3.5 * 72), 0.6)
    reach = 1.08 / (1 - label_share)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach))
    ax.set_axis_off()
