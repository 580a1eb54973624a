"""The evidence of a fit, and the placebos that test it, as tables for people."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from isingreg.report.labels import readable
from isingreg.report.tables import Table, interval, number, p_value
from isingreg.store.results import FitResult

LEVEL = 0.05


def ranked(result: FitResult) -> pd.DataFrame:
    """The plain terms with the strongest first, then the twins, and last the baseline's rows."""
    evidence, twins = result.evidence, result.info["twins"]
    if evidence.empty:
        columns = ["estimate", "ci_low", "ci_high", "adjusted_p_value", "widening", "standardized"]
        evidence = pd.DataFrame(columns=columns, dtype=float)
    table = evidence.assign(
        is_twin=np.array([term in twins for term in evidence.index], dtype=bool),
        is_baseline=np.array(
            [twins.get(term, [term])[0] == result.info["baseline"] for term in evidence.index], bool
        ),
        holds=evidence["adjusted_p_value"] < LEVEL,
    )
    keys = -table["standardized"].abs(), table["is_twin"], table["is_baseline"]
    return table.iloc[np.lexsort(keys)]


def parts_of(result: FitResult, twin: str) -> tuple[str, str, str | None]:
    """Its plain term, its moderator, and the level if that is a category."""
    (term, column), effects = result.info["twins"][twin], result.details["moderation"]
    for moderator, level in effects[["moderator", "level"]][effects["value"].isna()].to_numpy():
        if column == f"{moderator}={level}":
            return term, moderator, level
    return term, column, None


def evidence_table(result: FitResult, name: Callable[[str], str] | None = None) -> Table:
    table = ranked(result)
    bounds = map(interval, table["ci_low"], table["ci_high"])
    shown = {
        "Term": list(map(name or readable(result), table.index)),
        "Strength": [number(value, 2) for value in table["standardized"]],
        "Estimate": [
            f"{number(x)} {y}".strip() for x, y in zip(table["estimate"], bounds, strict=True)
        ],
        "Adjusted p": list(map(p_value, table["adjusted_p_value"])),
        "Widening": [number(value, 1) for value in table["widening"]],
    }
    caption = "The evidence, with 95% intervals. Strength puts the estimates on one scale."
    return Table(caption, pd.DataFrame(shown), result.evidence)


def placebo_table(summary: pd.DataFrame) -> Table:
    shown = {
        "Study": summary["study"],
        "Kind": summary["kind"],
        "Placebos": summary["placebos"],
    } | {
        header: summary[column].map("{:.1%}".format)
        for header, column in (
            ("The paper's intervals", "penalized"),
            ("Unpenalized", "unpenalized"),
            ("Evidence", "evidence"),
        )
    }
    caption = "How often a random attribute, added to a real study, is significant at 5%."
    return Table(caption, pd.DataFrame(shown), summary)
