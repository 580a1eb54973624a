"""Duller causes of a finding: how common the responses are, and their ancestry.

See docs/method.md.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isingreg.model.arrays import Bools, Floats, Matrix, dense, logit
from isingreg.model.data import Data, pair_values
from isingreg.model.fitting.fit import Fit
from isingreg.model.inference.evidence import Evidence, Unavailable, holm, weigh_evidence

LEVEL = 0.05
FEW_RESPONSES = 10  # with fewer, the rivals' tests miss many real effects
NOTHING_NEW = 1e-6  # of a matrix's sum of squares, left by the others
ROTATIONS, DRAWS_PER_ROTATION = 100, 100
SEED = 0
TIE = 1e-8  # of the largest eigenvalue, or of the largest possible score


class Verdicts(NamedTuple):
    """P-values by term, NaN where there is none."""

    adjusted: Floats
    commonness: Floats
    ancestry: Floats

    @property
    def overall(self) -> Floats:
        return np.fmax.reduce(self)


def judge(fitted: Fit, evidence: Evidence, tree: int | None, rng: np.random.Generator) -> Verdicts:
    """Of a fit with the baseline. `tree` is a place among its matrices, and `rng` draws blanks."""
    data = fitted.design.data
    p_values, family = evidence.p_value.ravel()[: data.n_terms], ~data.is_baseline
    verdicts = Verdicts(*np.full((3, data.n_terms), np.nan))
    verdicts.adjusted[family] = holm(p_values[family])
    tested = family & (p_values < LEVEL)
    if tree is not None:
        others = tested & (np.arange(data.n_terms) % len(data.matrices) != tree)
        verdicts.ancestry[others] = ancestry_p(fitted, others, data.matrices[tree])
    if tested.any():
        signs = np.sign(evidence.estimate.ravel()[: data.n_terms])
        verdicts.commonness[tested] = commonness_p(fitted, signs, rng)[tested]
    return verdicts


def commonness(data: Data) -> Floats:
    """(p,): the log odds of a yes, standardized. All 0 if the responses are equally common."""
    yes, observed = data.response_totals
    log_odds = logit((yes + 0.5) / (observed + 1))
    spread = log_odds.std(ddof=1)
    return (log_odds - log_odds.mean()) / (spread if spread > 1e-12 else np.inf)


def commonness_p(fitted: Fit, signs: Floats, rng: np.random.Generator) -> Floats:
    """Each term's p-value beside the matrices of commonness, or 1 if its sign turns there."""
    design, data = fitted.design, fitted.design.data
    wider = replace(data, matrices=[*data.matrices, *_commonness_matrices(data)])
    if design.is_large:
        design.release()
    (own_rng,) = rng.spawn(1)  # the same, whether or not the baseline had to be added
    try:
        again = weigh_evidence(fitted.widened(wider, 0, own_rng))
    except (Unavailable, np.linalg.LinAlgError):
        return np.full(data.n_terms, np.nan)
    estimate, p_value = (
        x[:, : len(data.matrices)].ravel() for x in (again.estimate, again.p_value)
    )
    return np.where(estimate * signs < 0, 1.0, p_value)


def _commonness_matrices(data: Data) -> Iterator[Floats]:
    c, known = commonness(data), pair_values(data.matrices, data.varies)
    known /= np.linalg.norm(known, axis=1, keepdims=True)
    for matrix in (
        np.add.outer(c, c),
        np.add.outer(c**2, c**2),
        np.outer(c, c),
        np.exp(-(np.subtract.outer(c, c) ** 2)),
    ):
        (values,) = pair_values([matrix], data.varies)
        rest = values - np.linalg.lstsq(known @ known.T, known @ values, rcond=None)[0] @ known
        if rest @ rest > NOTHING_NEW * (values @ values):
            known = np.vstack([known, rest / np.linalg.norm(rest)])
            np.fill_diagonal(matrix, 0.0)
            yield matrix


