"""The problems that the benchmarks share, and how they are timed."""

import os
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml

from isingreg.simulation.replicate import simulate
from isingreg.simulation.truth import paper_truth
from isingreg.sources.download import Downloader
from isingreg.store.study import Study
from isingreg.studies.cleaning import CleaningRule
from isingreg.studies.senate import senate_study
from isingreg.studies.terms import build_similarities

os.environ.setdefault("ISINGREG_SOLVER", "compiled")  # whatever happens to be cached

CONFIG = yaml.safe_load((Path(__file__).parents[1] / "config" / "config.yaml").read_text())

Case = tuple[np.ndarray, np.ndarray]  # responses (n, p) and matrices (K, p, p)


def senate() -> Study:
    downloader = Downloader.from_config(CONFIG["downloads"])
    pins = CONFIG["studies"]["senate"]["pinned"]
    return senate_study(
        {role: downloader.fetch(**pin) for role, pin in pins.items()}, CleaningRule()
    )


def senate_case() -> Case:
    study = senate()
    return study.responses.to_numpy(), np.array(
        list(build_similarities(study, "senate").matrices.values()), dtype=float
    )


def simulated_case(n: int = 400, p: int = 200, n_terms: int = 20) -> Case:
    truth = paper_truth(p, n_terms)
    return simulate(truth, n, np.random.default_rng(0)), np.array(truth.matrices)


def seconds(*works: Callable[[], object], repeats: int = 9) -> list[float]:
    """Each one's best CPU time. They take turns, so that a slow spell hits all alike."""
    best = [np.inf] * len(works)
    for _ in range(repeats):
        for place, work in enumerate(works):
            start = time.process_time()
            work()
            best[place] = min(best[place], time.process_time() - start)
    return best
