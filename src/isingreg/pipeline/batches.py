"""Which batches of replicates a simulation needs."""

from itertools import product
from typing import Any

# `snakemake check` reruns these: (experiment, n, p, K).
CHECKED_CELLS = (
    ("main", 50, 10, 20),
    ("main", 100, 25, 20),
    ("main", 200, 50, 20),
    ("main", 50, 200, 20),
    ("blanks", 200, 25, 20),
    ("groups", 200, 25, 20),
    ("covariate", 200, 25, 20),
)
CHECKED_REPLICATES = 3


def _file(pattern: str, cell: tuple[str, int, int, int], first: int, last: int) -> str:
    experiment, n, p, n_terms = cell
    return pattern.format(experiment=experiment, n=n, p=p, K=n_terms, first=first, last=last)


def batch_files(pattern: str, simulation: dict[str, Any], name: str) -> list[str]:
    """Batches start at multiples of the batch size, so more replicates only add files."""
    size, plan = simulation["batch_size"], simulation["experiments"][name]
    return [
        _file(pattern, (name, n, p, k), first, min(first + size - 1, plan["replicates"]))
        for p, n, k in product(plan["p"], plan["n"], plan["K"])
        for first in range(1, plan["replicates"] + 1, size)
    ]


def first_batch_files(pattern: str, simulation: dict[str, Any]) -> list[str]:
    """The run's own batches that begin with the checked replicates."""
    plans, size = simulation["experiments"], simulation["batch_size"]
    lengths = {name: min(plan["replicates"], size) for name, plan in plans.items()}
    return [
        _file(pattern, cell, 1, max(lengths.get(cell[0], 0), CHECKED_REPLICATES))
        for cell in CHECKED_CELLS
    ]


def checked_batch_files(pattern: str) -> list[str]:
    return [_file(pattern, cell, 1, CHECKED_REPLICATES) for cell in CHECKED_CELLS]
