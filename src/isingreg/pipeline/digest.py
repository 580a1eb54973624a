"""A digest of the code behind a step, since Snakemake does not follow imports."""

import ast
import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
DATA_FOLDERS = ("templates", "published")  # read by the modules beside them


def _file_of(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _imported_by(path: Path) -> set[Path]:
    modules = set()
    for node in ast.walk(ast.parse(path.read_bytes())):  # slow imports stand inside functions
        if isinstance(node, ast.ImportFrom):
            modules |= {str(node.module), *(f"{node.module}.{name.name}" for name in node.names)}
        elif isinstance(node, ast.Import):
            modules |= {name.name for name in node.names}
    ours = (module for module in modules if module.startswith(f"{PACKAGE.name}."))
    return {file for file in map(_file_of, ours) if file.is_file()}


@cache
def code_digest(step: str) -> str:
    """Covers the step's module and all that it imports from this package, directly or not."""
    files: set[Path] = set()
    waiting = {PACKAGE / "pipeline" / "steps" / f"{step}.py"}
    while waiting:
        files |= waiting
        waiting = set().union(*map(_imported_by, waiting)) - files
    for folder in {file.parent for file in files}:
        files |= {path for name in DATA_FOLDERS for path in (folder / name).glob("*.*")}
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:16]
