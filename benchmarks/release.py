"""The last release and this code, to run side by side."""

import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path

RELEASE = "5dc1884"
ROOT = Path(__file__).parents[1]


def both_trees() -> dict[str, Path]:
    """The release is unpacked once, and keeps its compiled code between benchmarks."""
    folder = ROOT / "build" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return {RELEASE: folder, "now": ROOT}


def python(tree: Path, folder: Path | str, *arguments: object, **variables: str) -> float:
    """The seconds that a new process takes with that tree's code."""
    mirror = os.environ.get("ISINGREG_MIRROR", ROOT.parent / "shared" / "mirror")
    environment = os.environ | {"PYTHONPATH": str(tree / "src"), "ISINGREG_MIRROR": str(mirror)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # pip compiles what it installs
    start, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
    subprocess.run(
        command, cwd=folder, env=environment | variables, check=True, capture_output=True
    )
    return time.perf_counter() - start


def compared(what: str, seconds: dict[str, float]) -> None:
    before, now = seconds[RELEASE], seconds["now"]
    print(
        f"{what}: {now:.2f} s, against {before:.2f} s at {RELEASE}: {now / before:.0%}", flush=True
    )