def ancestry_p(fitted: Fit, tested: Bools, tree: Matrix) -> Floats:
    """Moran spectral randomization (Wagner and Dray, 2015) of each tested term's score.

    Flipping the signs of an attribute's parts along the tree's eigenvectors gives another that
    follows the tree just as closely.
    """
    if not tested.any():
        return np.empty(0)
    data = fitted.design.data
    among = np.ix_(data.varies, data.varies)  # a constant response says nothing about any pair
    vectors, ties = _eigenvectors(dense(tree)[among])
    p_values = []
    for term in np.flatnonzero(tested).tolist():
        sides = np.array([_own_part(data, term), _misfit_without(fitted, term)[among]])
        p_values.append(_share_as_extreme(vectors.T @ sides @ vectors, ties))
    return np.array(p_values)


def _eigenvectors(tree: Floats) -> tuple[Floats, list[slice]]:
    """The constant vector and the tree's others, with the runs of them whose eigenvalues tie."""
    around_constant = np.linalg.qr(np.ones((len(tree), 1)), mode="complete").Q
    rest = around_constant[:, 1:]
    values, vectors = np.linalg.eigh(rest.T @ tree @ rest)
    breaks = 2 + np.flatnonzero(np.diff(values) > TIE * np.abs(values).max())
    runs = map(slice, [1, *breaks], [*breaks, len(tree)])
    ties = [run for run in runs if run.stop - run.start > 1]
    return np.hstack([around_constant[:, :1], rest @ vectors]), ties


def _own_part(data: Data, term: int) -> Floats:
    """The term's matrix after least squares on the others, up to a factor."""
    p = int(data.varies.sum())
    values = pair_values(data.matrices, data.varies)
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    upper = np.zeros((p, p))
    upper[np.triu_indices(p, 1)] = (
        np.linalg.pinv(values @ values.T, hermitian=True)[term % len(values)] @ values
    )
    return upper + upper.T


def _misfit_without(fitted: Fit, term: int) -> Floats:
    """R'Y + Y'R of the fit without this term. With moderators, R is weighted as in the widening."""
    design, patterns = fitted.design, fitted.design.patterns
    nearest = fitted.null if fitted.separating.any() else fitted.full
    point = nearest.refit(np.arange(design.n_terms) != term).point
    factors = patterns.factors
    picks = np.linalg.solve(factors * patterns.counts @ factors.T, factors)
    weights = picks[design.term_factors[term]] * patterns.counts
    products = np.asarray(
        sum(
            design.residuals(point, block) * weights[block] @ patterns.centered(block).T
            for block in patterns.blocks(design.n_terms)
        )
    )
    np.fill_diagonal(products, 0.0)
    return products + products.T


def _share_as_extreme(sides: Floats, ties: list[slice]) -> float:
    """`sides` are the term's matrix and the misfit, in the tree's eigenvectors."""
    rng, p = np.random.default_rng(SEED), sides.shape[1]
    parts = sides[0] * sides[1]
    observed, margin = parts.sum(), TIE * np.prod(np.linalg.norm(sides, axis=(1, 2)))
    by_size: dict[int, list[range]] = {}
    for run in ties:
        by_size.setdefault(run.stop - run.start, []).append(range(run.start, run.stop))
    below = above = 1  # the observed score counts
    for _ in range(ROTATIONS):
        for size, runs in by_size.items():  # or the result would depend on the responses' order
            rotations = np.linalg.qr(rng.standard_normal((len(runs), size, size))).Q
            for side in (sides, sides.swapaxes(1, 2)):
                side[:, runs] = rotations.swapaxes(1, 2) @ side[:, runs]
        signs = rng.choice([-1.0, 1.0], (DRAWS_PER_ROTATION, p))
        scores = np.sum(signs @ (sides[0] * sides[1]) * signs, axis=1)
        below += int(np.sum(scores <= observed + margin))
        above += int(np.sum(scores >= observed - margin))
    return min(1.0, 2 * min(below, above) / (ROTATIONS * DRAWS_PER_ROTATION + 1))
