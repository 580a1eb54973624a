"""The size limit: work that would not fit in memory is refused before it allocates."""

import os

from isingreg.messages import InputError

GIGABYTE = 10**9
DEFAULT_LIMIT = 8 * GIGABYTE
VARIABLE = "ISINGREG_MAX_MEMORY_GB"


def memory_limit() -> float:
    if setting := os.environ.get(VARIABLE):
        try:
            return float(setting) * GIGABYTE
        except ValueError:
            raise InputError(
                f"{VARIABLE} must be a number of gigabytes, not '{setting}'."
            ) from None
    if hasattr(os, "sysconf"):
        return min(DEFAULT_LIMIT, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return DEFAULT_LIMIT


def require_memory(needed: float, work: str) -> None:
    if needed > (limit := memory_limit()):
        raise InputError(
            f"{work} needs about {needed / GIGABYTE:,.1f} GB of memory, over the limit of "
            f"{limit / GIGABYTE:,.1f} GB. Use less data, or set {VARIABLE} if the machine has more."
        )


def require_memory_to_fit(n: int, p: int, n_terms: int, q: int = 1, imputing: bool = False) -> None:
    """`n` counts each imputed copy of a row, and `q` each response's own parameters."""
    cells = n * p * (1.7 * n_terms + 8)  # x in both precisions, held-out rows, residuals
    pairs = p * p * (n_terms + 8)
    parameters = n_terms + p * q
    solver = 11 * 200 * parameters + 8 * n_terms * parameters + 4 * p * q * q
    dense_sandwich = 4 * parameters**2 if imputing else 0
    work = f"A fit of {n:,} rows, {p:,} responses and {n_terms:,} terms"
    require_memory(8 * (cells + pairs + solver + dense_sandwich), work)
