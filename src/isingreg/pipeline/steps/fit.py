from isingreg.analysis import FitOptions, analyze
from isingreg.io.atomic import staged
from isingreg.io.results import write_result
from isingreg.io.similarities import read_similarities
from isingreg.io.study import read_study
from isingreg.messages import about
from isingreg.pipeline.job import Job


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
