from contextlib import ExitStack

from isingreg.analysis import FitOptions, analyze
from isingreg.messages import about
from isingreg.pipeline.job import Job
from isingreg.pipeline.steps.fit import read_terms
from isingreg.store.plain import write_json
from isingreg.store.results import staged_result


def run(job: Job) -> None:
    folder = job.input("responses").parent
    study, similarities = read_terms(folder)
    with ExitStack() as stages:  # no result moves into place until all are there
        for name, settings in job.settings.items():
            with about(f"Fitting the comparison '{name}' of the study '{folder.name}'"):
                result = analyze(study, similarities, FitOptions(**settings))
            stages.enter_context(
                staged_result(folder / "comparisons" / name, result, study.checksums)
            )
    write_json(job.output("settings"), job.settings)
