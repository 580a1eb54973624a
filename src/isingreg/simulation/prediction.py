"""How well the paper's model, the network and a nodewise lasso predict rows that they never saw."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.data import Data
from isingreg.model.fitting.fit import Settings, fit
from isingreg.model.fitting.folds import shuffled_folds
from isingreg.model.network.fit import fit_network
from isingreg.model.sampling.gibbs import RowModels
from isingreg.simulation.baselines import nodewise_log_odds
from isingreg.simulation.metrics import Record
from isingreg.simulation.misfit import ising_rows, random_similarity
from isingreg.simulation.networks import sparse_ties
from isingreg.simulation.replicate import simulate
from isingreg.simulation.truth import Truth

MODELS = ("network", "paper's model", "nodewise lasso")
N_FOLDS = 5
FEWEST_OF_EACH = 10  # yes and no, for a response to be scored
FRESH_ROWS = 1000


class Plan(NamedTuple):
    """How much of a study is scored: so many of its five folds, and of its responses."""

    folds: int
    responses: int


def row_scores(train: Data, test: Bools, scored: Ints, rng: np.random.Generator) -> Floats:
    """(models, rows): the log PL per scored cell. All tuning is within the training rows."""
    no_covariates = np.empty((len(test), 0))
    network = fit_network(train, train.responses, rng)
    coefficients = fit(train, Settings(), rng).selected.coefficients
    log_odds = [
        network.parameters.models(network.point, no_covariates).log_odds(test)[:, scored],
        RowModels.of(coefficients, train, no_covariates).log_odds(test)[:, scored],
        nodewise_log_odds(train.responses, test, scored, rng),
    ]
    return -np.logaddexp(0, np.where(test[:, scored], -1, 1) * np.array(log_odds)).mean(axis=2)


def predict_study(data: Data, plan: Plan, seed: int) -> pd.DataFrame:
    """A row per model. `lead` is the network's, with its standard error over the rows."""
    rng, yes = np.random.default_rng(seed), data.responses.sum(axis=0)
    folds = shuffled_folds(data.groups, N_FOLDS, rng)[: plan.folds]
    common = np.flatnonzero(np.minimum(yes, len(data.responses) - yes) >= FEWEST_OF_EACH)
    scored = np.sort(rng.permutation(common)[: plan.responses])
    scores = np.hstack(
        [row_scores(data.take(train), data.responses[test], scored, rng) for train, test in folds]
    )
    leads = pd.DataFrame((scores[0] - scores).T)
    columns = {"log_pl": scores.mean(axis=1), "lead": leads.mean(), "lead_se": leads.sem()}
    return pd.DataFrame({"model": MODELS, "rows": len(leads), "responses": len(scored)} | columns)


def predict_sparse(n: int, p: int, rng: np.random.Generator) -> Iterator[Record]:
    upper = sparse_ties(p, rng)
    leanings = np.broadcast_to(rng.uniform(-0.7, 0.7, p), (n + FRESH_ROWS, p))
    rows = ising_rows(leanings, upper + upper.T, rng)
    return _records("a sparse truth", rows, [random_similarity("category", p, rng)], rng)


def predict_papers_design(truth: Truth, n: int, rng: np.random.Generator) -> Iterator[Record]:
    rows = simulate(truth, n + FRESH_ROWS, rng)
    return _records("the paper's design", rows, list(truth.matrices), rng)


def _records(
    variant: str, rows: Bools, matrices: list[Floats], rng: np.random.Generator
) -> Iterator[Record]:
    train = Data.complete(rows[FRESH_ROWS:], matrices)
    scores = row_scores(train, rows[:FRESH_ROWS], np.flatnonzero(train.varies), rng).mean(axis=1)
    shared: Record = {"variant": variant, "constant_responses": int(np.sum(~train.varies))}
    for model, score in zip(MODELS, scores, strict=True):
        yield shared | {"estimator": model, "failed": 0, "log_pl": score, "lead": scores[0] - score}
