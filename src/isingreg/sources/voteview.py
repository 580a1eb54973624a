"""Voteview's roll calls (Lewis, Poole, Rosenthal, Boche, Rudkin and Sonnet), for either chamber."""

from pathlib import Path

import pandas as pd

from isingreg.messages import InputError, listed
from isingreg.sources.roll_calls import RollCalls

NOT_A_MEMBER = 0
VALUES = dict.fromkeys((1, 2, 3), 1.0) | dict.fromkeys((4, 5, 6), 0.0)  # 7 to 9: present or absent


def _read(path: Path, columns: list[str]) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, usecols=columns)
    except ValueError as error:
        raise InputError(
            f"{path} is not a Voteview table ({error}). Remove it from the cache."
        ) from None
    return table.astype({"icpsr": int}) if "icpsr" in table else table  # it may be written 14226.0


def read_congress(votes: Path, members: Path, rollcalls: Path | None) -> RollCalls:
    """Members are named by Bioguide id, since a change of party gives a second ICPSR id."""
    people = _read(members, ["chamber", "icpsr", "party_code", "bioname", "bioguide_id"]).set_index(
        "icpsr"
    )
    casts = _read(votes, ["rollnumber", "icpsr", "cast_code"])
    casts = casts[casts["cast_code"] != NOT_A_MEMBER]
    if len(unknown := pd.Index(casts["icpsr"].unique()).difference(people.index)):
        raise InputError(
            f"{votes} has the ICPSR ids {listed(unknown)}, which {members} lacks. Set `refresh`."
        )
    casts = casts.join(
        people[people["chamber"] != "President"], on="icpsr", how="inner"
    ).sort_values("rollnumber")
    casts = casts.assign(value=casts["cast_code"].map(VALUES))

    table = casts.groupby(["rollnumber", "bioguide_id"])["value"].first().unstack()
    latest = casts.groupby("bioguide_id")[["bioname", "party_code"]].last()
    dates = None
    if rollcalls is not None:
        dates = (
            _read(rollcalls, ["rollnumber", "date"])
            .set_index("rollnumber")["date"]
            .reindex(table.index)
        )
        if dates.isna().any():
            raise InputError(
                f"{rollcalls} has no date for vote {dates.isna().idxmax()}. Set `refresh`."
            )
    return RollCalls(table, latest.set_axis(["name", "party"], axis=1), dates)
