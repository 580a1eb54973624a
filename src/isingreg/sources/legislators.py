"""Members' attributes from unitedstates/congress-legislators, at a pinned commit."""

from collections import defaultdict
from datetime import date
from typing import Any

import pandas as pd
import yaml

from isingreg.messages import InputError, listed
from isingreg.sources.addresses import legislators_url
from isingreg.sources.download import Downloader

TERM_TYPES = {"senate": "sen", "house": "rep"}
COMMITTEE_CODE_LENGTH = 4  # a subcommittee's code is longer


def _load(downloader: Downloader, commit: str, file: str) -> Any:
    path = downloader.fetch(legislators_url(commit, file))
    try:
        return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        raise InputError(
            f"{path} is damaged ({error}). Remove it, so that it is fetched again."
        ) from None


def describe_members(
    downloader: Downloader, commit: str, ids: pd.Index, chamber: str, day: date
) -> pd.DataFrame:
    """A row for each LIS or Bioguide id, as of that day."""
    people: dict[str, Any] = {}
    for file in ("legislators-current", "legislators-historical"):
        for person in _load(downloader, commit, file):
            people |= {
                person["id"][kind]: person for kind in ("lis", "bioguide") if kind in person["id"]
            }
        if not (absent := [member for member in ids if member not in people]):
            return pd.DataFrame([_describe(people[member], chamber, day) for member in ids], ids)
    raise InputError(
        f"congress-legislators at {commit[:7]} lacks the members {listed(absent)}. Pin a later"
        " commit under `legislators` in the config."
    )


def _in_force(periods: list[Any], day: date) -> Any:
    """The last period that had started by that day, or else the first."""
    started = [period for period in periods if str(period["start"]) <= day.isoformat()]
    return started[-1] if started else periods[0]


def _describe(person: Any, chamber: str, day: date) -> dict[str, Any]:
    # The commit may be older than the member's move to this chamber.
    terms = [term for term in person["terms"] if term["type"] == TERM_TYPES[chamber]] or person[
        "terms"
    ]
    term = _in_force(terms, day)
    bio, name = person.get("bio", {}), person["name"]
    age = None
    if "birthday" in bio:
        born = date.fromisoformat(str(bio["birthday"]))
        age = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
    return {
        "bioguide": person["id"]["bioguide"],
        "name": f"{name.get('nickname', name['first'])} {name['last']}",
        "state": term["state"],
        "party": _in_force(term.get("party_affiliations", [term]), day).get("party", "Unknown"),
        "class": term.get("class"),
        "age": age,
        "gender": bio.get("gender"),
    }


def committees(downloader: Downloader, commit: str) -> dict[str, str]:
    """Each Bioguide id's full committees, as a list of tags."""
    seats = defaultdict(list)
    for code, members in _load(downloader, commit, "committee-membership-current").items():
        if len(code) == COMMITTEE_CODE_LENGTH:
            for member in members:
                seats[member.get("bioguide")].append(code)
    return {member: ";".join(sorted(codes)) for member, codes in seats.items()}
