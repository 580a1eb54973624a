"""Plots of a fitted `IsingSimilarityRegression`.

Each draws on `ax`, or a new figure, and returns the axes.
"""

from matplotlib import pyplot
from matplotlib.axes import Axes
from sklearn.utils.validation import check_is_fitted

from isingreg.model.estimator import IsingSimilarityRegression
from isingreg.report.figures import estimates
from isingreg.report.figures.canvas import label
from isingreg.report.figures.fonts import lend_fonts

__all__ = ["plot_coefficients", "plot_cv", "plot_interactions", "plot_path"]

MOST_TICKS = 40


def _axes(model: IsingSimilarityRegression, ax: Axes | None) -> Axes:
    check_is_fitted(model)
    return pyplot.subplots(layout="constrained")[1] if ax is None else ax


def _with_fonts(ax: Axes) -> Axes:
    lend_fonts(ax)
    return ax


def plot_coefficients(model: IsingSimilarityRegression, ax: Axes | None = None) -> Axes:
    """A forest plot of both estimates, with their intervals."""
    return _with_fonts(estimates.draw_forest(_axes(model, ax), model.summary()))


def plot_path(model: IsingSimilarityRegression, ax: Axes | None = None) -> Axes:
    """Each coefficient against lambda."""
    return _with_fonts(estimates.draw_path(_axes(model, ax), model.path_, model.lambda_))


def plot_cv(model: IsingSimilarityRegression, ax: Axes | None = None) -> Axes:
    """The held-out log pseudo-likelihood against lambda."""
    return estimates.draw_cv_curve(_axes(model, ax), model.cv_curve_, model.lambda_)


def plot_interactions(model: IsingSimilarityRegression, ax: Axes | None = None) -> Axes:
    """A heat map of the fitted interaction matrix."""
    ax = _axes(model, ax)
    reach = abs(model.interactions_).max() or 1.0
    image = ax.imshow(model.interactions_, cmap="RdBu", vmin=-reach, vmax=reach)
    ax.figure.colorbar(image, ax=ax, label="Interaction")
    names = [label(name) for name in model.response_flags_.index]
    if len(names) <= MOST_TICKS:
        ax.set_xticks(range(len(names)), names, rotation=90, fontsize=7)
        ax.set_yticks(range(len(names)), names, fontsize=7)
    return _with_fonts(ax)
