"""The true model of the paper's simulations, redrawn from R's random numbers."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Floats

R_SEED = 12
PAPER_TERMS = 20
NONZERO_TERMS = 5


class Truth(NamedTuple):
    alpha: Floats  # (K,)
    main_effects: Floats  # (p,)
    matrices: list[Floats]  # K of (p, p)
    interactions: Floats  # (p, p)


class _RUniforms:
    """R's runif after set.seed: a Mersenne Twister, keyed by a congruential generator."""

    def __init__(self, seed: int) -> None:
        values = [seed := (69069 * seed + 1) % 2**32 for _ in range(51 + 624)]
        self._twister = np.random.MT19937()
        self._twister.state = {
            "bit_generator": "MT19937",
            "state": {"key": np.array(values[51:], dtype=np.uint32), "pos": 624},
        }

    def draw(self, count: int, low: float, high: float) -> Floats:
        return low + (high - low) * (self._twister.random_raw(count) / 2**32)


def _draw_matrix(uniforms: _RUniforms, p: int) -> Floats:
    lower = np.zeros((p, p))  # filled by rows, which is the upper triangle by columns
    lower[np.tril_indices(p, -1)] = np.exp(-(uniforms.draw(p * (p - 1) // 2, p**-0.5, p**0.5) ** 2))
    return lower + lower.T


@lru_cache(maxsize=1)
def paper_truth(p: int, n_terms: int = PAPER_TERMS) -> Truth:
    """Another number of terms only adds or removes matrices without an effect."""
    uniforms = _RUniforms(R_SEED)
    alpha = np.zeros(n_terms)
    alpha[:NONZERO_TERMS] = uniforms.draw(NONZERO_TERMS, -0.4, -0.3)
    alpha[:NONZERO_TERMS] *= np.where(np.floor(uniforms.draw(NONZERO_TERMS, 0, 65536)) % 2, 1, -1)
    matrices = [_draw_matrix(uniforms, p) for _ in range(PAPER_TERMS)]
    main_effects = uniforms.draw(p, -1.0, 0.0)
    main_effects[main_effects > -0.5] += 1.0
    matrices += [_draw_matrix(uniforms, p) for _ in range(n_terms - PAPER_TERMS)]
    interactions = np.asarray(sum(alpha[k] * matrices[k] for k in range(NONZERO_TERMS)))
    return Truth(alpha, main_effects, matrices[:n_terms], interactions)
