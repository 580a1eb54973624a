"""The figures of one fit, by name."""

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isingreg.report.evidence_tables import parts_of, ranked
from isingreg.report.figures import estimates, fit_checks
from isingreg.report.figures.canvas import figure_of, label_width, new_axes
from isingreg.report.figures.evidence import evidence_figure, moderation_figure
from isingreg.report.figures.network import network_figure
from isingreg.report.labels import readable
from isingreg.store.results import FitResult


def forest_axes(summary: pd.DataFrame) -> Axes:
    terms = estimates.forest_terms(summary).index
    left = label_width(terms)
    return new_axes(5.0 + left, 1.3 + 0.27 * len(terms), left)


def _by_lambda(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[:, 1:].set_axis(table.iloc[:, 0])


def fit_figures(
    result: FitResult, parties: pd.Series | None = None
) -> dict[str, Callable[[], Figure]]:
    """Each is drawn only when it is called. `parties` gives each legislator's."""
    name, details, chosen = readable(result), result.details, result.info["lambda"]
    summary, evidence = result.coefficients.rename(index=name), ranked(result)
    plain_terms = evidence[~evidence["is_twin"] & ~evidence["is_baseline"]]
    legend = 0.3 + 0.75 * label_width(summary.index)  # in small type

    def moderation() -> Figure:
        effects, twins = (
            details["moderation"],
            evidence.index[evidence["is_twin"] & evidence["holds"]],
        )
        if len(effects):
            effects = effects[effects["term"] != result.info["baseline"]]
        return moderation_figure(effects, {parts_of(result, twin)[:2] for twin in twins}, name)

    def plain(draw: Callable[..., Axes], *data: object) -> Callable[[], Figure]:
        return lambda: figure_of(draw(new_axes(), *data))

    return {
        "evidence": lambda: evidence_figure(plain_terms.rename(index=name)),
        "moderation": moderation,
        "forest": lambda: figure_of(estimates.draw_forest(forest_axes(summary), summary)),
        "network": lambda: network_figure(details["strongest_pairs"], parties=parties),
        "path": lambda: figure_of(
            estimates.draw_path(
                new_axes(4.4 + legend, right=legend),
                _by_lambda(details["path"]).rename(columns=name),
                chosen,
            )
        ),
        "cross_validation": plain(estimates.draw_cv_curve, _by_lambda(details["cv_curve"]), chosen),
        "main_effects": plain(estimates.draw_main_effects, result.main_effects),
        "calibration": plain(fit_checks.draw_calibration, details["calibration"]),
        "correlations": plain(fit_checks.draw_correlations, details["correlations"]),
    }
