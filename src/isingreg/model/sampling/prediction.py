"""Each response's log odds, given the rest of its row."""

import numpy as np

from isingreg.model.arrays import Bools, Floats, expit, logit
from isingreg.model.sampling.gibbs import RowModels, run_chains

BURN_IN = 20
DRAWS = 20


def conditional_log_odds(
    values: Bools, blank: Bools, models: RowModels, rng: np.random.Generator
) -> Floats:
    """(n, p). In a row with blanks, the probabilities are averaged over draws of the blanks."""
    log_odds = models.log_odds(values)
    if (incomplete := np.asarray(blank.any(axis=1))).any():
        rows, free, models = values[incomplete], blank[incomplete], models.rows(incomplete)
        rows = run_chains(rows, models, BURN_IN, rng, free=free)
        # The draws have seen each observed cell. Averaging the inverse of its probability undoes
        # that.
        inverse, plain = np.zeros((2, *rows.shape))
        sign = np.where(values[incomplete], 1.0, -1.0)
        for _ in range(DRAWS):
            rows = run_chains(rows, models, 1, rng, free=free)
            drawn = np.clip(models.log_odds(rows), -30, 30)
            inverse += np.exp(-sign * drawn) / DRAWS
            plain += expit(drawn) / DRAWS
        log_odds[incomplete] = np.where(free, logit(plain), -sign * np.log(inverse))
    return log_odds
