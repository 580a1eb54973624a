"""A batch of replicates of one cell of one experiment."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from isingreg.model.threads import serial_blas
from isingreg.simulation.baselines import fit_baselines
from isingreg.simulation.coverage import weigh_scenarios
from isingreg.simulation.metrics import Record
from isingreg.simulation.misfit import SCENARIOS
from isingreg.simulation.replicate import fit_estimators
from isingreg.simulation.robustness import fit_with_blanks, fit_with_covariate, fit_with_groups
from isingreg.simulation.truth import Truth, paper_truth

EXPERIMENTS: dict[str, Callable[[Truth, int, np.random.Generator], Iterator[Record]]] = {
    "main": fit_estimators,
    "terms": fit_estimators,
    "baselines": fit_baselines,
    "blanks": fit_with_blanks,
    "groups": fit_with_groups,
    "covariate": fit_with_covariate,
}


def run_batch(
    experiment: str, n: int, p: int, n_terms: int, seed: int, replicates: range
) -> pd.DataFrame:
    """A replicate's random numbers depend only on the seed, its cell and its number."""
    if experiment in SCENARIOS:
        replicate = partial(weigh_scenarios, experiment, n, p)
    else:
        replicate = partial(EXPERIMENTS[experiment], paper_truth(p, n_terms), n)
    with serial_blas():
        records = [
            {"experiment": experiment, "p": p, "n": n, "K": n_terms, "replicate": number} | record
            for number in replicates
            for record in replicate(np.random.default_rng([seed, n, p, n_terms, number]))
        ]
    return pd.DataFrame(records)
