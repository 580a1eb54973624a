"""The published figures, and ours beside them."""

from pathlib import Path

import numpy as np
import pandas as pd

from isingreg.report.fit_tables import with_intervals
from isingreg.report.tables import Table, number, plain_table
from isingreg.simulation.summary import PUBLISHED_METRICS
from isingreg.store.results import FitResult

PUBLISHED = Path(__file__).parent / "published"
PUBLISHED_REPLICATES = 1000
ROUNDING = 0.0005
STANDARD_ERRORS = 3  # among 240 figures, chance then gives fewer than one false alarm
TRIALS = {"tpr": 5, "fpr": 15}  # terms behind one replicate's rate


def table_three(senate: FitResult) -> Table:
    published = pd.read_csv(PUBLISHED / "senate.csv", index_col="term")
    data = senate.coefficients[list(published.columns)].join(published.add_prefix("published_"))
    data["difference"] = data["estimate"] - data["published_estimate"]
    shown = {
        "Term": data.index,
        "Published": with_intervals(data, "published_"),
        "Reproduced": with_intervals(data),
        "Difference": data["difference"].round(3).map(number).to_numpy(),
    }
    return Table("Table 3. Senate votes: estimates with 95% intervals.", pd.DataFrame(shown), data)


def with_published(summary: pd.DataFrame) -> pd.DataFrame:
    published = pd.read_csv(PUBLISHED / "simulation.csv", index_col=["p", "n", "estimator"])
    return summary.join(published.add_prefix("published_"), on=["p", "n", "estimator"])


def figure_by_figure(compared: pd.DataFrame) -> pd.DataFrame:
    """A row per published figure.

    The paper gives no Monte Carlo errors, so they come from our spread.
    """
    parts = []
    for metric in PUBLISHED_METRICS:
        rows = compared[compared[f"published_{metric}"].notna()]
        ours, theirs, our_error = rows[metric], rows[f"published_{metric}"], rows[f"{metric}_se"]
        their_variance = our_error**2 * (rows["replicates"] - rows["failed"]) / PUBLISHED_REPLICATES
        our_variance = our_error**2
        if metric in TRIALS:  # our spread is 0 where all our replicates agree
            binomial = theirs * (1 - theirs) / TRIALS[metric]
            their_variance = np.maximum(their_variance, binomial / PUBLISHED_REPLICATES)
            our_variance = np.maximum(our_variance, binomial / rows["replicates"])
        allowed = STANDARD_ERRORS * np.sqrt(our_variance + their_variance) + ROUNDING
        part = rows[["p", "n", "estimator"]].assign(
            figure=metric, published=theirs, ours=ours, allowed=allowed
        )
        parts.append(
            part.assign(agrees=(ours - theirs).abs() <= allowed, cause=_causes(rows, metric))
        )
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def _causes(rows: pd.DataFrame, metric: str) -> np.ndarray:
    """docs/simulation.md explains each."""
    constant = (metric == "mse_theta") & (rows["with_constant_responses"] > 0)
    few_rows = (
        rows["estimator"].isin(["regularized", "lasso"]) & (rows["n"] == 50) & (rows["p"] >= 50)
    )
    return np.select(
        [constant, few_rows], ["constant responses", "penalized fit at n = 50"], "unknown"
    )


def disagreement_table(compared: pd.DataFrame) -> Table:
    figures = figure_by_figure(compared)
    caption = (
        f"The {(~figures['agrees']).sum()} of {len(figures)} published figures that differ from"
        f" ours by more than is allowed: {STANDARD_ERRORS} Monte Carlo errors, theirs and ours,"
        " plus rounding."
    )
    return plain_table(caption, figures[~figures["agrees"]].drop(columns="agrees"))
