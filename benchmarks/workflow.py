"""The default run, and the paper's own simulation, through Snakemake on two cores.

Both trees have compiled their solver before the clock starts.
"""

import json
import tempfile
from pathlib import Path

import yaml
from release import both_trees, compared, python

COMPILE = "from isingreg.simulation.batch import run_batch as r; r('main', 50, 10, 20, 0, range(1))"


def fifty_replicates(tree: Path) -> dict[str, object]:
    """Of the paper's own experiment, with that tree's others switched off."""
    planned = yaml.safe_load((tree / "config" / "config.yaml").read_text())["simulation"]
    experiments = dict.fromkeys(planned["experiments"]) | {"main": {"replicates": 50}}
    return {"simulation": {"experiments": experiments}}


def snakemake(tree: Path, config: dict[str, object], *targets: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        python(tree, folder, "-c", COMPILE)
        Path(folder, "config.json").write_text(json.dumps(config))
        options = "--snakefile", tree / "Snakefile", "--cores", 2, "--configfile", "config.json"
        return python(tree, folder, "-m", "snakemake", *targets, *options)


def main() -> None:
    trees, summary = both_trees(), "results/simulation/experiments/main.csv"
    compared("The default run", {name: snakemake(tree, {}) for name, tree in trees.items()})
    compared(
        "The paper's simulation, 50 replicates a cell",
        {name: snakemake(tree, fifty_replicates(tree), summary) for name, tree in trees.items()},
    )


if __name__ == "__main__":
    main()
