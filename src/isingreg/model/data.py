"""Checked data without labels: what every fitting routine takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isingreg.model.arrays import Bools, Floats, Ints, Matrix
from isingreg.model.fitting.design import Copies, Design, build_design
from isingreg.model.threads import SERIAL, Workers


@dataclass(frozen=True)
class Data:
    responses: Bools  # (n, p), False where blank
    blank: Bools  # (n, p)
    matrices: Sequence[Matrix]  # K of them, symmetric with a zero diagonal
    covariates: Floats  # (n, any number)
    groups: Ints  # (n,) numbered from 0 in order of appearance

    @classmethod
    def complete(cls, responses: Bools, matrices: Sequence[Matrix]) -> "Data":
        """Independent rows without blanks or covariates."""
        n = len(responses)
        return cls(responses, np.zeros_like(responses), matrices, np.empty((n, 0)), np.arange(n))

    @property
    def n_groups(self) -> int:
        return int(self.groups.max()) + 1

    def take(self, rows: Ints) -> "Data":
        groups = number_in_order(self.groups[rows])
        return Data(
            self.responses[rows], self.blank[rows], self.matrices, self.covariates[rows], groups
        )

    def design(self, copies: Copies | None = None, workers: Workers = SERIAL) -> Design:
        """The design of the rows as they are, or of their completed copies."""
        if copies is None:
            copies = Copies(self.responses, np.arange(len(self.responses)))
        return build_design(copies, self.blank, self.covariates, self.matrices, workers)


def number_in_order(values: Ints) -> Ints:
    """Number the distinct values from 0, in order of first appearance."""
    _, first, codes = np.unique(values, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[codes]


def interaction_matrix(alpha: Floats, matrices: Sequence[Matrix]) -> Floats:
    """The sum of alpha_k W_k, dense."""
    interactions = np.zeros(matrices[0].shape)
    for k in np.flatnonzero(alpha).tolist():
        weighted = alpha[k] * matrices[k]
        interactions += weighted if isinstance(weighted, np.ndarray) else weighted.toarray()
    return interactions
