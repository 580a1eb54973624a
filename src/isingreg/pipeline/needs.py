"""The source files that a study needs, and whether they can be had."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from isingreg.messages import InputError
from isingreg.sources import addresses
from isingreg.sources.download import Downloader
from isingreg.sources.network import Manners, Unreachable
from isingreg.sources.senate_gov import read_vote_list

QUICK_LOOK = Manners(attempts=2, timeout=8.0)


class Need(NamedTuple):
    role: str
    url: str
    sha256: str | None = None
    refresh: str | None = None
    optional: bool = False


def needs(
    entry: Mapping[str, Any], commits: Mapping[str, str], downloader: Downloader
) -> Iterator[Need]:
    """Lazily, since a session's votes are known only from its list."""
    for role, pin in entry.get("pinned", {}).items():
        yield Need(role, pin["url"], pin["sha256"])
    if "congress" not in entry:
        return
    congress, refresh = entry["congress"], entry.get("refresh")
    commit = addresses.commit_for(congress, commits)
    if entry["source"] == "voteview":
        for kind in ("votes", "members", "rollcalls"):
            url = addresses.voteview_url(congress, entry.get("chamber", "senate"), kind)
            yield Need(kind, url, refresh=refresh, optional=kind == "rollcalls")
    else:
        listing = addresses.vote_list_url(congress, entry["session"])
        yield Need("list", listing, refresh=refresh)
        first, last = entry.get("votes", (1, float("inf")))
        for number in read_vote_list(downloader.fetch(listing)):
            if first <= number <= last:
                yield Need(
                    f"vote_{number:05}", addresses.vote_url(congress, entry["session"], number)
                )
    yield Need("legislators", addresses.legislators_url(commit, "legislators-current"))
    if str(congress) in commits:
        yield Need("committees", addresses.legislators_url(commit, "committee-membership-current"))


def why_unreachable(entry: Mapping[str, Any], config: Mapping[str, Any]) -> str | None:
    """Tries the first file that is not at hand.

    Other faults are left for the download to report.
    """
    downloader = Downloader.from_config(config["downloads"])
    downloader.client = downloader.client and replace(downloader.client, manners=QUICK_LOOK)
    try:
        for need in needs(entry, config["legislators"], downloader):
            if not need.optional and downloader.find(need.url) is None:
                downloader.fetch(need.url, need.sha256)
                break
    except Unreachable as error:
        return str(error)
    except InputError:
        pass
    return None
