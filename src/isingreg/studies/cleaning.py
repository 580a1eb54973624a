"""Which votes and members a roll-call study keeps, and how its blanks are filled."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from isingreg.messages import InputError
from isingreg.sources.roll_calls import RollCalls
from isingreg.store.study import Study


def cleaning_table(*steps: tuple[str, int, str]) -> pd.DataFrame:
    return pd.DataFrame(steps, columns=["step", "count", "detail"])


@dataclass(frozen=True)
class CleaningRule:
    """The keys of a `cleaning` block. The defaults are the paper's."""

    yea_share: Sequence[float] = (0.3, 0.7)
    min_participation: float = 0.5
    fill: str = "party"


class CleanVotes(NamedTuple):
    filled: pd.DataFrame
    with_blanks: pd.DataFrame
    dates: pd.Series | None
    table: pd.DataFrame

    def as_study(self, attributes: pd.DataFrame, kinds: dict[str, str]) -> Study:
        """`attributes` has the members in the same order, under the names to show."""
        return Study(
            responses=self.filled.set_axis(attributes.index, axis=1),
            attributes=attributes,
            kinds={name: kind for name, kind in kinds.items() if name in attributes},
            groups=None if self.dates is None else self.dates.to_frame("day"),
            with_blanks=self.with_blanks.set_axis(attributes.index, axis=1),
            cleaning=self.table,
        )


def clean_votes(roll_calls: RollCalls, rule: CleaningRule) -> CleanVotes:
    casts, members, dates = roll_calls
    low, high = rule.yea_share
    contested = casts[casts.mean(axis=1).between(low, high)].rename_axis("vote")
    if contested.empty:
        raise InputError(
            f"None of the {len(casts)} votes has a Yea share in [{low}, {high}]. Widen"
            " cleaning.yea_share."
        )
    took_part = contested.notna().mean()
    present = (took_part >= rule.min_participation) & (took_part > 0)
    kept = contested.loc[:, present]

    filled = kept
    if rule.fill == "party":
        party_share = contested.T.groupby(members["party"]).transform("mean").T
        filled = kept.fillna(1.0 * (party_share > 0.5))
    how = (
        "1 where most of the party's voters cast 1, else 0"
        if rule.fill == "party"
        else "left blank"
    )
    table = cleaning_table(
        ("Votes in the source", len(casts), ""),
        ("Votes dropped", len(casts) - len(kept), f"Yea share outside [{low}, {high}]"),
        ("Members in the source", casts.shape[1], ""),
        (
            "Members dropped",
            int((~present).sum()),
            "; ".join(members["name"][present.index[~present]]),
        ),
        ("Yea before filling", int(kept.sum().sum()), ""),
        ("Blank before filling", int(kept.isna().sum().sum()), how),
        ("Yea after filling", int(filled.sum().sum()), ""),
    )
    return CleanVotes(
        filled, kept, None if dates is None else dates[kept.index].set_axis(kept.index), table
    )
