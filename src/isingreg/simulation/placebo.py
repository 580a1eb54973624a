"""Placebos: a random attribute is added to a real study, and should seldom come out significant."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isingreg.analysis import FitOptions, regress_study
from isingreg.messages import collect_notices
from isingreg.model.fitting.design import Resources
from isingreg.model.fitting.fit import fit
from isingreg.model.inference.evidence import fit_with_baseline, weigh_evidence
from isingreg.model.inference.sandwich import Z_95, standard_errors
from isingreg.model.threads import serial_blas
from isingreg.simulation.coverage import LEVEL
from isingreg.simulation.misfit import KINDS, random_similarity
from isingreg.store.similarities import Similarities
from isingreg.store.study import Study

METHODS = ("penalized", "unpenalized", "evidence")


def run_placebos(
    study: Study, similarities: Similarities, options: FitOptions, seed: int, numbers: range
) -> pd.DataFrame:
    """A row per placebo, with a 1 for each method that calls it significant.

    The kinds take turns. A placebo's random numbers depend only on the seed and its number.
    """
    records = []
    with collect_notices(quiet=True), serial_blas():
        real = regress_study(study, similarities, options, threads=1, once=False)
        data, settings = real.inputs.data, replace(real.settings, resources=Resources())
        for number in numbers:
            kind, rng = KINDS[number % len(KINDS)], np.random.default_rng([seed, number])
            placebo = random_similarity(kind, data.responses.shape[1], rng)
            fitted = fit(
                replace(data, matrices=[*data.matrices, placebo]), settings, rng, real.folds
            )
            k = len(data.matrices)
            verdicts = [
                abs(one.coefficients.alpha[k]) > Z_95 * standard_errors(one)[k]
                for one in (fitted.selected, fitted.full)
            ]
            verdicts.append(weigh_evidence(fit_with_baseline(fitted, rng)).p_value[0, -1] < LEVEL)
            records.append((number, kind, *map(int, verdicts)))
    return pd.DataFrame(records, columns=["placebo", "kind", *METHODS])


def summarize_placebos(by_study: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The share called significant, for each study's placebos together and then by kind."""
    rows = [
        {"study": study, "kind": kind, "placebos": len(part)}
        | {name: part[name].mean() for name in METHODS}
        | {"evidence_se": part["evidence"].sem()}
        for study, records in by_study.items()
        for kind, part in [("all", records), *records.groupby("kind")]
    ]
    return pd.DataFrame(rows)
