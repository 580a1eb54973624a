"""What a fit found and how, in plain words. Every number comes from the results."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from isingreg.messages import counted
from isingreg.report.evidence_tables import LEVEL, parts_of, ranked
from isingreg.report.labels import in_sentence, readable
from isingreg.report.tables import number
from isingreg.store.results import FitResult

MOST_NAMED = 8
LARGE_WIDENING = 1.3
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


def headline(result: FitResult, name: Callable[[str], str] | None = None) -> str:
    """Names only the terms with an adjusted p-value under 0.05, the strongest first."""
    if result.evidence.empty:
        return "These data allow no evidence table, so no similarity is named: see the notes."
    table, name = ranked(result), name or in_sentence(result)
    plain = table[~table["is_twin"]]
    together, apart = (
        in_words(list(map(name, plain.index[plain["holds"] & side])))
        for side in (plain["estimate"] > 0, plain["estimate"] < 0)
    )
    sentences = [f"Responses move together when they are linked by {together}."] * bool(together)
    sentences += [f"Other things equal, a link by {apart} goes with moving apart."] * bool(apart)
    if differences := _differences(result, name):
        unclear = [f"No similarity has a clear effect {_reference_rows(result, name)}."]
        return " ".join([*(sentences or unclear), *differences])
    return " ".join(sentences) or (
        f"No similarity has a clear effect: none has an adjusted p-value under {LEVEL}."
    )


def _reference_rows(result: FitResult, name: Callable[[str], str]) -> str:
    """Where a plain term's row applies, in a fit with moderators."""
    firsts = result.details["moderation"].drop_duplicates("moderator")
    settings = zip(firsts["moderator"], firsts["level"], firsts["value"].isna(), strict=True)
    return "where " + in_words(
        [f"{name(z)} is {level if is_level else 'average'}" for z, level, is_level in settings]
    )


def _differences(result: FitResult, name: Callable[[str], str]) -> list[str]:
    table, sentences = ranked(result), []
    for twin, estimate in table["estimate"][table["is_twin"] & table["holds"]].items():
        term, moderator, level = parts_of(result, twin)
        if level is None:
            change = f"{'rises' if estimate > 0 else 'falls'} with {name(moderator)}"
        else:
            effects = result.details["moderation"]
            first = effects["level"][effects["moderator"] == moderator].iloc[0]
            side = "higher" if estimate > 0 else "lower"
            change = f"is {side} where {name(moderator)} is {level} than where it is {first}"
        sentences.append(f"The effect of {name(term)} {change}.")
    return sentences[:MOST_NAMED]


def moderation(result: FitResult, name: Callable[[str], str] | None = None) -> str:
    """Which differences hold, or nothing without moderators."""
    if result.details["moderation"].empty:
        return ""
    name = name or in_sentence(result)
    moderators = in_words(list(map(name, result.details["moderation"]["moderator"].unique())))
    differences = _differences(result, name)
    rest = f"No {'other ' * bool(differences)}effect clearly differs by {moderators}."
    plain = f"A plain term's row gives its effect {_reference_rows(result, name)}."
    return " ".join([*differences, rest, plain])


def widening(result: FitResult) -> str:
    """What the widening means for these data."""
    if result.evidence.empty or np.isnan(typical := result.evidence["widening"].median()):
        return ""
    if typical < LARGE_WIDENING:
        return f"The intervals are about {typical:.1f} times as wide as sampling error alone."
    return (
        f"The intervals are widened about {typical:.1f} times: pairs of responses go together in"
        " ways that no term explains, so a term can pick up an effect by chance, and more rows"
        " would not cure that."
    )


def support(result: FitResult, name: Callable[[str], str] | None = None) -> str:
    table, info = result.coefficients, result.info
    kept = list(map(name or in_sentence(result), table.index[table["estimate"] != 0]))
    return (
        f"The paper's method keeps {len(kept)} of {counted(len(table), 'term')}"
        f"{': ' * bool(kept)}{in_words(kept)}. Its pseudo-R\N{SUPERSCRIPT TWO} is"
        f" {info['pseudo_r2']:.2f}."
    )


def size(result: FitResult) -> str:
    rows, responses = counted(result.info["n"], "row"), counted(result.info["p"], "response")
    return f"The data have {rows} and {responses}."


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
    if covariates := list(map(readable(result), info["covariates"])):
        sentences.append(f"Each response has its own slopes on {in_words(covariates)}.")
    unit = "group" if "groups" in settings["use"] else "row"
    sentences.append(
        f"The paper's intervals are sandwich intervals, clustered by {unit}. The evidence is from"
        " an unpenalized fit with a baseline pull between all responses. Its estimates are"
        f" bias-corrected, its errors are jackknifed over blocks of {unit}s and widened for the"
        " pairs that the terms do not explain, and its p-values are adjusted by Holm's method. The"
        f" software was isingreg {info['versions']['isingreg']}, with seed {settings['seed']}; its"
        f" optimality residual was {info['optimality_residual']:.0e}."
    )
    return " ".join(sentences)


def comparison_notes(name: str, result: FitResult) -> str:
    settings = result.info["settings"]
    covariates = ", ".join(map(readable(result), result.info["covariates"]))
    traits = [
        PENALTIES[settings["penalty"]],
        *(["the paper's preset"] if settings["preset"] else []),
        *(
            [f"only {in_words(list(map(in_sentence(result), settings['terms'])))}"]
            if settings["terms"]
            else []
        ),
        *(["intervals clustered by group"] if "groups" in settings["use"] else []),
        *([f"slopes on {covariates}"] if covariates else []),
        *(["blanks imputed by the model"] if "blanks" in settings["use"] else []),
    ]
    caveat = " Abstaining may not be random, so read this fit as a sensitivity check." * (
        "blanks" in settings["use"]
    )
    return f"{name}: {'; '.join(traits)}. {headline(result)}{caveat}"
