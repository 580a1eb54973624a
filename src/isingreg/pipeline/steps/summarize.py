import pandas as pd

from isingreg.pipeline.job import Job
from isingreg.simulation.summary import summarize
from isingreg.store.plain import read_csv, write_csv


def run(job: Job) -> None:
    records = pd.concat(map(read_csv, job.input_list("batches")), ignore_index=True)
    write_csv(job.output("summary"), summarize(records))
