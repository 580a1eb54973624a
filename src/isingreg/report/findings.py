"""What a fit found, in plain words. Every number comes from the results."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from isingreg.messages import counted
from isingreg.model.inference.evidence_tables import RIVALS, weakness_of_rivals
from isingreg.model.inference.rivals import LEVEL
from isingreg.report.evidence_tables import parts_of, plain_terms, ranked
from isingreg.report.labels import in_sentence, readable, response_name
from isingreg.store.results import FitResult

MOST_NAMED = 8
LARGE_WIDENING = 1.3
SMALL_SHARE = 1 / 3
# Which response says yes, and which one says it instead. Other kinds go by their matrix.
ALIKE = "that is alike in this", "that differs"
CLOSE = "with the same value", "with a very different one"
SHARING = "that shares this", "that does not"
CONTRASTS = dict.fromkeys(("category", "ranks"), ALIKE) | {
    **dict.fromkeys(("number", "log", "rank"), CLOSE),
    **dict.fromkeys(("tag", "levels"), SHARING),
    "tags": ("that shares a tag", "that shares none"),
    "lineage": ("that is related", "that shares one rank fewer"),
}


def in_words(names: list[str]) -> str:
    if len(names) > MOST_NAMED:
        names = [*names[:MOST_NAMED], f"{len(names) - MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def odds_ratios(log_odds: Iterable[float]) -> list[str]:
    """All with as many digits as it takes to tell each from 1 and from 0."""
    ratios = np.exp(np.clip(list(log_odds), -12, 12))
    nearest = np.minimum(ratios, np.abs(ratios - 1).clip(1e-3)).clip(1e-4).min()
    digits = max(1 - int(np.floor(np.log10(nearest))), 0)
    return [
        "over 100,000" if x > 1e5 else "under 0.0001" if x < 1e-4 else f"{x:,.{digits}f}"
        for x in ratios
    ]


@dataclass(frozen=True)
class Findings:
    result: FitResult
    comparisons: Mapping[str, FitResult] = field(default_factory=dict)
    by_own_names: bool = False  # as the flags take them

    @cached_property
    def name(self) -> Callable[[str], str]:
        return str if self.by_own_names else in_sentence(self.result)

    @cached_property
    def terms(self) -> pd.DataFrame:
        return plain_terms(self.result)

    def named(self, terms: pd.Index | list[str]) -> str:
        return in_words(list(map(self.name, terms)))

    def verdict(self) -> str:
        if not self.result.has_similarities:
            return f"No attributes were given, so this is the network alone. {self.pairs()}".strip()
        return " ".join(filter(None, [self.headline(), *self.lost_in_other_fits(), self.share()]))

    def headline(self) -> str:
        """Names only the clear terms, the strongest first, and those that predict perfectly."""
        if self.result.evidence.empty:
            return "These data allow no evidence table, so no similarity is named: see the notes."
        clear = self.terms["estimate"][self.terms["holds"]]
        together, apart = self.named(clear.index[clear > 0]), self.named(clear.index[clear < 0])
        perfect = self.named(self.terms.index[self.terms["std_error"].isna()])
        sentences = [
            together and f"Responses move together when they are linked by {together}.",
            apart and f"Other things equal, a link by {apart} goes with moving apart.",
            perfect
            and f"A link by {perfect} predicts some responses perfectly, so it cannot be tested.",
        ]
        differences = self._differences()
        if clear.empty and self.terms["std_error"].notna().any():
            where = f" {self._reference_rows()}" if differences else ""
            sentences.append(f"No {'other ' * bool(perfect)}similarity has a clear effect{where}.")
        return " ".join(filter(None, [*sentences, *differences])) or (
            "No similarity has a clear effect."
        )

    @cached_property
    def _stricter_fits(self) -> list[tuple[str, pd.DataFrame]]:
        """What each allows for about the rows that this fit does not, and its evidence."""
        own, fits = self.result.info, []
        for other in self.comparisons.values():
            added = [x for x in other.info["covariates"] if x not in own["covariates"]]
            allowed = list(map(in_sentence(other), added))
            allowed += ["dependent rows"] * (other.is_grouped and not self.result.is_grouped)
            if allowed and other.info["twins"] == own["twins"]:
                fits.append((in_words(allowed), ranked(other)))
        return fits

    def lost_in_other_fits(self) -> list[str]:
        clear = self.terms.index[self.terms["holds"]]
        return [
            f"But with {allowed} allowed for, {self.named(lost)}"
            f" {'is' if len(lost) == 1 else 'are'} no longer clear."
            for allowed, table in self._stricter_fits
            if (lost := [term for term in clear if not table["holds"].get(term, True)])
        ]

    def share(self) -> str:
        info = self.result.info
        if not info["gains"]:
            return "How much the similarities explain was not measured."
        if info["gains"]["terms"] == 0:
            return "The similarities are the same for all pairs, so they have no share."
        if (share := info["share"]) is None:
            return (
                "Beyond the general pull, neither the similarities nor the pairs' own ties clearly"
                " improve prediction, so there is no share to explain."
            )
        count = len(info["terms"])
        subject = f"Together, the {count} similarities explain"
        only = "only " * (0 < round(share, 2) < SMALL_SHARE)
        where = " in the main fit" * bool(self.lost_in_other_fits())
        return (
            f"{subject if count > 1 else 'The similarity explains'} {only}{share:.0%} of the ties"
            f" between pairs{where}."
        )

    def pairs(self) -> str:
        if not (network := self.result.info["network"]):
            return ""
        clear = network["clear_pairs"]
        count = f"{clear:,} {'is' if clear == 1 else 'are'}" if clear else "none is"
        text = (
            f"Of {counted(network['pairs'], 'pair')}, {count} clearly tied once the other responses"
            " are known."
        )
        if clear:
            first, second = map(response_name(self.result), self.result.network.iloc[0, :2])
            return f"{text} The clearest is {first} with {second}."
        units = "groups" if self.result.is_grouped else "rows"
        if network["pairs_differ"]:
            return (
                f"{text} That does not make them independent: taken together, the ties help to"
                f" predict new rows, but these {units} are too few to single one out."
            )
        return f"{text} Weak ties would take more {units} to show."

    def effects(self) -> list[str]:
        """Each clear term as an odds ratio, then each that a rival explanation took away."""
        clear = self.terms[self.terms["holds"]]
        sentences = [self._effect(str(term), row) for term, row in clear.iterrows()][:MOST_NAMED]
        if len(clear) > 1:
            first, second = clear["standardized"].abs().nlargest(2).items()
            sentences.insert(
                0,
                f"The strongest clear terms are {self.name(first[0])} ({first[1]:.2f}) and"
                f" {self.name(second[0])} ({second[1]:.2f}); their difference was not tested."
                " Do not rank by the odds ratios, which are for one response at a time.",
            )
        table = ranked(self.result)
        found = table[table["adjusted_p_value"] < LEVEL]
        for column, cause in RIVALS.items():
            if lost := self.named(found.index[found[column] >= LEVEL]):
                sentences.append(
                    f"Not clear, though significant on its own test: {lost}. Such a pattern could"
                    f" come from {cause} alone.{weakness_of_rivals(self.result.info['p'])}"
                )
        return sentences

    def _effect(self, term: str, row: pd.Series) -> str:
        about, unit = self.result.info["terms"].get(term, {}), 1.0
        if about.get("kind") in CONTRASTS:
            near, far = CONTRASTS[about["kind"]]
        elif about.get("is_binary"):
            near, far = "that is linked", "that is not"
        else:
            unit = about.get("largest", 1.0)
            near, far = f"with a similarity of {unit:.3g}", "with 0"

        def ratio(of: pd.Series) -> str:
            best, low, high = odds_ratios(unit * of[x] for x in ("estimate", "ci_low", "ci_high"))
            return f"{best} (95% interval {low} to {high})"

        where = f", {self._reference_rows()}" if self.result.info["twins"] else ""
        name = term if self.by_own_names else readable(self.result)(term)
        text = (
            f"{name}: a yes from a response {near}, rather than from one {far}, goes with odds of"
            f" yes that are multiplied by {ratio(row)}{where}."
        )
        if about.get("is_binary") and (neighbors := round(about["neighbors"])) > 1:
            text += f" That is for one such response, and there are typically {neighbors}."
        for allowed, table in self._stricter_fits:
            if term in table.dropna(subset="std_error").index:
                text += f" With {allowed} allowed for, it is {ratio(table.loc[term])}."
        return text

    def not_allowed_for(self) -> list[str]:
        info, result = self.result.info, self.result
        what = "a term" if result.has_similarities else "a pair"
        fit = "The main fit" if self.comparisons else "This fit"
        limits = [
            not info["covariates"]
            and f"{fit} has no covariates. Responses that merely answer to the same thing about the"
            " rows, such as a place or a topic, count as tied.",
            not result.is_grouped
            and f"{fit} takes the rows as independent. If some belong together, as on one day or at"
            f" one place, {what} can seem clearer than it is.",
            info["blanks"] and f"{counted(info['blanks'], 'blank')}: taken as missing at random.",
            self.terms["holds"].any()
            and "Any attribute that was left out, and goes with a term, can be the real cause."
            + " If the responses are species, that includes ancestry, which takes a tree to test."
            * (not info["ancestry"]),
        ]
        return [text for text in limits if text]

    def moderation(self) -> str:
        """Which differences hold, or nothing without moderators."""
        if (effects := self.result.details["moderation"]).empty or self.terms.empty:
            return ""
        differences, moderators = self._differences(), self.named(effects["moderator"].unique())
        rest = f"No {'other ' * bool(differences)}effect clearly differs by {moderators}."
        plain = f"In the evidence, a term's own row gives its effect {self._reference_rows()}."
        return " ".join([*differences, rest, plain])

    def _reference_rows(self) -> str:
        """Where a plain term's row applies, in a fit with moderators."""
        firsts = self.result.details["moderation"].drop_duplicates("moderator")
        levels = firsts["level"].where(firsts["value"].isna(), "average")
        settings = zip(firsts["moderator"], levels, strict=True)
        return "where " + in_words([f"{self.name(z)} is {level}" for z, level in settings])

    def _differences(self) -> list[str]:
        table, name, sentences = ranked(self.result), self.name, []
        for twin, estimate in table["estimate"][table["is_twin"] & table["holds"]].items():
            term, moderator, level = parts_of(self.result, twin)
            if level is None:
                change = f"{'rises' if estimate > 0 else 'falls'} with {name(moderator)}"
            else:
                effects = self.result.details["moderation"]
                first = effects["level"][effects["moderator"] == moderator].iloc[0]
                side = "higher" if estimate > 0 else "lower"
                change = f"is {side} where {name(moderator)} is {level} than where it is {first}"
            sentences.append(f"The effect of {name(term)} {change}.")
        return sentences[:MOST_NAMED]

    def size(self) -> str:
        info, example = self.result.info, self.result.main_effects.index[0]
        return (
            f"The data have {counted(info['n'], 'row')} and {counted(info['p'], 'response')}, such"
            f" as '{response_name(self.result)(example)}'."
        )

    def widening(self) -> str:
        """What the widening means for these data."""
        if self.terms.empty or np.isnan(typical := self.result.evidence["widening"].median()):
            return ""
        if typical < LARGE_WIDENING:
            return f"The intervals are about {typical:.1f} times as wide as sampling error alone."
        return (
            f"The intervals are widened about {typical:.1f} times: pairs of responses go together"
            " in ways that no term explains, so a term can pick up an effect by chance, and more"
            " rows would not cure that."
        )
