from isingreg.pipeline.job import Job
from isingreg.simulation.batch import run_batch
from isingreg.store.plain import write_csv


def run(job: Job) -> None:
    n, p, n_terms, first, last = (
        int(job.wildcards[key]) for key in ("n", "p", "K", "first", "last")
    )
    replicates = range(first, last + 1)
    records = run_batch(
        job.wildcards["experiment"], n, p, n_terms, job.settings["seed"], replicates
    )
    write_csv(job.output("batch"), records)
