"""The figures of one fit, by name."""

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isingreg.report.figures import estimates, fit_checks
from isingreg.report.figures.canvas import figure_of, label, new_axes
from isingreg.report.figures.network import network_figure
from isingreg.store.results import FitResult


def _label_width(terms: pd.Index) -> float:
    """In inches, with a margin."""
    return 0.3 + 0.08 * max(len(label(term)) for term in terms)


def forest_axes(summary: pd.DataFrame) -> Axes:
    terms = estimates.forest_terms(summary).index
    left = _label_width(terms)
    return new_axes(5.0 + left, 1.3 + 0.27 * len(terms), left)


def _by_lambda(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[:, 1:].set_axis(table.iloc[:, 0])


def fit_figures(result: FitResult) -> dict[str, Callable[[], Figure]]:
    """Each is drawn only when it is called."""
    summary, details, chosen = result.coefficients, result.details, result.info["lambda"]

    legend = 0.3 + _label_width(summary.index)

    def plain(draw: Callable[..., Axes], *data: object) -> Callable[[], Figure]:
        return lambda: figure_of(draw(new_axes(), *data))

    return {
        "forest": lambda: figure_of(estimates.draw_forest(forest_axes(summary), summary)),
        "network": lambda: network_figure(details["strongest_pairs"]),
        "path": lambda: figure_of(
            estimates.draw_path(
                new_axes(4.4 + legend, right=legend), _by_lambda(details["path"]), chosen
            )
        ),
        "cross_validation": plain(estimates.draw_cv_curve, _by_lambda(details["cv_curve"]), chosen),
        "main_effects": plain(estimates.draw_main_effects, result.main_effects),
        "calibration": plain(fit_checks.draw_calibration, details["calibration"]),
        "correlations": plain(fit_checks.draw_correlations, details["correlations"]),
    }
