import pandas as pd

from isingreg.pipeline.compare import by_replicate
from isingreg.pipeline.job import Job
from isingreg.store.plain import read_csv, write_csv


def run(job: Job) -> None:
    """The first replicates of some batches, a row per fit."""
    records = pd.concat(map(read_csv, job.input_list("batches")), ignore_index=True)
    write_csv(job.output("replicates"), by_replicate(records[records["replicate"] <= job.settings]))
