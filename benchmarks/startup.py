"""CPU time from process start: with nothing compiled yet, and with the compiled code cached."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from cases import senate_case

EXAMPLES = Path(__file__).parents[1] / "examples"
FILES = EXAMPLES / "responses.csv", "--attributes", EXAMPLES / "attributes.csv"
PROGRAM = (
    "import numpy, isingreg; responses, matrices = numpy.load('senate.npz').values();"
    "isingreg.IsingSimilarityRegression(matrices, n_jobs=1).fit(responses).evidence()"
)
WORKS = {
    "A fit of the Senate and its evidence": ("-c", PROGRAM),
    "The README's command": ("-m", "isingreg", "fit", *FILES, "--out", "out"),
    "isingreg inspect": ("-m", "isingreg", "inspect", *FILES),
}


def cpu_seconds(folder: str, arguments: tuple[str | Path, ...], solver: str = "auto") -> float:
    variables = {"NUMBA_CACHE_DIR": str(Path(folder, "numba")), "ISINGREG_SOLVER": solver}
    environment = os.environ | variables
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # pip compiles what it installs
    before = os.times()
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "senate.npz"), *senate_case())
        cpu_seconds(folder, ("-c", PROGRAM), "numpy")  # so that Python's own caches are full
        first = {name: cpu_seconds(folder, arguments) for name, arguments in WORKS.items()}
        compiling = cpu_seconds(folder, ("-c", PROGRAM), "compiled")
        for name, arguments in WORKS.items():
            later = cpu_seconds(folder, arguments)
            print(f"{name}: {first[name]:.1f} s with nothing compiled, {later:.1f} s with a cache")
        print(f"The first with ISINGREG_SOLVER=compiled and nothing compiled: {compiling:.0f} s")


if __name__ == "__main__":
    main()
