"""A default fit and its evidence up to a million rows, on one thread and in 4 GB. Linux only."""

import multiprocessing
import os
import resource
import time

import numpy as np

from isingreg import IsingSimilarityRegression
from isingreg.simulation.replicate import simulate
from isingreg.simulation.truth import paper_truth

SIZES = (10_000, 100_000, 1_000_000)
ROWS_AT_ONCE = 10_000


def measure(n: int) -> None:
    truth, rng = paper_truth(100), np.random.default_rng(0)
    responses = np.empty((n, 100), dtype=np.int64)  # as pandas would read them
    for first in range(0, n, ROWS_AT_ONCE):
        responses[first : first + ROWS_AT_ONCE] = simulate(truth, ROWS_AT_ONCE, rng)
    model = IsingSimilarityRegression(truth.matrices, n_jobs=1)
    model.fit(responses[:1000]).evidence()  # loads the compiled code
    start = time.process_time()
    model.fit(responses)
    fitted, evidence = time.process_time() - start, model.evidence()
    elapsed = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    misses = np.abs(evidence["estimate"][1:] - truth.alpha) / evidence["std_error"][1:]
    print(
        f"n = {n:,}: {elapsed:.0f} s, of which the fit {fitted:.0f} s; peak {peak:.2f} GB with the"
        f" inputs; optimality residual {model.optimality_residual_:.0e}; the estimates are within"
        f" {misses.max():.1f} errors of the truth",
        flush=True,
    )


if __name__ == "__main__":
    os.environ.update(ISINGREG_MAX_MEMORY_GB="4", ISINGREG_SOLVER="compiled")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.map(measure, SIZES, chunksize=1)
