"""The README's command from process start: the first time, and later."""

import tempfile
from pathlib import Path

from release import ROOT, both_trees, compared, python

FILES = ROOT / "examples" / "responses.csv", "--attributes", ROOT / "examples" / "attributes.csv"
REPEATS = 7


def main() -> None:
    trees = both_trees()
    with tempfile.TemporaryDirectory() as folder:

        def fit(name: str) -> float:
            command = "-m", "isingreg", "fit", *FILES, "--out", name
            return python(trees[name], folder, *command, NUMBA_CACHE_DIR=str(Path(folder, "numba")))

        compared("First command", {name: fit(name) for name in trees})
        turns = [{name: fit(name) for name in trees} for _ in range(REPEATS)]
        compared("Later commands", {name: min(turn[name] for turn in turns) for name in trees})
        looks = (python(ROOT, folder, "-m", "isingreg", "inspect", *FILES) for _ in range(REPEATS))
        print(f"inspect: {min(looks):.2f} s")


if __name__ == "__main__":
    main()
