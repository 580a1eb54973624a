"""report.html: one self-contained page for a fit."""

from collections.abc import Mapping, Sequence

import pandas as pd

from isingreg.messages import collect_notices
from isingreg.report import findings, fit_tables
from isingreg.report.evidence_tables import evidence_table
from isingreg.report.figures.canvas import as_bytes
from isingreg.report.figures.fit import fit_figures
from isingreg.report.figures.network import network_figure
from isingreg.report.tables import Table
from isingreg.report.templating import render
from isingreg.store.results import FitResult

# As much as stays legible on a phone. The workflow also draws the whole network.
NETWORK_PAIRS = 250
NETWORK_NODES = 50
SHOWN = ("evidence", "path", "cross_validation", "calibration", "correlations")


def fit_page(
    title: str,
    result: FitResult,
    comparisons: Mapping[str, FitResult] | None = None,
    description: Table | None = None,
    parties: pd.Series | None = None,
    pngs: Mapping[str, bytes] | None = None,
) -> str:
    """`pngs` are the figures of `fit_figures` that have been drawn already."""
    fits = {"main": result, **(comparisons or {})}
    with collect_notices(quiet=False) as notices:
        images = _images(result, SHOWN, pngs)
        pairs = result.details["strongest_pairs"]
        images["network"] = as_bytes(
            network_figure(pairs, NETWORK_PAIRS, NETWORK_NODES, parties), "png"
        )
        moderated = {
            name: (
                findings.moderation(fit),
                _images(fit, ["moderation"], pngs if fit is result else None)["moderation"],
            )
            for name, fit in fits.items()
            if len(fit.details["moderation"])
        }
    warnings = [*result.info["warnings"], *notices]
    others = {name.replace("_", " "): fit for name, fit in (comparisons or {}).items()}
    return render(
        "fit.html",
        title=title,
        headline=findings.headline(result),
        size=findings.size(result),
        widening=findings.widening(result),
        support=findings.support(result),
        advice=result.info["advice"],
        held_out=findings.held_out(result),
        methods=findings.methods(result),
        figures=images,
        moderated=moderated,
        network_limits=(NETWORK_PAIRS, NETWORK_NODES),
        has_parties=parties is not None,
        evidence=None if result.evidence.empty else evidence_table(result),
        coefficients=fit_tables.coefficient_table(result),
        bootstrap=fit_tables.bootstrap_table(result),
        worst_pairs=fit_tables.worst_pairs_table(result),
        conditions=fit_tables.conditions_table(result),
        comparison=fit_tables.comparison_table(fits) if others else None,
        comparison_notes=[findings.comparison_notes(name, fit) for name, fit in others.items()],
        description=description,
        reading=fit_tables.reading_table(result),
        warnings=warnings
        + [
            f"{name}: {text}"
            for name, fit in others.items()
            for text in fit.info["warnings"]
            if text not in warnings
        ],
    )


def _images(
    result: FitResult, names: Sequence[str], pngs: Mapping[str, bytes] | None
) -> dict[str, bytes]:
    if pngs:
        return {name: pngs[name] for name in names}
    figures = fit_figures(result)
    return {name: as_bytes(figures[name](), "png") for name in names}
