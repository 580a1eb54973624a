"""The command's page, for a model that was fitted in Python or R."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from isingreg.analysis import FitOptions, result_of
from isingreg.messages import InputError, collect_notices
from isingreg.model.arrays import dense
from isingreg.model.estimator import IsingSimilarityRegression
from isingreg.store.atomic import write_text
from isingreg.store.guard import is_our_page


def write_report(
    model: IsingSimilarityRegression,
    path: str | os.PathLike[str],
    *,
    ancestry: Any = None,
    network: bool | None = None,
) -> None:
    """Write the report of a fitted model, as one HTML file. Only an earlier report is replaced.

    `ancestry` is as in `evidence`. By default the network is left out where the data are large.
    """
    from isingreg.report.fit_page import fit_page  # so that `import *` does not load matplotlib

    path, fitted = Path(path).expanduser(), model._fitted()
    if os.path.lexists(path) and not is_our_page(path):
        raise InputError(f"'{path}' is not a report of isingreg's. Move it, or name another file.")
    inputs = fitted.inputs
    options = FitOptions(
        penalty=fitted.settings.penalty or "none",
        tuning=fitted.settings.tuning,
        folds=fitted.settings.n_folds,
        preset=model.preset,
        seed=fitted.seed,
        network=network,
        use=["groups"] * inputs.grouped + ["weights"] * (inputs.data.weights is not None),
    )
    with collect_notices(quiet=False) as notices, fitted.freeing_memory():
        result = result_of(fitted, options, ancestry)
    result.info["warnings"] = list(dict.fromkeys([*model.warnings_, *notices]))
    result = replace(  # in Python, a name need not be text
        result,
        coefficients=result.coefficients.rename(index=str),
        evidence=result.evidence.rename(index=str),
        details=result.details | {"moderation": result.details["moderation"].astype({"term": str})},
    )
    write_text(path, fit_page("Similarity regression", result, labeled_matrices(model)))


def labeled_matrices(model: IsingSimilarityRegression) -> dict[str, pd.DataFrame]:
    """The model's similarities, in the order of its responses, with what they were made from."""
    inputs, labeled = model._fitted().inputs, {}
    matrices = inputs.data.matrices[inputs.data.has_baseline :]
    for term, origin, matrix in zip(inputs.given_terms, inputs.origins, matrices, strict=True):
        labeled[str(term)] = pd.DataFrame(
            dense(matrix), inputs.responses, inputs.responses, copy=False
        )
        labeled[str(term)].attrs = dict(origin)
    return labeled
