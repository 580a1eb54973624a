"""report.html: one self-contained page for a fit."""

from collections.abc import Mapping

from isingreg.report import findings, fit_tables
from isingreg.report.figures.canvas import as_bytes
from isingreg.report.figures.fit import fit_figures
from isingreg.report.figures.network import network_figure
from isingreg.report.tables import Table
from isingreg.report.templating import render
from isingreg.store.results import FitResult

# As much as stays legible on a phone. The workflow also draws the whole network.
NETWORK_PAIRS = 250
NETWORK_NODES = 50
SHOWN = ("forest", "path", "cross_validation", "calibration", "correlations")


def fit_page(
    title: str,
    result: FitResult,
    comparisons: Mapping[str, FitResult] | None = None,
    description: Table | None = None,
) -> str:
    drawn = fit_figures(result)
    figures = {name: drawn[name]() for name in SHOWN}
    figures["network"] = network_figure(
        result.details["strongest_pairs"], NETWORK_PAIRS, NETWORK_NODES
    )
    fits = {"main": result, **comparisons} if comparisons else {}
    known = set(result.info["warnings"])
    return render(
        "fit.html",
        title=title,
        headline=findings.headline(result),
        support=findings.support(result),
        advice=result.info["advice"],
        held_out=findings.held_out(result),
        methods=findings.methods(result),
        figures={name: as_bytes(figure, "png") for name, figure in figures.items()},
        network_limits=(NETWORK_PAIRS, NETWORK_NODES),
        coefficients=fit_tables.coefficient_table(result),
        bootstrap=fit_tables.bootstrap_table(result),
        worst_pairs=fit_tables.worst_pairs_table(result),
        conditions=fit_tables.conditions_table(result),
        comparison=fit_tables.comparison_table(fits) if fits else None,
        comparison_notes=[findings.comparison_notes(name, fit) for name, fit in fits.items()],
        description=description,
        warnings=result.info["warnings"]
        + [
            f"{name}: {text}"
            for name, fit in fits.items()
            for text in fit.info["warnings"]
            if text not in known
        ],
    )
