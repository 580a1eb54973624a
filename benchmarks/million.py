"""A default fit and its evidence at 100,000 and 1,000,000 rows, within 4 GB. Linux only."""

import multiprocessing
import os
import resource
import time

import numpy as np

from isingreg import IsingSimilarityRegression
from isingreg.simulation.replicate import simulate
from isingreg.simulation.truth import paper_truth

ROWS_AT_ONCE = 50_000


def measure(n: int) -> float:
    truth, rng = paper_truth(100), np.random.default_rng(0)
    responses = np.empty((n, 100), dtype=np.int64)  # as pandas would read them
    for first in range(0, n, ROWS_AT_ONCE):
        responses[first : first + ROWS_AT_ONCE] = simulate(truth, ROWS_AT_ONCE, rng)
    model = IsingSimilarityRegression(truth.matrices)
    model.fit(responses[:1000])  # loads the compiled code
    start = time.perf_counter()
    model.fit(responses)
    fitted, evidence = time.perf_counter() - start, model.evidence()
    elapsed = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    misses = np.abs(evidence["estimate"][1:] - truth.alpha) / evidence["std_error"][1:]
    print(
        f"n = {n:,}: {elapsed:.0f} s, of which the fit {fitted:.0f} s; peak {peak:.2f} GB with the"
        f" inputs; optimality residual {model.optimality_residual_:.0e}; the estimates are within"
        f" {misses.max():.1f} errors of the truth",
        flush=True,
    )
    return elapsed


if __name__ == "__main__":
    os.environ["ISINGREG_MAX_MEMORY_GB"] = "4"
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, large = pool.imap(measure, [100_000, 1_000_000])
    print(f"Ten times the rows take {large / small:.1f} times as long")
