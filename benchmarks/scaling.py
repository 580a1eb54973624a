"""Time and peak memory of a fit on one thread, at ten times n, p and K. Linux only."""

import multiprocessing
import re
import warnings
from pathlib import Path

from cases import seconds, simulated_case

from isingreg import IsingSimilarityRegression, IsingWarning

SIZES = [
    (400, 200, 20),
    (4000, 200, 20),
    (400, 2000, 20),
    (400, 200, 200),
]


def megabytes(field: str) -> float:
    return (
        int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6
    )


def measure(size: tuple[int, int, int]) -> str:
    warnings.simplefilter("ignore", IsingWarning)
    responses, matrices = simulated_case(50, 10)
    IsingSimilarityRegression(matrices).fit(responses)  # loads the compiled code
    responses, matrices = simulated_case(*size)
    Path("/proc/self/clear_refs").write_text("5")  # resets this process's peak
    before = megabytes("VmRSS")
    model = IsingSimilarityRegression(matrices, n_jobs=1)
    (first,) = seconds(lambda: model.fit(responses), repeats=1)
    peak, x = megabytes("VmHWM") - before, 8 * responses.size * len(matrices) / 1e6
    best = min([first, *seconds(lambda: model.fit(responses), repeats=int(2 / first))])
    return (
        f"n, p, K = {size}: {best:.2f} s, peak {peak:,.0f} MB above imports and inputs,"
        f" {peak / x:.1f} times x"
    )


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for line in pool.imap(measure, SIZES):
            print(line)
