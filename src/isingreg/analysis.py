"""From a study to its results. The command line and the workflow both come this way."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from platform import python_version

import numpy as np
import pandas as pd

from isingreg.messages import InputError, listed, near_matches
from isingreg.model.estimator import IsingSimilarityRegression
from isingreg.store.results import FitResult
from isingreg.store.similarities import Similarities
from isingreg.store.study import Study

MOST_PAIRS = 5000
PACKAGES = ("isingreg", "numpy", "scipy", "pandas", "numba", "scikit-learn")


@dataclass(frozen=True)
class FitOptions:
    """The keys of a `fit` block in the config, which the command line's flags mirror."""

    penalty: str = "adaptive"
    tuning: str | float = "cv"
    folds: int = 10
    preset: str | None = None
    unpenalized: Sequence[str] = ()
    missing: str = "impute"
    seed: int = 0
    bootstrap: int = 0
    terms: Sequence[str] | None = None
    use: Sequence[str] = ()  # of "groups", "covariates" and "blanks"


def analyze(
    study: Study, similarities: Similarities, options: FitOptions, *, threads: int | None = None
) -> FitResult:
    extras = {"groups": study.groups, "covariates": study.covariates, "blanks": study.with_blanks}
    if absent := [name for name in options.use if extras[name] is None]:
        raise InputError(f"The fit asks to use {listed(absent)}, which this study does not have.")
    used = {name: extras[name] for name in options.use}
    matrices = similarities.matrices
    for term in options.terms or ():
        if term not in matrices:
            raise InputError(
                f"The fit names the term '{term}', which this study"
                f" lacks{near_matches(term, matrices)}."
            )

    usual = [term for term in matrices if term not in study.on_request]
    model = IsingSimilarityRegression(
        {term: matrices[term] for term in options.terms or usual},
        penalty=None if options.penalty == "none" else options.penalty,
        tuning=options.tuning,
        cv=options.folds,
        preset=options.preset,
        unpenalized=options.unpenalized,
        missing=options.missing,
        random_state=options.seed,
        n_jobs=threads,
        progress=True,
    ).fit(
        used.get("blanks", study.responses),
        groups=used.get("groups"),
        covariates=used.get("covariates"),
    )

    coefficients = model.summary()
    main_effects = pd.DataFrame({"estimate": model.main_effects_, "flag": model.response_flags_})
    info = {
        "n": model.n_rows_,
        "p": model.n_features_in_,
        "log_pl": model.log_pl_,
        "null_log_pl": model.null_log_pl_,
        "pseudo_r2": model.pseudo_r2_,
        "lambda": model.lambda_,
        "optimality_residual": model.optimality_residual_,
        "settings": asdict(options),
        "kinds": {term: similarities.kinds[term] for term in coefficients.index},
        "covariates": list(model.slopes_.columns),
        "advice": coefficients.attrs["advice"],
        "warnings": [*study.notices, *similarities.notices, *model.warnings_],
        "versions": {"python": python_version()} | {name: version(name) for name in PACKAGES},
        "input_checksums": study.checksums,
        "reading": study.reading,
        "labels": study.labels,
    }
    with_slopes = main_effects.join(model.slopes_.add_prefix("slope_")).rename_axis("response")
    return FitResult(coefficients, with_slopes, info, _details(model, options.bootstrap))


def _details(model: IsingSimilarityRegression, n_resamples: int) -> dict[str, pd.DataFrame]:
    def or_empty(table: pd.DataFrame | None, first_column: str) -> pd.DataFrame:
        return (
            pd.DataFrame(columns=[first_column])
            if table is None
            else table.reset_index(allow_duplicates=True)
        )

    return model.check_fit()._asdict() | {
        "path": or_empty(model.path_, "lambda"),
        "cv_curve": or_empty(model.cv_curve_, "lambda"),
        "strongest_pairs": _strongest_pairs(model),
        "conditions": model.conditions().reset_index(),
        "bootstrap": or_empty(model.bootstrap(n_resamples) if n_resamples else None, "term"),
    }


def _strongest_pairs(model: IsingSimilarityRegression) -> pd.DataFrame:
    first, second = np.nonzero(np.triu(model.interactions_))
    values = model.interactions_[first, second]
    order = np.argsort(-np.abs(values), kind="stable")[:MOST_PAIRS]
    names = model.response_flags_.index
    return pd.DataFrame(
        {"first": names[first[order]], "second": names[second[order]], "interaction": values[order]}
    )
