import pandas as pd

from isingreg.pipeline.job import Job
from isingreg.simulation.summary import summarize
from isingreg.store.plain import read_csv, write_csv


def run(job: Job) -> None:
    for path in job.output_list("summaries"):
        records = pd.concat(map(read_csv, job.input_list(path.stem)), ignore_index=True)
        write_csv(path, summarize(records))
