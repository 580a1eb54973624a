from isingreg.pipeline.batches import Batch
from isingreg.pipeline.job import Job
from isingreg.simulation.batch import run_batch
from isingreg.store.plain import write_csv


def run(job: Job) -> None:
    for path in job.output_list("batches"):
        batch = Batch.of_file(path.as_posix())
        write_csv(path, run_batch(*batch[:4], job.settings["seed"], batch.replicates))
