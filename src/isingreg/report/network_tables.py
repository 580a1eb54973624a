"""The network's parts and its clear pairs, for people."""

import pandas as pd

from isingreg.model.inference.rivals import LEVEL
from isingreg.report.findings import odds_ratios
from isingreg.report.labels import response_name
from isingreg.report.tables import Table, number, p_value
from isingreg.store.results import FitResult

MOST_PAIRS = 10
PARTS = {
    "covariates": "Covariates",
    "baseline": "General pull",
    "terms": "Similarities",
    "pairs": "Pairs' own ties",
}


def gains_of(gains: pd.Series, has_covariates: bool, has_terms: bool) -> pd.Series:
    """By label, without the parts that the model lacks."""
    lacking = ["covariates"] * (not has_covariates) + ["terms"] * (not has_terms)
    return gains.drop(lacking).rename(PARTS)


def shown_gains(result: FitResult) -> pd.Series:
    gains = pd.Series(result.info["gains"])
    return gains_of(gains, bool(result.info["covariates"]), result.has_similarities)


def gains_in_words(result: FitResult) -> str:
    if not result.info["gains"]:
        return ""
    parts = (f"{part.lower()} {round(x, 3) + 0.0:.3f}" for part, x in shown_gains(result).items())
    return (
        f"What each part adds to the held-out log pseudo-likelihood per cell: {', '.join(parts)}."
    )


def clear_pairs_table(result: FitResult) -> Table | None:
    """Those that the terms explain least. Without terms, the strongest."""
    if result.network.empty or (clear := result.network.query(f"q_value < {LEVEL}")).empty:
        return None
    left = clear["interaction"] - clear["from_terms"] * result.has_similarities
    pairs, name = clear.loc[left.abs().nlargest(MOST_PAIRS).index], response_name(result)
    shown = pd.DataFrame(
        {
            "Response": pairs["first"].map(name),
            "With": pairs["second"].map(name),
            "Interaction": [number(x, 2) for x in pairs["interaction"]],
            "From the terms": [number(x, 2) for x in pairs["from_terms"]],
            "Odds ratio": odds_ratios(pairs["interaction"]),
            "q-value": pairs["q_value"].map(p_value),
        }
    )
    caption = "The clear pairs"
    if result.has_similarities:
        caption += ", first those that the terms explain least"
    else:
        shown = shown.drop(columns="From the terms")
    caption += (
        f" ({len(pairs)} of {len(clear):,}). An interaction is a log odds ratio with the rest of"
        " the row held fixed, and the penalty has shrunk it."
    )
    return Table(caption, shown, pairs)
