"""The source files that a study needs, and whether they can be had."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from isingreg.messages import InputError
from isingreg.sources import addresses
from isingreg.sources.download import Downloader
from isingreg.sources.network import HostDown, Manners, Unreachable

QUICK_LOOK = Manners(attempts=2, timeout=8.0)

Settings = Mapping[str, Any]  # see `settings.source_settings`


class Need(NamedTuple):
    role: str
    url: str
    sha256: str | None = None
    refresh: str | None = None
    optional: bool = False


def needs(settings: Settings, downloader: Downloader) -> Iterator[Need]:
    """Lazily, since some files are known only from others."""
    entry = settings["entry"]
    for role, pin in entry.get("pinned", {}).items():
        yield Need(role, pin["url"], pin["sha256"])
    if entry["source"] == "voteview":
        yield from _from_voteview(entry, settings["rollcalls"], downloader)
    if entry["source"] == "senate.gov":
        yield from _from_senate_gov(entry, downloader)
    if pin := settings["legislators"]:
        commit = pin["commit"]
        yield Need("legislators", addresses.legislators_url(commit, "legislators-current"))
        yield Need("committees", addresses.legislators_url(commit, "committee-membership-current"))
        if "historical" in pin:
            url = addresses.legislators_url(commit, "legislators-historical")
            yield Need("historical", url, pin["historical"])
    if "wikipedia_revision" in entry and entry.get("chamber", "senate") == "senate":
        yield from _from_wikipedia(entry["wikipedia_revision"], downloader)


def _from_voteview(entry: Settings, rollcalls: bool, downloader: Downloader) -> Iterator[Need]:
    """Unless a fit uses the rollcalls file, it is taken only if it is at hand."""
    for kind in ("votes", "members", "rollcalls"):
        url = addresses.voteview_url(entry["congress"], entry.get("chamber", "senate"), kind)
        optional = kind == "rollcalls" and not rollcalls
        if not optional or downloader.find(url):
            yield Need(kind, url, refresh=entry.get("refresh"), optional=optional)


def _from_senate_gov(entry: Settings, downloader: Downloader) -> Iterator[Need]:
    from isingreg.sources.senate_gov import read_vote_list

    session = entry["congress"], entry["session"]
    listing = addresses.vote_list_url(*session)
    yield Need("list", listing, refresh=entry.get("refresh"))
    first, last = entry.get("votes", (1, float("inf")))
    for number in read_vote_list(downloader.fetch(listing)):
        if first <= number <= last:
            yield Need(f"vote_{number:05}", addresses.vote_url(*session, number))


def _from_wikipedia(revision: int | str, downloader: Downloader) -> Iterator[Need]:
    from isingreg.sources import wikipedia

    def need(role: str, url: str) -> Need:
        if downloader.client and not downloader.client.contact and not downloader.find(url):
            raise Unreachable(
                "Wikipedia asks for a contact address. Set downloads.contact in the config, or"
                " remove `wikipedia_revision` to go without occupations."
            )
        return Need(role, url)

    if isinstance(revision, str):
        lookup = wikipedia.revision_url(revision)
        yield need("revision", lookup)
        revision = wikipedia.read_revision(downloader.fetch(lookup))
    yield need("wikipedia", wikipedia.page_url(revision))


def fetched(settings: Settings, downloader: Downloader) -> Iterator[tuple[Need, Path]]:
    for need in needs(settings, downloader):
        try:
            yield need, downloader.fetch(need.url, need.sha256, need.refresh)
        except Unreachable:
            if not need.optional:
                raise


def unreachable(wanted: Mapping[Any, Settings], *, whole: bool) -> dict[Any, str]:
    """Why some of these cannot be had. Other faults are left for their jobs to report.

    Each is asked for its first file that is not at hand, or with `whole`, for all of them.
    """
    reasons, down = {}, dict[str, str]()
    for key, settings in wanted.items():
        downloader = Downloader.from_config(settings["downloads"])
        downloader.client = downloader.client and replace(downloader.client, manners=QUICK_LOOK)
        try:
            _ask_for_missing(settings, downloader, down, whole)
        except Unreachable as error:
            reasons[key] = str(error)
        except InputError:
            pass
    return reasons


def _ask_for_missing(
    settings: Settings, downloader: Downloader, down: dict[str, str], whole: bool
) -> None:
    """`down` remembers the hosts that failed, so that fifty Congresses do not each wait."""
    for need in needs(settings, downloader):
        if downloader.find(need.url):
            continue
        host = need.url.split("/")[2]
        if host in down:
            raise Unreachable(f"{need.url} was not asked for, as {down[host]} had just failed.")
        try:
            downloader.fetch(need.url, need.sha256)
        except HostDown:
            down[host] = need.url
            raise
        if not whole:
            return
