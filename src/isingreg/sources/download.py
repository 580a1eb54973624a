"""Source files: from the download cache, else a mirror folder, else the network."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from isingreg.messages import InputError, about
from isingreg.sources.content import check_checksum, check_content
from isingreg.sources.network import Client, HostDown, Unreachable
from isingreg.store.atomic import write_bytes


def local_name(url: str) -> Path:
    """`<host>/<path>`, in the cache and in a mirror. A query joins the last part."""
    address = urlsplit(url)
    parts = [address.netloc.replace(":", "_"), *filter(None, unquote(address.path).split("/"))]
    if ".." in parts or not parts[0]:
        raise InputError(f"{url} is not the address of a file.")
    query = f"@{quote(address.query, safe='=&')}" if address.query else ""
    return Path(*parts[:-1], parts[-1] + query)


@dataclass
class Downloader:
    cache: Path
    mirrors: Sequence[Path]
    client: Client | None  # None when offline

    @classmethod
    def from_config(cls, downloads: Mapping[str, Any]) -> "Downloader":
        cache = Path(downloads["cache"])
        mirrors = downloads["mirrors"]
        if "ISINGREG_MIRROR" in os.environ:
            mirrors = filter(None, os.environ["ISINGREG_MIRROR"].split(os.pathsep))
        offline = os.environ.get("ISINGREG_OFFLINE", "0") not in ("", "0")
        client = None if offline else Client(cache / ".hosts", downloads.get("contact"))
        return cls(cache, list(map(Path, mirrors)), client)

    def find(self, url: str) -> Path | None:
        candidates = (folder / local_name(url) for folder in (self.cache, *self.mirrors))
        return next((path for path in candidates if path.is_file()), None)

    def fetch(self, url: str, sha256: str | None = None, refresh: str | None = None) -> Path:
        """The checked file, in the cache.

        With `refresh`, a copy from before that time is not used.
        """
        cached, source = self.cache / local_name(url), self.find(url)
        if refresh and (
            source != cached or cached.stat().st_mtime < datetime.fromisoformat(refresh).timestamp()
        ):
            source = None
        if source is None:
            write_bytes(cached, self._download(url, sha256))
            return cached
        content = source.read_bytes()
        with about(source):
            check_content(url, content, sha256)
        if source != cached:
            write_bytes(cached, content)
            # A mirror's copy is of unknown age, so any refresh replaces it.
            os.utime(cached, (0, 0))
        return cached

    def _download(self, url: str, sha256: str | None) -> bytes:
        advice = (
            f"Run again with network access, or save the file as {self.cache / local_name(url)}, or"
            " set ISINGREG_MIRROR to a folder that holds it as <host>/<path>."
        )
        if self.client is None:
            raise Unreachable(
                f"{url} is not in the cache or a mirror, and ISINGREG_OFFLINE is set. {advice}"
            )
        try:
            content = self.client.get(url)
            with about(url):
                check_content(url, content, None)
        except InputError as error:
            kind = HostDown if isinstance(error, HostDown) else Unreachable
            raise kind(f"{error} {advice}") from None
        with about(url):  # a wrong checksum is an error, not a host to try again later
            check_checksum(content, sha256)
        return content
