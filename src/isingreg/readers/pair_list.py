"""A list of pairs of responses, each perhaps with a weight."""

import numpy as np
import pandas as pd

from isingreg.messages import InputError, counted, listed, listed_with_matches
from isingreg.model.inputs.labels import find
from isingreg.readers.entries import entry_numbers, header_as_row, mirrored
from isingreg.readers.label_columns import checked
from isingreg.readers.table import Table


def from_pairs(
    table: Table, wanted: pd.Index, everyone: pd.Index, are_distances: bool
) -> pd.DataFrame:
    if len(table.names) < 2 + are_distances:
        third = "and a distance" if are_distances else "and may add a weight"
        raise InputError(
            f"There is only {listed(table.names)}. A list of pairs needs two names a row, {third}."
        )
    cells, record = table.frame(), table.record
    if (find(cells.columns[:2], everyone, shared=True) >= 0).any():
        record.decide("header", "none", "the first line names a response")
        record.notice("the first line was read as a pair, not as a header.")
        cells = header_as_row(cells)
    codes, distinct = pd.factorize(cells.iloc[:, :2].to_numpy().ravel())
    names = pd.Index(distinct)
    places = find(names, everyone, shared=True)
    hints = listed_with_matches(names[places < 0], everyone)
    if not (places[codes].reshape(-1, 2) >= 0).all(axis=1).any():
        raise InputError(f"No pair names two responses. The list has {hints or 'no rows'}.")
    if hints:
        record.notice(f"pairs were ignored, since these are not responses: {hints}.")
    places = np.append(wanted.get_indexer(everyone), -1)[places]
    ends = places[codes].reshape(-1, 2)
    known = (ends >= 0).all(axis=1)
    weights = entry_numbers(table, cells.iloc[known, 2:])[:, 0] if cells.shape[1] == 3 else 1.0

    pairs = pd.DataFrame(
        {"a": ends[known, 0], "b": ends[known, 1], "weight": weights}, cells.index[known]
    ).drop_duplicates()
    if len(
        wrong := pairs[
            pairs.duplicated(["a", "b"]) | (pairs["weight"].isna() & (pairs["a"] != pairs["b"]))
        ]
    ):
        a, b = wanted[wrong[["a", "b"]].iloc[0]]
        raise InputError(
            f"Row {wrong.index[0]} gives '{a}' and '{b}' no weight, or a second one. Give one."
        )
    matrix = np.full((len(wanted), len(wanted)), np.nan)
    matrix[pairs["a"], pairs["b"]] = pairs["weight"]
    where = np.full(len(wanted), -1)
    where[places[places >= 0]] = np.flatnonzero(places >= 0)
    if are_distances:
        covered = checked(wanted, names, where, "response", record) >= 0
        return mirrored(matrix[np.ix_(covered, covered)], wanted[covered])
    if (where < 0).any():
        alone = f"{counted(int((where < 0).sum()), 'response')}: {listed(wanted[where < 0])}"
        record.decide("related to none", alone, "no pair names them")
    return mirrored(matrix, wanted).fillna(0.0)
