import pandas as pd

from isingreg.io.plain import read_csv, write_csv
from isingreg.pipeline.job import Job
from isingreg.simulation.summary import summarize


def run(job: Job) -> None:
    records = pd.concat(map(read_csv, job.input_list("batches")), ignore_index=True)
    write_csv(job.output("summary"), summarize(records))
