"""A fit's numbers as labeled tables, and the notices that go with them."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from isingreg.messages import InputError, listed, notice
from isingreg.model.arrays import Bools, Ints
from isingreg.model.fitting.degeneracy import collinear_terms, flat_responses, uninformative_terms
from isingreg.model.fitting.path import Path
from isingreg.model.fitting.solution import Solution
from isingreg.model.fitting.tuning import cross_validation_curve
from isingreg.model.inference.sandwich import Z_95, naive_errors, standard_errors
from isingreg.model.threads import Workers

COLLAPSED = 0.05  # of the naive standard error


def refuse_unidentified(null: Solution, terms: pd.Index) -> None:
    if (~null.design.constant).sum() < 2:
        raise InputError(
            "Fewer than 2 responses vary across the rows, so no interaction can be estimated."
        )
    if (empty := uninformative_terms(null.curvature)).any():
        raise InputError(
            f"The term {listed(terms[empty])} cannot be told apart from no term: its matrix is"
            " zero, or links no two responses that vary beyond any covariates. Remove it."
        )
    if (collinear := collinear_terms(null.curvature)).any():
        raise InputError(
            f"The terms {listed(terms[collinear])} cannot be told apart: one is a copy or a"
            " weighted sum of the others. Remove one of them."
        )


def flag_responses(null: Solution, names: pd.Index) -> pd.Series:
    """ "constant", "separated" or "" for each response."""
    constant = null.design.constant
    separated = flat_responses(null.curvature) & ~constant
    if constant.any():
        notice(
            f"Constant responses: {listed(names[constant])}. They have no finite main effect; the"
            " one shown expects half an observation of the other value."
        )
    if separated.any():
        notice(
            f"The covariates separate the responses {listed(names[separated])}, so their main"
            " effects and slopes are infinite, and the ones shown are arbitrary. The other"
            " estimates hold."
        )
    return pd.Series(np.select([constant, separated], ["constant", "separated"], ""), names)


def warn_of_separation(separating: Bools, terms: pd.Index) -> None:
    if separating.any():
        notice(
            f"The term {listed(terms[separating])} separates the data: it predicts some responses "
            "perfectly, so its unpenalized estimate is infinite and it has no interval. Look for "
            "responses that copy each other, or remove the term."
        )


def summary_table(
    fits: tuple[Solution, Solution],
    null: Solution,
    separating: Bools,
    groups: Ints,
    terms: pd.Index,
    workers: Workers,
) -> pd.DataFrame:
    """`fits` are the penalized and the unpenalized one."""
    full = fits[1]
    errors = workers.map(lambda fit: standard_errors(fit, groups), fits, "Intervals")
    # With very few informative rows, as after separation, the sandwich collapses toward zero.
    collapsed = (errors[1] < COLLAPSED * naive_errors(full)) & ~separating
    if collapsed.any():
        notice(f"Too few rows or groups bear on {listed(terms[collapsed])} to give an interval.")

    columns = {}
    for prefix, fit, error in zip(("", "full_"), fits, errors, strict=True):
        estimate, error = fit.estimates(null), np.where(separating | collapsed, np.nan, error)
        columns[f"{prefix}estimate"], columns[f"{prefix}std_error"] = estimate, error
        columns[f"{prefix}ci_low"] = estimate - Z_95 * error
        columns[f"{prefix}ci_high"] = estimate + Z_95 * error
    columns["full_p_value"] = 2 * ndtr(-np.abs(estimate / error))
    return pd.DataFrame(columns, terms)


def advice(penalized: bool, grouped: bool, imputed: bool) -> str:
    """One sentence on which intervals to report, and why."""
    reason = (
        "they do not depend on which terms were selected, whereas ci_low and ci_high ignore the "
        "selection and cover too rarely"
        if penalized
        else "nothing was selected or shrunk, so they need no correction for that"
    )
    rows = "allow for dependence within groups" if grouped else "assume independent rows"
    blanks = " and include the uncertainty of the imputed cells" if imputed else ""
    return (
        f"Report the unpenalized 95% intervals (full_ci_low, full_ci_high), which {rows}{blanks}:"
        f" {reason}."
    )


def path_table(path: Path, terms: pd.Index) -> pd.DataFrame:
    alphas = path.points[:, : len(terms)] / path.design.x_scale
    return pd.DataFrame(alphas, pd.Index(path.lambdas, name="lambda"), terms)


def cv_table(path: Path) -> pd.DataFrame:
    mean, std_error = cross_validation_curve(path)
    index = pd.Index(path.lambdas, name="lambda")
    return pd.DataFrame({"mean_log_pl": mean, "std_error": std_error}, index)
