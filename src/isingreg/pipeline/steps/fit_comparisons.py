from isingreg.analysis import FitOptions, analyze
from isingreg.messages import about
from isingreg.pipeline.job import Job
from isingreg.pipeline.steps.fit import read_terms
from isingreg.store.atomic import staged
from isingreg.store.plain import write_json
from isingreg.store.results import write_result


def run(job: Job) -> None:
    folder = job.input("responses").parent
    study, similarities = read_terms(folder)
    with staged(folder / "comparisons") as stage:
        for name, settings in job.settings.items():
            with about(f"Fitting the comparison '{name}' of the study '{folder.name}'"):
                write_result(stage / name, analyze(study, similarities, FitOptions(**settings)))
        write_json(stage / job.output("settings").name, job.settings)
