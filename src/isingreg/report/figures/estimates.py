"""Plots of a fit's estimates and of its tuning."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from isingreg.report.figures.canvas import (
    BLUE,
    COLORS,
    GRAY,
    VERMILION,
    label,
    legend_above,
    say_instead,
)

MOST_TERMS = 40
MOST_NAMED_PATHS = 14
LAMBDA_AXIS = "log10 of \N{GREEK SMALL LETTER LAMDA} (the penalty weakens to the right)"


def forest_terms(summary: pd.DataFrame) -> pd.DataFrame:
    """All terms, or those with the strongest evidence when there are too many to label."""
    return summary[summary["full_p_value"].fillna(0).rank(method="first") <= MOST_TERMS]


def draw_forest(ax: Axes, summary: pd.DataFrame) -> Axes:
    shown = forest_terms(summary).replace([np.inf, -np.inf], np.nan)
    places = np.arange(len(shown))
    for prefix, shift, color, marker, name in (
        ("full_", -0.16, BLUE, "o", "Unpenalized"),
        ("", 0.16, VERMILION, "D", "Penalized"),
    ):
        ax.hlines(
            places + shift,
            shown[f"{prefix}ci_low"],
            shown[f"{prefix}ci_high"],
            color,
            linewidth=1.6,
        )
        ax.plot(
            shown[f"{prefix}estimate"],
            places + shift,
            marker,
            color=color,
            markersize=3.8,
            label=name,
        )
    for place in places[shown["full_estimate"].isna()]:
        ax.text(0, place, " infinite", va="center", color=BLUE)
    ax.axvline(0, color=GRAY, linewidth=0.8, zorder=0)
    ax.set_yticks(places, [label(term) for term in shown.index], fontsize=9)
    ax.set(ylim=(len(shown) - 0.4, -0.6), xlabel="Coefficient, with the paper's 95% interval")
    legend_above(ax)
    return ax


def draw_path(ax: Axes, path: pd.DataFrame | None, chosen: float) -> Axes:
    """`path` has a row per lambda and a column per term."""
    if path is None or path.empty:
        return say_instead(ax, "No term is penalized, so there is no path.")
    steps = np.log10(path.index.to_numpy(dtype=float))
    values = path.to_numpy(dtype=float)
    at_choice = values[np.argmin(np.abs(path.index - chosen))]
    named = [
        k for k in np.argsort(-np.abs(at_choice), kind="stable")[:MOST_NAMED_PATHS] if at_choice[k]
    ]
    for dropped in np.delete(values, named, axis=1).T:
        ax.plot(steps, dropped, color="#C4C4C4", linewidth=0.9)
    lines = [
        ax.plot(
            steps,
            values[:, k],
            "-" if rank < len(COLORS) else "--",
            color=COLORS[rank % len(COLORS)],
        )[0]
        for rank, k in enumerate(named)
    ]
    if lines:
        names = [f" {label(path.columns[k])}" for k in named]  # a leading "_" would hide a label
        ax.legend(
            lines,
            names,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize=8,
            frameon=False,
            handlelength=1.4,
            handletextpad=0.2,
        )
    ax.set_ylabel("Coefficient")
    return _mark_choice(ax, steps, chosen)


def draw_cv_curve(ax: Axes, curve: pd.DataFrame | None, chosen: float) -> Axes:
    if curve is None or curve.empty:
        return say_instead(ax, "The fit was not cross-validated.")
    steps = np.log10(curve.index.to_numpy(dtype=float))
    mean, error = curve["mean_log_pl"], curve["std_error"]
    ax.fill_between(steps, mean - error, mean + error, color=BLUE, alpha=0.18, linewidth=0)
    ax.plot(steps, mean, color=BLUE)
    ax.set_ylabel("Held-out log PL per cell, \N{PLUS-MINUS SIGN} 1 SE")
    return _mark_choice(ax, steps, chosen)


def _mark_choice(ax: Axes, steps: np.ndarray, chosen: float) -> Axes:
    if chosen > 0:
        ax.axvline(np.log10(chosen), color="black", linestyle=":", linewidth=1)
        ax.text(
            np.log10(chosen),
            1.01,
            "chosen",
            ha="center",
            fontsize=9,
            transform=ax.get_xaxis_transform(),
        )
    ax.set(xlim=(steps[0] + 0.1, steps[-1] - 0.25), xlabel=LAMBDA_AXIS)
    return ax


def draw_main_effects(ax: Axes, main_effects: pd.DataFrame) -> Axes:
    finite = main_effects["estimate"][main_effects["flag"].fillna("") == ""]
    ax.hist(finite, bins=20, color=BLUE, edgecolor="white")
    ax.set(xlabel="Main effect", ylabel="Responses")
    if flagged := len(main_effects) - len(finite):
        ax.set_title(f"Without {flagged} that have no finite value", fontsize=9)
    return ax
