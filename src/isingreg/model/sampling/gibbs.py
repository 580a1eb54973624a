"""Compiled Gibbs sweeps, each row its own chain."""

import math

import numpy as np

from isingreg.model.arrays import Bools, Floats
from isingreg.model.solver.compiling import kernel


@kernel
def _sweep_rows(
    rows: Bools,
    free: Bools,
    fields: Floats,
    interactions: Floats,
    row_sums: Floats,
    field: Floats,
    sweeps: int,
    flip: bool,
    rng: np.random.Generator,
) -> None:
    n, p = rows.shape
    for i in range(n):
        for j in range(p):
            field[j] = fields[i, j]
        for j in range(p):
            if rows[i, j]:
                for other in range(p):
                    field[other] += interactions[j, other]
        for _ in range(sweeps):
            for j in range(p):
                if free[i, j]:
                    value = rng.random() * (1.0 + math.exp(-field[j])) < 1.0
                    if value != rows[i, j]:
                        rows[i, j] = value
                        change = 1.0 if value else -1.0
                        for other in range(p):
                            field[other] += change * interactions[j, other]
            if flip:
                gain = 0.0
                for j in range(p):
                    gain += (fields[i, j] + row_sums[j] / 2) * (-1.0 if rows[i, j] else 1.0)
                if rng.random() * (1.0 + math.exp(-gain)) < 1.0:
                    for j in range(p):
                        rows[i, j] = not rows[i, j]
                        field[j] = 2 * fields[i, j] + row_sums[j] - field[j]


def run_chains(
    start: Bools,
    fields: Floats,
    interactions: Floats,
    sweeps: int,
    rng: np.random.Generator,
    *,
    free: Bools | None = None,
    flip: bool = False,
) -> Bools:
    """The rows after some sweeps in response order.

    `fields` are the main effects, (p,) or a row each. Only `free` cells are drawn. With `flip`,
    which needs all cells free, each sweep also offers to invert the whole row: single updates
    cannot cross between the two opposite modes that strong interactions make.
    """
    rows = np.array(start, dtype=bool, order="C")
    free = np.ones_like(rows) if free is None else np.array(free, order="C")
    fields = np.array(np.broadcast_to(fields, rows.shape), dtype=float, order="C")
    interactions = np.require(interactions, float, ["C", "W"])
    _sweep_rows(
        rows,
        free,
        fields,
        interactions,
        interactions.sum(axis=1),
        np.empty(rows.shape[1]),
        sweeps,
        flip,
        rng,
    )
    return rows


def fair_start(n: int, p: int, rng: np.random.Generator) -> Bools:
    return rng.random((n, p)) < 0.5
