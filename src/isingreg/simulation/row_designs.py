"""What real rows come with: covariates, groups, blanks, a moderator or survey weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isingreg.model.arrays import Bools, Floats, Ints
from isingreg.model.data import Data, Moderator

COVARIATES, SLOPE = 2, 0.5
ROWS_PER_GROUP, GROUP_SHIFT = 4, 0.5
BLANK_SHARE = 0.1
STRETCH = 0.4  # of the hidden factors, in the second kind of row
WEIGHT_SPREAD = 0.5  # of their logarithms


@dataclass(frozen=True)
class RowDesign:
    shifts: Floats  # (n, p) added to the log odds
    covariates: Floats
    groups: Ints
    blank: Bools
    moderators: tuple[Moderator, ...] = ()
    weights: Floats | None = None

    @property
    def p(self) -> int:
        return self.shifts.shape[1]

    def hidden(self, count: int, rng: np.random.Generator) -> Floats:
        """(n, count) standard normal factors, half of whose variance a group shares."""
        of_group, own = rng.standard_normal((2, len(self.groups), count))
        stretch = 1 + STRETCH * self.covariates if self.moderators else 1.0
        return (of_group[self.groups] + own) * 0.5**0.5 * stretch

    def data(self, responses: Bools, matrices: Sequence[Floats]) -> Data:
        data = Data(responses & ~self.blank, self.blank, matrices, self.covariates, self.groups)
        return replace(data, moderators=self.moderators, weights=self.weights)


def plain_rows(n: int, p: int, _: np.random.Generator) -> RowDesign:
    return RowDesign(np.zeros((n, p)), np.empty((n, 0)), np.arange(n), np.zeros((n, p), bool))


def _with_slopes(covariates: Floats, p: int, rng: np.random.Generator) -> RowDesign:
    shifts = covariates @ rng.normal(0, SLOPE, (covariates.shape[1], p))
    return replace(plain_rows(len(shifts), p, rng), shifts=shifts, covariates=covariates)


def _in_groups(n: int, p: int, rng: np.random.Generator) -> RowDesign:
    groups = np.arange(n) // ROWS_PER_GROUP
    shifts = rng.normal(0, GROUP_SHIFT, (n, p))[groups]
    return replace(plain_rows(n, p, rng), shifts=shifts, groups=groups)


def with_blanks(n: int, p: int, rng: np.random.Generator) -> RowDesign:
    return replace(plain_rows(n, p, rng), blank=rng.random((n, p)) < BLANK_SHARE)


def _of_two_kinds(n: int, p: int, rng: np.random.Generator) -> RowDesign:
    kind = (np.arange(n) * 2 // n)[:, None].astype(float)
    return replace(_with_slopes(kind, p, rng), moderators=(Moderator(0, 0.0, 1.0),))


COMPLICATIONS: dict[str, Callable[[int, int, np.random.Generator], RowDesign]] = {
    "covariates": lambda n, p, rng: _with_slopes(rng.standard_normal((n, COVARIATES)), p, rng),
    "groups": _in_groups,
    "blanks": with_blanks,
    "a moderator": _of_two_kinds,
    "weights": lambda n, p, rng: replace(
        plain_rows(n, p, rng), weights=rng.lognormal(0, WEIGHT_SPREAD, n)
    ),
}
