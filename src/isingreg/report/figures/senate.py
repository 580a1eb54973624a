"""The paper's Figure 1."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from isingreg.model.arrays import Floats
from isingreg.report.figures.canvas import BLUE, GREEN, VERMILION

SENATORS = 20
PANELS = {"state": "State", "party": "Party", "twitter_follow": "Twitter follower-followee"}
PARTIES = {"Democratic": (BLUE, "o"), "Republican": (VERMILION, "s"), "Independent": (GREEN, "D")}
EDGE, CROSSING_EDGE = "#606060", "#E0002B"
POINTS_PER_UNIT = 3.2
BEND = 0.45  # how far out a chord's control point lies, relative to its middle


class FigureOne(NamedTuple):
    weighted: dict[str, pd.DataFrame]  # alpha_k W_k
    interactions: pd.DataFrame
    senators: pd.DataFrame  # the attributes of those shown
    cut: float


def choose_senators(
    alpha: pd.Series, matrices: dict[str, pd.DataFrame], attributes: pd.DataFrame
) -> FigureOne:
    """Pairs join in order of their interaction.

    The cut is the median of the whole matrix, zero diagonal included.
    """
    weighted = {term: alpha.get(term, 0.0) * matrix for term, matrix in matrices.items()}
    interactions = pd.DataFrame(sum(weighted.values()))
    first, second = np.triu_indices(len(interactions), 1)
    order = np.argsort(-interactions.to_numpy()[first, second], kind="stable")
    chosen = pd.unique(np.column_stack([first, second])[order].ravel())[:SENATORS]
    senators = attributes.iloc[chosen].sort_values(["party", "state"])
    return FigureOne(weighted, interactions, senators, float(np.median(interactions)))


def figure_one(content: FigureOne) -> Figure:
    senators = content.senators
    figure = Figure((9, 9.6), layout="constrained")
    *panels, last = figure.subplots(2, 2).ravel()
    for ax, (term, title) in zip(panels, PANELS.items(), strict=True):
        _draw(ax, content.weighted[term], senators, 0.0, title, mark_crossing=False)
    _draw(
        last,
        content.interactions,
        senators,
        content.cut,
        f"All interactions above {content.cut:.4f}",
        mark_crossing=True,
    )
    handles = [
        Line2D([], [], color=color, marker=marker, linestyle="", markersize=10, label=party)
        for party, (color, marker) in PARTIES.items()
        if party in set(senators["party"])
    ]
    handles.append(
        Line2D([], [], color=CROSSING_EDGE, linestyle="--", label="Different state and party")
    )
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False, fontsize=11)
    return figure


def _draw(
    ax: Axes,
    matrix: pd.DataFrame,
    senators: pd.DataFrame,
    cut: float,
    title: str,
    *,
    mark_crossing: bool,
) -> None:
    places = on_circle(len(senators))
    values = matrix.loc[senators.index, senators.index].to_numpy()
    first, second = np.nonzero(np.triu(values > cut, 1))
    labels = senators[["state", "party"]].to_numpy()
    crossing = mark_crossing & (labels[first] != labels[second]).all(axis=1)
    for edges, color, style in ((~crossing, EDGE, "-"), (crossing, CROSSING_EDGE, (0, (7, 2)))):
        a, b = first[edges], second[edges]
        widths = POINTS_PER_UNIT * values[a, b]
        if len(a):
            ax.add_collection(
                LineCollection(
                    chords(places[a], places[b]),
                    colors=color,
                    linewidths=widths,
                    linestyles=[style],
                )
            )
    for (x, y), (state, party) in zip(places, labels, strict=True):
        color, marker = PARTIES[party]
        ax.plot(
            x,
            y,
            marker,
            color=color,
            markersize=23 if marker == "o" else 20,
            markeredgecolor="white",
        )
        ax.text(x, y, state, color="white", fontsize=9, fontweight="bold", ha="center", va="center")
    ax.set(xlim=(-1.13, 1.13), ylim=(-1.13, 1.13), aspect="equal", title=title)
    ax.set_axis_off()


def on_circle(count: int) -> Floats:
    """Clockwise from the top."""
    angles = np.pi / 2 - 2 * np.pi * (np.arange(count) + 0.5) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def chords(starts: Floats, ends: Floats) -> list[Floats]:
    """Curves bent toward the center, so that those between neighbors show too."""
    t = np.linspace(0, 1, 12)[:, None]
    starts, ends = starts[:, None], ends[:, None]
    return list((1 - t) ** 2 * starts + t * (1 - t) * BEND * (starts + ends) + t**2 * ends)
