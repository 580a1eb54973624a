"""Reruns by content. Snakemake goes by dates, and misses a changed file with an older one."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from isingreg.store.atomic import write_text

STAMPS = Path(".snakemake", "isingreg")


def checksum(path: Path) -> str:
    """As in `store.plain`, which would load pandas into the Snakefile."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digests(paths: Iterable[Path], base: Path = Path()) -> str:
    """A line for each file, in the form of `sha256sum`."""
    return "".join(f"{checksum(base / path)}  {path}\n" for path in paths)


def stamp(study: Path, inputs: Iterable[str]) -> str:
    """A file to depend on in the inputs' place. It is written only when their content changes."""
    path = STAMPS / quote(study.as_posix(), safe="") / "inputs.sha256"
    text = digests(map(Path, inputs))
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)
    return str(path)
