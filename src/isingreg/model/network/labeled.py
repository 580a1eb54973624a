"""A network with its names: what `model.network()` gives."""

from typing import Any

import numpy as np
import pandas as pd

from isingreg.model.arrays import Floats, expit
from isingreg.model.inputs.assembly import Inputs, RowTables
from isingreg.model.inputs.responses import check_responses
from isingreg.model.network.fit import NetworkFit
from isingreg.model.network.validation import PARTS
from isingreg.model.predictions import Predictor


class Network:
    """The terms' interactions, and a penalized tie of its own for every pair.

    Attributes
    ----------
    share : the terms' part of what the terms and the pairs' own ties add to prediction, or NaN
    gains : Series of what covariates, baseline, terms and pairs add in turn to the held-out log PL
        per cell
    interactions : p x p DataFrame; with moderators, at their means or first levels
    main_effects : Series
    pairs : DataFrame of first, second, interaction, from_terms, z and q_value, the clearest first
    """

    def __init__(
        self, fit: NetworkFit, inputs: Inputs, of_constants: Floats, seed: list[int]
    ) -> None:
        """`of_constants` has the main effects to give the responses that never vary."""
        self._fit, self._inputs, self._seed, names = fit, inputs, seed, inputs.responses
        parameters = fit.parameters
        parameters.parts(fit.point[None]).own[0, ~parameters.varies, 0] = of_constants
        at_zero = parameters.models(fit.point, np.zeros((1, len(parameters.center))))
        self.share = fit.shares.share
        self.gains = pd.Series(fit.shares.gains, PARTS, name="gain")
        self.interactions = pd.DataFrame(at_zero.interactions[0], names, names, copy=False)
        self.main_effects = pd.Series(at_zero.fields[0], names, name="main_effect")
        self.pairs = _pairs(fit, names)

    def predict_proba(self, Y: Any, *, covariates: Any = None, moderators: Any = None) -> Floats:
        """(n, p): the probability that each response is 1, given the rest of its row."""
        by_row = RowTables(covariates, moderators)
        return expit(self._predictor().log_odds(check_responses(Y), by_row))

    def score(
        self, Y: Any, *, covariates: Any = None, moderators: Any = None, sample_weight: Any = None
    ) -> float:
        """The mean log pseudo-likelihood of the observed cells. Higher is better."""
        by_row = RowTables(covariates, moderators, weights=sample_weight)
        return self._predictor().score(check_responses(Y), by_row)

    def __repr__(self) -> str:
        return f"<A network of {len(self.main_effects):,} responses; share {self.share:.2f}>"

    def _predictor(self) -> Predictor:
        fit = self._fit
        return Predictor(self._inputs, lambda z: fit.parameters.models(fit.point, z), self._seed)


def _pairs(fit: NetworkFit, names: pd.Index) -> pd.DataFrame:
    parameters, order = fit.parameters, np.argsort(-np.abs(fit.z), kind="stable")
    first, second = (names[ends[order]] for ends in np.triu_indices(len(names), 1))
    ties, terms, _ = parameters.parts(fit.point[None])
    from_terms = (terms[0, 0] @ parameters.basis)[order]
    columns = {"first": first, "second": second, "interaction": from_terms + ties[0, order]}
    tests = {"from_terms": from_terms, "z": fit.z[order], "q_value": fit.q_value[order]}
    return pd.DataFrame(columns | tests, copy=False)
