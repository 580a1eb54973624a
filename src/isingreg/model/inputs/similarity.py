"""Similarity matrices from a table of attributes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from isingreg.messages import InputError, Problems, about, in_words_of, listed, near_matches, notice
from isingreg.model.arrays import Floats
from isingreg.model.inputs.doubts import doubt_about
from isingreg.model.inputs.kinds import KINDS, blanks_of, infer_kind, similarity_of
from isingreg.model.inputs.labels import find, match, only_numbers_its_rows, refuse_repeats
from isingreg.model.inputs.limits import require_memory
from isingreg.model.inputs.options import one_of


def similarity_matrices(
    attributes: pd.DataFrame,
    *,
    kinds: Mapping[Any, str] | None = None,
    responses: Iterable[Any] | None = None,
) -> dict[Any, pd.DataFrame]:
    """One p x p similarity matrix for each attribute, labeled by response.

    Parameters
    ----------
    attributes : a row per response, named in the index, and a column per attribute
    kinds : overrules the kind that a column is taken for:
        "number", exp(-d**2) of the standardized difference d;
        "log" and "rank", a number after that transform;
        "category", 1 where two responses have the same level;
        "tag", a yes/no column, 1 where both have it;
        "tags", lists or text split at ";" (else at "," or "|"), the number of tags that both have
    responses : use only these rows, so that other rows do not change how numbers are standardized

    A response with a blank is similar to none on that term. An attribute that cannot tell pairs
    apart is left out. Both come with a warning. Each matrix has its kind in `attrs["kind"]`.
    """
    if not isinstance(attributes, pd.DataFrame):
        raise InputError("The attributes must be a DataFrame with a row per response.")
    attributes = _named_by_index(attributes)
    if responses is not None:
        names = responses if isinstance(responses, pd.Index) else pd.Index(list(responses))
        attributes = attributes.iloc[match(names, attributes.index, "response")].set_axis(names)
    with in_words_of("python"):
        return matrices_of(attributes, kinds or {})


def matrices_of(attributes: pd.DataFrame, kinds: Mapping[Any, str]) -> dict[Any, pd.DataFrame]:
    refuse_repeats(attributes.index, "The response name")
    refuse_repeats(attributes.columns, "The attribute name")
    p, n_terms = attributes.shape
    require_memory(
        8 * p * p * (n_terms + 2), f"Comparing {p:,} responses on {n_terms:,} attributes"
    )
    chosen = _chosen_kinds(kinds, attributes.columns)
    matrices, problems = {}, Problems()
    for name, column in attributes.items():
        with problems.caught(), about(f"Attribute '{name}'"):
            if (matrix := _matrix_of(column, chosen.get(name))) is not None:
                matrices[name] = matrix
    problems.refuse()
    return matrices


def _matrix_of(column: pd.Series, chosen: str | None) -> pd.DataFrame | None:
    blank = blanks_of(column)
    known = column[~blank].infer_objects()
    kind = chosen or infer_kind(known).name
    matrix = among_known = similarity_of(known, kind) if len(known) > 1 else np.zeros((0, 0))
    if doubt := doubt_about(known, kind, is_chosen=bool(chosen), is_attribute=True):
        notice(f"The attribute '{column.name}' {doubt}")
    if reason := _useless_because(among_known, kind, blank.any()):
        notice(f"The attribute '{column.name}' was left out: {reason}.")
        return None
    if blank.any():
        notice(
            f"The attribute '{column.name}' is blank for {listed(column.index[blank])}: "
            "similar to none on this term."
        )
        matrix = np.zeros((len(column), len(column)))
        matrix[np.ix_(~blank, ~blank)] = among_known
    np.fill_diagonal(matrix, 0.0)
    labeled = pd.DataFrame(matrix, column.index, column.index, copy=False)
    labeled.attrs["kind"] = kind
    return labeled


def _named_by_index(attributes: pd.DataFrame) -> pd.DataFrame:
    """As read without `index_col`, a table has its names in the first column."""
    if not only_numbers_its_rows(attributes.index) or attributes.shape[1] < 2:
        return attributes
    first = attributes.iloc[:, 0]
    if (
        not all(isinstance(value, str) and ";" not in value for value in first)
        or not first.is_unique
    ):
        return attributes
    notice(f"The column '{first.name}' was taken for the responses' names.")
    return attributes.iloc[:, 1:].set_axis(pd.Index(first))


def _chosen_kinds(kinds: Mapping[Any, str], columns: pd.Index) -> dict[Any, str]:
    chosen = {}
    for (name, kind), place in zip(
        kinds.items(), find(pd.Index(list(kinds)), columns), strict=True
    ):
        if place < 0:
            raise InputError(
                f"A kind is given for '{name}', which is no attribute{near_matches(name, columns)}."
            )
        chosen[columns[place]] = one_of(kind, f"The kind of '{name}'", KINDS)
    return chosen


def _useless_because(matrix: Floats, kind: str, has_blanks: bool | np.bool_) -> str | None:
    if matrix.size == 0:
        return "fewer than two responses have a value"
    if np.ptp(matrix) == 0 and not has_blanks:  # a mark with blanks around it is a tag
        return "it has one value for all responses"
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        return (
            "every response has a different level"
            if kind == "category"
            else "no two responses share it"
        )
    return None
