from isingreg.analysis import FitOptions, analyze
from isingreg.messages import about
from isingreg.pipeline.job import Job
from isingreg.store.atomic import staged
from isingreg.store.results import write_result
from isingreg.store.similarities import read_similarities
from isingreg.store.study import read_study


def run(job: Job) -> None:
    """The threads are the rule's: Snakemake passes them on as OMP_NUM_THREADS."""
    study, similarities = (
        read_study(job.input("responses").parent),
        read_similarities(job.input("matrices")),
    )
    with about(f"Fitting the study '{job.wildcards['study']}'"):
        result = analyze(study, similarities, FitOptions(**job.settings))
    with staged(job.output("fit").parent) as stage:
        write_result(stage, result)
