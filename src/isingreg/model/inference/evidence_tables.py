"""The evidence as labeled tables."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isingreg.messages import listed, notice
from isingreg.model.fitting.fit import Fit
from isingreg.model.inference.evidence import Unavailable, holm, weigh_evidence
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
)
EFFECT_COLUMNS = ("term", "moderator", "level", "value", "estimate", "ci_low", "ci_high")


class EvidenceTables(NamedTuple):
    by_term: pd.DataFrame
    effects: pd.DataFrame  # each plain term's, at each setting of each moderator


def evidence_tables(fitted: Fit, inputs: Inputs) -> EvidenceTables:
    """Of a fit with the baseline. Where there can be no evidence, the tables have no rows."""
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
    family = ~data.is_baseline
    table.loc[family, "adjusted_p_value"] = holm(table["p_value"].to_numpy()[family])
    table["standardized"] = table["estimate"] * np.sqrt(fitted.design.moments()[1].mean(axis=1))
    if (lacking := table["std_error"].isna()).any():
        notice(
            f"The evidence gives no interval for {listed(terms[lacking])}: with the baseline, that"
            " predicts some responses perfectly."
        )
    if moderation:
        plain = pd.DataFrame({"term": terms[: len(data.matrices)]})
        shown = {name: columns[name][count:].ravel() for name in EFFECT_COLUMNS[4:]}
        effects = moderation.settings.merge(plain, how="cross").assign(**shown)
    return EvidenceTables(table[list(COLUMNS)], effects[list(EFFECT_COLUMNS)])
