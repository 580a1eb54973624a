from pathlib import Path
from typing import Any

from isingreg.analysis import FitOptions, analyze
from isingreg.messages import about
from isingreg.pipeline.job import Job
from isingreg.store.plain import write_csv
from isingreg.store.results import staged_result
from isingreg.store.similarities import Similarities, write_similarities
from isingreg.store.study import Study, read_study
from isingreg.studies.terms import build_similarities


def run(job: Job) -> None:
    """The threads are the rule's: Snakemake passes them on as OMP_NUM_THREADS."""
    folder = job.input("responses").parent
    study, similarities = read_terms(folder)
    with about(f"Fitting the study '{folder.name}'"):
        result = analyze(study, similarities, FitOptions(**job.settings))
    asked = _as_asked(similarities, study, job.settings)
    with staged_result(folder, result, study.checksums) as stage:
        write_similarities(stage / job.output("matrices").name, asked)
        write_csv(stage / job.output("overview").name, asked.overview())


def read_terms(folder: Path) -> tuple[Study, Similarities]:
    study = read_study(folder)
    return study, build_similarities(study, f"The attributes of '{folder.name}'")


def _as_asked(similarities: Similarities, study: Study, settings: Any) -> Similarities:
    """Without the terms on request that this fit does not name."""
    unasked = set(study.on_request) - set(settings.get("terms", ()))
    matrices = {term: w for term, w in similarities.matrices.items() if term not in unasked}
    return Similarities(matrices, similarities.kinds, similarities.notices)
