"""The evidence as labeled tables."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import listed, notice
from isingreg.model.fitting.fit import Fit, Settings, fit
from isingreg.model.inference.evidence import Unavailable, weigh_evidence
from isingreg.model.inference.rivals import FEW_RESPONSES, LEVEL, judge
from isingreg.model.inputs.assembly import Inputs

COLUMNS = (
    "estimate",
    "std_error",
    "ci_low",
    "ci_high",
    "p_value",
    "adjusted_p_value",
    "widening",
    "raw_estimate",
    "standardized",
    "commonness_p",
    "ancestry_p",
    "overall_p_value",
)
RIVALS = {"commonness_p": "how common the responses are", "ancestry_p": "shared ancestry"}
EFFECT_COLUMNS = ("term", "moderator", "level", "value", "estimate", "ci_low", "ci_high")


class EvidenceTables(NamedTuple):
    by_term: pd.DataFrame
    effects: pd.DataFrame  # each plain term's, at each setting of each moderator


def evidence_tables(
    fitted: Fit, inputs: Inputs, tree: int | None, rng: np.random.Generator
) -> EvidenceTables:
    """Of a fit with the baseline. Where there can be no evidence, the tables have no rows.

    `tree` is the ancestry's place among the user's matrices, and `rng` draws any blanks.
    """
    tables = _tables(fitted, inputs, tree, rng)
    _mention_caveats(tables.by_term, fitted.design.data.varies.sum())
    return tables


def difference(
    plain: Fit, inputs: Inputs, names: tuple[Any, Any], tree: int | None, rng: np.random.Generator
) -> pd.Series:
    """The first term less the second, as a row of the evidence.

    a W + b V is (a - b) W + b (W + V), so the difference is a plain term of another model.
    """
    twins, first, second = inputs.places_to_compare(*names)
    label, data = "{} - {}".format(*names), inputs.data.with_baseline()
    row = pd.Series(np.nan, COLUMNS, name=label)
    separating = plain.separating.reshape(-1, len(inputs.data.matrices))
    if separating[twins, inputs.data.has_baseline :][[first, second]].any():
        notice(f"There is no estimate of '{label}': one of them predicts some responses perfectly.")
        return row
    tree = None if tree in (first, second) else tree  # the tree itself is not tested
    first, second = first + data.has_baseline, second + data.has_baseline
    matrices = list(data.matrices)
    matrices[second] = matrices[first] + matrices[second]
    settings = Settings(penalty=None, resources=plain.design.resources)
    other = fit(replace(data, matrices=matrices), settings, rng)
    if len(table := _tables(other, inputs, tree, rng).by_term):
        row[:] = table.iloc[twins * len(matrices) + first]
        _mention_caveats(row.to_frame().T, data.varies.sum())
    return row


def _tables(
    fitted: Fit, inputs: Inputs, tree: int | None, rng: np.random.Generator
) -> EvidenceTables:
    data, moderation = fitted.design.data, inputs.moderation
    terms, count = inputs.term_names(data), 1 + len(data.moderators)
    effects = pd.DataFrame(columns=EFFECT_COLUMNS)
    contrasts = np.vstack([np.eye(count), *([moderation.contrasts] if moderation else [])])
    try:
        evidence = weigh_evidence(fitted, contrasts)
    except (Unavailable, np.linalg.LinAlgError) as error:
        reason = error if isinstance(error, Unavailable) else "too few rows bear on some terms"
        notice(f"There is no evidence table: {reason}.")
        return EvidenceTables(pd.DataFrame(index=terms[:0], columns=COLUMNS, dtype=float), effects)

    if evidence.too_few_pairs:
        notice(
            "There are too few pairs of responses to tell how well the terms explain them. The"
            " evidence shows the sampling error alone, which is right only if the model is."
        )
    columns = {
        "estimate": evidence.estimate,
        "std_error": evidence.std_error,
        "ci_low": evidence.estimate - evidence.half_width,
        "ci_high": evidence.estimate + evidence.half_width,
        "p_value": evidence.p_value,
        "widening": evidence.widening,
        "raw_estimate": evidence.raw_estimate,
    }
    table = pd.DataFrame({name: values[:count].ravel() for name, values in columns.items()}, terms)
    table["standardized"] = table["estimate"] * np.sqrt(fitted.design.moments()[1].mean(axis=1))
    verdicts = judge(fitted, evidence, None if tree is None else tree + data.has_baseline, rng)
    table["adjusted_p_value"], table["commonness_p"], table["ancestry_p"] = verdicts
    table["overall_p_value"] = verdicts.overall
    if moderation:
        plain = pd.DataFrame({"term": terms[: len(data.matrices)]})
        shown = {name: columns[name][count:].ravel() for name in EFFECT_COLUMNS[4:]}
        effects = moderation.settings.merge(plain, how="cross").assign(**shown)
    return EvidenceTables(table[list(COLUMNS)], effects[list(EFFECT_COLUMNS)])


def weakness_of_rivals(p: int) -> str:
    """A sentence to follow one on a finding that they took away, or nothing."""
    weak = f" But with only {p} responses, that test often takes a real effect away too."
    return weak * bool(p < FEW_RESPONSES)


def _mention_caveats(table: pd.DataFrame, p: int) -> None:
    if len(lacking := table.index[table["std_error"].isna()]):
        notice(
            f"The evidence gives no interval for {listed(lacking)}: with the baseline, that"
            " predicts some responses perfectly."
        )
    found = table[table["adjusted_p_value"] < LEVEL]
    for column, cause in RIVALS.items():
        if len(lost := found.index[found[column] >= LEVEL]):
            notice(
                f"{listed(lost)} passes its own test but is not clear: {cause} could explain it"
                f" ({column} is {LEVEL} or more).{weakness_of_rivals(p)}"
            )
    if len(untested := found.index[found["commonness_p"].isna()]):
        notice(
            f"{listed(untested)} could not be tested against {RIVALS['commonness_p']}: with that"
            " allowed for, the fit has no finite estimate."
        )
