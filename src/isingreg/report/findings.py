"""What a fit found and how, in plain words. Every number comes from the results."""

import numpy as np
import pandas as pd

from isingreg.messages import counted
from isingreg.report.tables import number
from isingreg.store.results import FitResult

MOST_NAMED = 8
PENALTIES = {
    "adaptive": "an adaptive lasso penalty",
    "lasso": "a lasso penalty",
    "none": "no penalty",
}
TUNINGS = {
    "cv": "{folds}-fold cross-validation",
    "cv1se": "{folds}-fold cross-validation with the one-standard-error rule",
    "aic": "AIC",
    "bic": "BIC",
    "ebic": "EBIC",
}


def in_words(names: list[str]) -> str:
    if len(names) > MOST_NAMED:
        names = [*names[:MOST_NAMED], f"{len(names) - MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def headline(result: FitResult) -> str:
    """Rests on the unpenalized intervals, the clearest evidence first."""
    table = result.coefficients
    table = table.iloc[
        np.argsort(
            -(table["full_estimate"] / table["full_std_error"]).abs().to_numpy(), kind="stable"
        )
    ]
    sentences = []
    if together := list(table.index[table["full_ci_low"] > 0]):
        sentences.append(f"Responses move together when they are linked by {in_words(together)}.")
    if apart := list(table.index[table["full_ci_high"] < 0]):
        sentences.append(f"Other things equal, a link by {in_words(apart)} goes with moving apart.")
    if infinite := list(table.index[np.isinf(table["full_estimate"])]):
        sentences.append(
            f"The effect of {in_words(infinite)} has no finite estimate: see the warnings."
        )
    return (
        " ".join(sentences) or "No similarity has a clear effect: every 95% interval includes zero."
    )


def support(result: FitResult) -> str:
    table, info = result.coefficients, result.info
    kept = list(table.index[table["estimate"] != 0])
    data = f"The data have {counted(info['n'], 'row')} and {counted(info['p'], 'response')}."
    selection = (
        f"The fit keeps {len(kept)} of"
        f" {counted(len(table), 'term')}{': ' * bool(kept)}{in_words(kept)}."
    )
    return f"{data} {selection} Its pseudo-R\N{SUPERSCRIPT TWO} is {info['pseudo_r2']:.2f}."


def held_out(result: FitResult) -> str:
    totals: pd.Series = result.details["held_out"].sum()
    verdict = "help" if totals["log_pl"] > totals["null_log_pl"] + 0.05 else "do not help"
    baseline = "main effects and covariates" if result.info["covariates"] else "main effects"
    return (
        f"In held-out rows the log pseudo-likelihood is {totals['log_pl']:,.1f}, against "
        f"{totals['null_log_pl']:,.1f} for {baseline} alone: the similarities {verdict} to predict."
    )


def methods(result: FitResult) -> str:
    info = result.info
    settings = info["settings"]
    text = (
        "We fitted the Ising similarity regression of Tho, Hui and Zou by maximum"
        f" pseudo-likelihood, with {PENALTIES[settings['penalty']]}"
    )
    if not result.details["path"].empty:
        rule = TUNINGS.get(settings["tuning"], "the user").format(**settings)
        text += f" (\N{GREEK SMALL LETTER LAMDA} = {number(info['lambda'], 5)}, chosen by {rule})"
    sentences = [text + "."]
    if settings["preset"]:
        sentences.append("The penalty weights, grid and folds follow the paper's use of glmnet.")
    if info["covariates"]:
        sentences.append(f"Each response has its own slopes on {in_words(info['covariates'])}.")
    unit = "group" if "groups" in settings["use"] else "row"
    sentences.append(
        f"Intervals are sandwich intervals, clustered by {unit}. The software was isingreg"
        f" {info['versions']['isingreg']}, with seed {settings['seed']}; its optimality residual"
        f" was {info['optimality_residual']:.0e}."
    )
    return " ".join(sentences)


def comparison_notes(name: str, result: FitResult) -> str:
    settings = result.info["settings"]
    traits = [
        PENALTIES[settings["penalty"]],
        *(["the paper's preset"] if settings["preset"] else []),
        *([f"only {in_words(settings['terms'])}"] if settings["terms"] else []),
        *(["intervals clustered by group"] if "groups" in settings["use"] else []),
        *(
            [f"slopes on {', '.join(result.info['covariates'])}"]
            if result.info["covariates"]
            else []
        ),
        *(["blanks imputed by the model"] if "blanks" in settings["use"] else []),
    ]
    caveat = " Abstaining may not be random, so read this fit as a sensitivity check." * (
        "blanks" in settings["use"]
    )
    return f"{name}: {'; '.join(traits)}. Log PL {result.info['log_pl']:,.2f}.{caveat}"
