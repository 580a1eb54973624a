"""The conda environment. Snakemake builds it from a copy, where no relative path holds."""

import shlex
from pathlib import Path

import yaml

from isingreg.store.atomic import write_text

WRITTEN = Path(".snakemake", "isingreg", "environment.yaml")


def with_this_clone(base: Path, clone: Path) -> str:
    """The path of a file that adds to `base` this package, at the versions in requirements.txt."""
    environment = yaml.safe_load(base.read_bytes())
    requirements = [
        f"--constraint {(clone / 'requirements.txt').as_uri()}",
        f"--editable {shlex.quote(f'{clone}[workflow]')}",
    ]
    environment["dependencies"].append({"pip": requirements})
    write_text(WRITTEN, yaml.safe_dump(environment))
    return str(WRITTEN.absolute())
