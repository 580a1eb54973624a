"""Responses that are not yes/no: what they probably are, and the flags that would read them."""

import numpy as np
import pandas as pd

from isingreg.messages import InputError, flags, listed
from isingreg.model.arrays import Floats, Ints
from isingreg.model.inputs.labels import loosely
from isingreg.model.inputs.yes_no import TEXT, not_yes_no
from isingreg.readers.formats.grid import EMPTY
from isingreg.readers.numbers import marks_of
from isingreg.readers.table import Table

MOST_CODES = 6  # more distinct values than this are a scale
LIKELY_YES = ("x", "present", "checked", "selected", "ja", "oui", "si", "sí", "sim", "agree", "p")
COVER_SIGNS = {"r", "+"}  # the lowest steps of the Braun-Blanquet scale
MISSING_NUMBERS = (9, 99, 999, 9999, -9, -99, -999, -9999)


def text_refusal(table: Table, codes: Floats, tally: Ints, labels: pd.Index | None) -> InputError:
    is_text = codes == TEXT
    texts = list(table.texts[is_text][np.argsort(-tally[is_text], kind="stable")])
    has_counts = (not_yes_no(codes) & ~is_text).any() or any(map(marks_of, texts))
    above = 0 if has_counts and table.record.options.present_above is None else None
    words = [text for text in texts if not marks_of(text)]
    likely = [text for text in words if loosely(text) in LIKELY_YES]
    if not words:
        fix = (
            "If these are counts or cover, use:"
            f" {flags(present_above=above, blank=_blank(table, codes, tally))}"
        )
    elif set(words) <= COVER_SIGNS and has_counts:
        fix = (
            "If this is a cover scale, use:"
            f" {flags(present_above=above, yes=words, blank=_blank(table, codes, tally))}"
        )
    elif (codes > 0)[~is_text].any() and not likely:
        fix = (
            f"Correct it, or if {listed(words)} means missing, use:"
            f" {flags(present_above=above, na=words[:MOST_CODES])}"
        )
    else:
        blank = _blank(table, codes, tally) if len(words) == 1 else None
        fix = (
            f"Of {listed(words)}, name each value that means yes, as in:"
            f" {flags(yes=likely or words[:1], blank=blank)}"
        )
    return InputError(
        f"The {table.first_cell(is_text, labels)}, which is not a yes/no value. {fix}"
    )


def require_yes_no(table: Table, codes: Floats, tally: Ints, labels: pd.Index | None) -> None:
    if (is_other := not_yes_no(codes)).any():
        others = set(codes[is_other])
        if others <= set(MISSING_NUMBERS) and (codes <= 0).any():
            fix = f"If that means missing, use: {flags(na=[int(x) for x in sorted(others)])}"
        elif others - set(MISSING_NUMBERS) == {2} and not (codes == 0).any():
            missing = [int(x) for x in sorted(others - {2})]
            fix = (
                "If these are 1/2 codes, name the one that means yes, as in:"
                f" {flags(yes=[1], na=missing)}"
            )
        else:
            scale = (
                "" if (codes == 0).any() else " For a scale, put its last step of no in place of 0."
            )
            fix = (
                f"They may be counts or scores.{scale} To read any count as yes, use:"
                f" {flags(present_above=0, blank=_blank(table, codes, tally))}"
            )
        raise InputError(
            f"The {table.first_cell(is_other, labels)}, but responses must be yes/no. {fix}"
        )
    if (codes == 0).any() and (codes == -1).any():
        raise InputError(
            "The responses mix -1, 0 and 1, which is ambiguous:"
            f" {table.first_cell(codes == -1, labels)},"
            f" and {table.first_cell(codes == 0, labels)}. Name the one that means missing, as in:"
            f" {flags(na=[-1])}"
        )


def _blank(table: Table, codes: Floats, tally: Ints) -> str | None:
    """Empty cells are the noes, in a table that has no others."""
    is_needed = tally[EMPTY] and not (codes == 0).any() and table.record.options.blank is None
    return "no" if is_needed else None
