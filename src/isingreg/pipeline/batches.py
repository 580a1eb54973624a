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


def batch_files(pattern: str, simulation: dict[str, Any]) -> list[str]:
    """Batches start at multiples of the batch size, so more replicates only add files."""
    size = simulation["batch_size"]
    return [
        pattern.format(
            experiment=name,
            n=n,
            p=p,
            K=k,
            first=first,
            last=min(first + size - 1, plan["replicates"]),
        )
        for name, plan in simulation["experiments"].items()
        for p, n, k in product(plan["p"], plan["n"], plan["K"])
        for first in range(1, plan["replicates"] + 1, size)
    ]


def checked_batch_files(pattern: str) -> list[str]:
    return [
        pattern.format(experiment=name, n=n, p=p, K=k, first=1, last=CHECKED_REPLICATES)
        for name, n, p, k in CHECKED_CELLS
    ]
