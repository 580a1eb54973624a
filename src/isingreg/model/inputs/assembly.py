"""All the inputs of a fit, checked against each other."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, counted, listed, notice
from isingreg.model.arrays import Floats, Ints
from isingreg.model.data import Data, number_in_order
from isingreg.model.fitting.imputation import copies_per_row
from isingreg.model.inputs.limits import require_memory_to_fit
from isingreg.model.inputs.matrices import align_matrices, by_term
from isingreg.model.inputs.responses import Responses, check_responses
from isingreg.model.inputs.rows import CovariateEncoder, group_codes, in_row_order

FEW_GROUPS = 40


class Inputs(NamedTuple):
    data: Data
    terms: pd.Index
    responses: pd.Index
    encoder: CovariateEncoder
    grouped: bool


def assemble(
    table: Any, similarities: Any, covariates: Any, groups: Any, missing: str, n_folds: int
) -> Inputs:
    """`n_folds` is 0 without cross-validation."""
    responses = check_responses(table)
    n, p = responses.values.shape
    given = by_term(similarities)
    require_memory_to_fit(n, p, len(given))
    terms, matrices, names = align_matrices(given, responses.names, p)
    names = pd.RangeIndex(p) if names is None else names

    rows = _usable_rows(responses, names, missing)
    codes = np.arange(len(rows))
    if groups is not None:
        with about("Groups"):
            codes = number_in_order(group_codes(in_row_order(groups, responses.rows, n).iloc[rows]))
    _require_enough(codes, "row" if groups is None else "group", n - len(rows), n_folds)
    encoder = CovariateEncoder({}, pd.Index([]))
    encoded: Floats = np.empty((len(rows), 0))
    if covariates is not None:
        with about("Covariates"):
            frame = in_row_order(covariates, responses.rows, n).iloc[rows]
            encoder = CovariateEncoder.learn(frame)
            encoded = encoder.encode(frame)

    data = Data(responses.values[rows], responses.blank[rows], matrices, encoded, codes)
    incomplete = int(data.blank.any(axis=1).sum())
    copies = len(rows) + incomplete * (copies_per_row(incomplete) - 1)
    require_memory_to_fit(copies, p, len(terms), 1 + encoded.shape[1], imputing=incomplete > 0)
    return Inputs(data, terms, names, encoder, groups is not None)


def _usable_rows(responses: Responses, names: pd.Index, missing: str) -> Ints:
    blank = responses.blank
    if not blank.any():
        return np.arange(len(blank))
    cells = counted(int(blank.sum()), "blank cell")
    if missing == "error":
        i, j = np.argwhere(blank)[0]
        row = i if responses.rows is None else responses.rows[i]
        raise InputError(
            f"The responses have {cells}, the first in column '{names[j]}', row {row}. "
            'Fill them in, or set missing to "impute" or "drop".'
        )
    if (empty := blank.all(axis=0)).any():
        raise InputError(f"The response {listed(names[empty])} is blank in every row. Remove it.")
    unusable = np.asarray(blank.any(axis=1) if missing == "drop" else blank.all(axis=1))
    if unusable.any():
        notice(
            f"Dropped {counted(int(unusable.sum()), 'row')} of {len(blank):,} for missing"
            " responses."
        )
    if (imputed := blank[~unusable]).any():
        notice(
            f"Imputed {counted(int(imputed.sum()), 'blank cell')} ({imputed.mean():.1%}) from the"
            " model. This assumes that they are missing at random."
        )
    return np.flatnonzero(~unusable)


def _require_enough(groups: Ints, unit: str, dropped: int, n_folds: int) -> None:
    count = len(np.unique(groups))
    found = f"The data have only {counted(count, unit)}"
    if dropped:
        found = (
            f"Dropping {counted(dropped, 'row')} with missing responses leaves too few: "
            f'{counted(count, unit)}, which missing="impute" may avoid'
        )
    if count < 2:
        raise InputError(f"{found}. A fit needs at least 2 {unit}s.")
    if count < n_folds:
        raise InputError(
            f"{found}. Cross-validation with {n_folds} folds needs at least {n_folds} {unit}s. "
            'Use fewer folds, or the tuning rule "bic".'
        )
    if count < FEW_GROUPS:
        notice(
            f"There are only {count} {unit}s. With so few, sandwich intervals tend to be too"
            " narrow."
        )
