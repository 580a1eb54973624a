"""Any Congress: roll calls, with attributes from congress-legislators and Wikipedia."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from isingreg.messages import InputError, notice
from isingreg.sources import legislators, wikipedia
from isingreg.sources.addresses import commit_for
from isingreg.sources.download import Downloader
from isingreg.sources.roll_calls import RollCalls
from isingreg.store.study import Study
from isingreg.studies.cleaning import CleaningRule, clean_votes
from isingreg.studies.senators import OCCUPATIONS, occupation_tags, senator_key

KINDS = (
    dict.fromkeys(("state", "party", "class", "gender"), "category")
    | {"age": "number", "committees": "tags"}
    | dict.fromkeys(OCCUPATIONS, "tag")
)
FIRST_CONGRESS_START = 1789


def congress_study(
    roll_calls: RollCalls,
    entry: Mapping[str, Any],
    commits: Mapping[str, str],
    downloader: Downloader,
) -> Study:
    """`entry` is the study's config, and `commits` the config's `legislators`."""
    congress, chamber = entry["congress"], entry.get("chamber", "senate")
    if "votes" in entry:
        roll_calls = roll_calls.between(*entry["votes"])
    votes = clean_votes(roll_calls, CleaningRule(**entry.get("cleaning", {})))
    if roll_calls.dates is None:
        end = date(FIRST_CONGRESS_START + 2 * congress, 1, 2)
        notice(f"The votes have no dates, so ages are those of {end}, at the end of this Congress.")
    else:
        end = date.fromisoformat(roll_calls.dates.max())

    commit = commit_for(congress, commits)
    members = legislators.describe_members(downloader, commit, votes.filled.columns, chamber, end)
    attributes = members[["state", "party", "class", "age", "gender"]].dropna(axis=1, how="all")
    if chamber == "senate":
        attributes = attributes.join(
            _occupations(members, downloader, end, entry.get("wikipedia_revision"))
        )
    else:
        notice("Class and occupations exist for senators only, and were left out.")
    if str(congress) in commits:
        attributes["committees"] = members["bioguide"].map(
            legislators.committees(downloader, commit)
        )
    else:
        notice(
            "Committees were left out: the config's `legislators` pins no commit for Congress"
            f" {congress}."
        )
    notice("Twitter's figures exist for May 2021 only, and were left out.")

    labels = members["name"] + " (" + members["party"].str[0] + "-" + members["state"] + ")"
    labels = labels.where(~labels.duplicated(keep=False), labels + " " + members["bioguide"])
    return votes.as_study(attributes.set_axis(pd.Index(labels)), KINDS)


def _occupations(
    members: pd.DataFrame, downloader: Downloader, day: date, revision: int | None
) -> pd.DataFrame:
    try:
        senators = wikipedia.list_senators(
            downloader, revision or wikipedia.revision_on(downloader, day)
        )
    except InputError as error:
        notice(f"Occupations were left out, since Wikipedia could not be read. {error}")
        return pd.DataFrame(index=members.index)
    tags = pd.DataFrame(
        {senator_key(one.state, one.name): occupation_tags(one.occupations) for one in senators}
    ).T
    return tags.reindex(list(map(senator_key, members["state"], members["name"]))).set_axis(
        members.index
    )
