"""report.html: one self-contained page for a fit."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from isingreg.messages import collect_notices
from isingreg.report import fit_tables, methods
from isingreg.report.evidence_tables import evidence_table
from isingreg.report.figures.canvas import as_bytes
from isingreg.report.figures.fit import fit_figures
from isingreg.report.figures.network import MOST_NODES
from isingreg.report.findings import Findings
from isingreg.report.network_tables import clear_pairs_table
from isingreg.report.tables import Table
from isingreg.report.templating import render
from isingreg.store.results import FitResult


class Extras(NamedTuple):
    """What the workflow adds to a study's page."""

    comparisons: Mapping[str, FitResult] = {}
    description: Table | None = None
    cleaning: pd.DataFrame | None = None
    pngs: Mapping[str, bytes] = {}  # the figures that have been drawn already


def fit_page(
    title: str,
    result: FitResult,
    matrices: Mapping[str, pd.DataFrame],
    extras: Extras | None = None,
) -> str:
    comparisons, description, cleaning, pngs = extras or Extras()
    fits, found = {"main": result, **comparisons}, Findings(result, comparisons)
    names = ["evidence"] * (len(found.terms) > 0)
    names += ["path", "cross_validation", "calibration", "correlations"] * result.has_similarities
    if len(result.network.dropna()):
        names += ["shares", "network", *["ties"] * (len(found.terms) > 0)]

    def images(fit: FitResult) -> Callable[[str], bytes]:
        figures, drawn = fit_figures(fit, matrices), pngs if fit is result else {}
        return lambda name: drawn.get(name) or as_bytes(figures[name](), "png")

    with collect_notices(quiet=False) as notices:
        figures = dict(zip(names, map(images(result), names), strict=True))
        moderated = {
            name: (text, images(fit)("moderation"))
            for name, fit in fits.items()
            if (text := Findings(fit).moderation())
        }
    warnings = [*result.info["warnings"], *notices]
    others = {name.replace("_", " "): fit for name, fit in comparisons.items()}
    return render(
        "fit.html",
        title=title,
        result=result,
        found=found,
        words=methods,
        tables=fit_tables,
        figures=figures,
        moderated=moderated,
        most_nodes=MOST_NODES,
        evidence=evidence_table(result),
        clear_pairs=clear_pairs_table(result),
        others=others,
        comparison=fit_tables.comparison_table(fits) if others else None,
        description=description,
        cleaning=cleaning,
        warnings=warnings
        + [
            f"{name}: {text}"
            for name, fit in others.items()
            for text in fit.info["warnings"]
            if text not in warnings
        ],
    )
