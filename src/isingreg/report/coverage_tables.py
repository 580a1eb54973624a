"""The tables of the experiments that test the evidence."""

import pandas as pd

from isingreg.report.tables import Table, number

NOMINAL, TOO_SAFE = 0.92, 0.98


def remarks(rows: pd.DataFrame) -> pd.Series:
    """Marks coverage that is clearly under 92%, or over 98%."""
    low = rows["coverage"] + 2 * rows["coverage_se"] < NOMINAL
    return low.map({True: " low", False: ""}) + (rows["coverage"] > TOO_SAFE).map(
        {True: " high", False: ""}
    )


def _by_scenario(caption: str, rows: pd.DataFrame) -> Table:
    rows = rows.assign(covered=(100 * rows["coverage"]).map("{:.1f}".format) + remarks(rows))
    lines = []
    for (variant, p, n), terms in rows.groupby(["variant", "p", "n"], sort=False):
        first = terms.iloc[0]  # the only term that can have an effect
        lines.append(
            {"Data": variant, "p": p, "n": n}
            | dict(zip(terms["term"].str.capitalize(), terms["covered"], strict=True))
            | {
                "Unpenalized": ", ".join(f"{100 * x:.0f}" for x in terms["plain_coverage"]),
                "Power": f"{100 * first['significant']:.0f}" if first["truth"] else "",
                "Headline": f"{100 * first['headline']:.1f}",
                "Widening": number(terms["widening"].mean(), 2),
                "Failed": first["failed"],
            }
        )
    caption += (
        " Then the same three for the unpenalized intervals, how often a real effect has p < 0.05,"
        " and how often the headline names a term. Low is under 92% by more than two Monte Carlo"
        f" errors, and high is over 98%. {rows['replicates'].max():,} replicates."
    )
    return Table(caption, pd.DataFrame(lines), rows.drop(columns="covered"))


def coverage_table(rows: pd.DataFrame) -> Table:
    return _by_scenario(
        "Coverage of the evidence's 95% intervals, in percent, for a category with an effect and a"
        " number and a tag with none.",
        rows,
    )


def moderator_table(rows: pd.DataFrame) -> Table:
    return _by_scenario(
        "Two kinds of row: coverage of the evidence's 95% intervals of the differences, in percent."
        " Only the category's effect can differ.",
        rows,
    )
