"""`isingreg fit` on the Senate's files, from process start: first run, later runs, imports."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from cases import seconds, senate

from isingreg.store.study import write_study

IMPORTS = "import isingreg.analysis, isingreg.report.fit_page, isingreg.studies.files"
FIT = "fit responses.csv --attributes attributes.csv --matrix follows=data/relation_1.csv --out out"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_study(Path(folder), senate())
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "numba"))}

        def python(*arguments: str) -> None:
            subprocess.run(
                [sys.executable, *arguments],
                cwd=folder,
                env=empty_cache,
                check=True,
                capture_output=True,
            )

        (first,) = seconds(lambda: python("-m", "isingreg", *FIT.split()), repeats=1)
        later, imports = seconds(
            lambda: python("-m", "isingreg", *FIT.split()), lambda: python("-c", IMPORTS), repeats=5
        )
    print(f"First run {first:.1f} s; later runs {later:.2f} s; imports alone {imports:.2f} s")


if __name__ == "__main__":
    main()
