"""Each response's log odds, given the rest of its row."""

import numpy as np
from scipy.special import expit, logit

from isingreg.model.arrays import Bools, Floats
from isingreg.model.sampling.gibbs import run_chains

BURN_IN = 20
DRAWS = 20


def conditional_log_odds(
    values: Bools, blank: Bools, fields: Floats, interactions: Floats, rng: np.random.Generator
) -> Floats:
    """(n, p). In a row with blanks, the probabilities are averaged over draws of the blanks."""
    log_odds = fields + values @ interactions
    if (incomplete := blank.any(axis=1)).any():
        rows, free, fields = values[incomplete], blank[incomplete], fields[incomplete]
        rows = run_chains(rows, fields, interactions, BURN_IN, rng, free=free)
        # The draws have seen each observed cell. Averaging the inverse of its probability undoes
        # that.
        inverse, plain = np.zeros((2, *rows.shape))
        sign = np.where(values[incomplete], 1.0, -1.0)
        for _ in range(DRAWS):
            rows = run_chains(rows, fields, interactions, 1, rng, free=free)
            drawn = np.clip(fields + rows @ interactions, -30, 30)
            inverse += np.exp(-sign * drawn) / DRAWS
            plain += expit(drawn) / DRAWS
        log_odds[incomplete] = np.where(free, logit(plain), -sign * np.log(inverse))
    return log_odds
