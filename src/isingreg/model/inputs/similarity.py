"""Similarity matrices from a table of attributes."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from isingreg.messages import InputError, about, listed, near_matches, notice
from isingreg.model.arrays import Floats
from isingreg.model.inputs.labels import find, loosely, match, only_numbers_its_rows, refuse_repeats
from isingreg.model.inputs.limits import require_memory
from isingreg.model.inputs.options import one_of
from isingreg.model.inputs.yes_no import is_yes_no, not_yes_no, yes_no_codes

TAG_SEPARATOR = ";"
COLLECTIONS = (list, tuple, set, frozenset, np.ndarray)
MOSTLY = 0.7  # a column with this share of numbers, and some text, has a typo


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
        "category", 1 where two responses have the same level;
        "tag", a yes/no column, 1 where both have it;
        "tags", lists or text split at ";", the number of tags that both have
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
    refuse_repeats(attributes.index, "The response name")
    refuse_repeats(attributes.columns, "The attribute name")
    p, n_terms = attributes.shape
    require_memory(
        8 * p * p * (n_terms + 2), f"Comparing {p:,} responses on {n_terms:,} attributes"
    )
    chosen = _chosen_kinds(kinds or {}, attributes.columns)

    matrices = {}
    for name, column in attributes.items():
        blank = np.array([_is_blank(value) for value in column], dtype=bool)
        known = column[~blank].infer_objects()
        with about(f"Attribute '{name}'"):
            kind = chosen.get(name) or _infer_kind(known)
            among_known = SIMILARITY_OF[kind](known) if len(known) > 1 else np.zeros((0, 0))
        if reason := _useless_because(among_known, kind, blank.any()):
            notice(f"The attribute '{name}' was left out: {reason}.")
            continue
        matrix = among_known
        if blank.any():
            notice(
                f"The attribute '{name}' is blank for {listed(column.index[blank])}: "
                "similar to none on this term."
            )
            matrix = np.zeros((p, p))
            matrix[np.ix_(~blank, ~blank)] = among_known
        np.fill_diagonal(matrix, 0.0)
        matrices[name] = pd.DataFrame(matrix, column.index, column.index, copy=False)
        matrices[name].attrs["kind"] = kind
    return matrices


def _named_by_index(attributes: pd.DataFrame) -> pd.DataFrame:
    """As read without `index_col`, a table has its names in the first column."""
    if not only_numbers_its_rows(attributes.index) or attributes.shape[1] < 2:
        return attributes
    first = attributes.iloc[:, 0]
    if (
        not all(isinstance(value, str) and TAG_SEPARATOR not in value for value in first)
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
        chosen[columns[place]] = one_of(kind, f"The kind of '{name}'", tuple(SIMILARITY_OF))
    return chosen


def _is_blank(value: Any) -> bool:
    return not isinstance(value, COLLECTIONS) and (pd.isna(value) or not str(value).strip())


def _infer_kind(column: pd.Series) -> str:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "category"
    if any(isinstance(value, COLLECTIONS) or TAG_SEPARATOR in str(value) for value in column):
        return "tags"
    if is_yes_no(column) and not {-1, 0} <= set(yes_no_codes(column)):
        return "tag"
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.is_datetime64_any_dtype(column):
        return "number"
    if (place := stray_text(column)) is not None:
        raise InputError(
            f"It holds numbers, but '{column.index[place]}' has '{column.iloc[place]}'. Correct "
            "that, leave it blank, or set the attribute's kind to category."
        )
    return "category"


def stray_text(column: pd.Series) -> int | None:
    """The place of the first value that is no number, in a column where most are."""
    numbers = np.isfinite(pd.to_numeric(column.map(str).str.replace(",", "."), errors="coerce"))
    return int(np.argmin(numbers)) if MOSTLY <= numbers.mean() < 1 else None


def _first(column: pd.Series, wrong: Any) -> str:
    place = int(np.argmax(wrong))
    return f"'{column.index[place]}' has '{column.iloc[place]}'"


def _numbers(column: pd.Series) -> Floats:
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise InputError(f"{_first(column, ~np.isfinite(values))}, which is not a finite number.")
    scaled = values / values.std(ddof=1) if np.ptp(values) else values
    return np.exp(-(np.subtract.outer(scaled, scaled) ** 2))


def _category(column: pd.Series) -> Floats:
    levels, _ = pd.factorize(np.array([loosely(value) for value in column]))
    return 1.0 * np.equal.outer(levels, levels)


def _tag(column: pd.Series) -> Floats:
    codes = yes_no_codes(column)
    if (wrong := not_yes_no(codes)).any():
        raise InputError(
            f"A tag must be yes/no, but {_first(column, wrong)}. For named tags, use the kind tags."
        )
    return 1.0 * np.outer(codes == 1, codes == 1)


def _tags(column: pd.Series) -> Floats:
    lists = [x if isinstance(x, COLLECTIONS) else str(x).split(TAG_SEPARATOR) for x in column]
    sets = [{loosely(tag) for tag in tags} - {""} for tags in lists]
    place_of = {tag: place for place, tag in enumerate(sorted(set().union(*sets)))}
    holds = np.zeros((len(sets), len(place_of)))
    for row, tags in zip(holds, sets, strict=True):
        row[[place_of[tag] for tag in tags]] = 1.0
    return holds @ holds.T


SIMILARITY_OF: dict[str, Callable[[pd.Series], Floats]] = {
    "number": _numbers,
    "category": _category,
    "tag": _tag,
    "tags": _tags,
}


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
