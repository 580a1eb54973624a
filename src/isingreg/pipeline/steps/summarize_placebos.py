import pandas as pd

from isingreg.pipeline.job import Job
from isingreg.report.evidence_tables import placebo_table
from isingreg.simulation.placebo import summarize_placebos
from isingreg.store.plain import read_csv, write_csv


def run(job: Job) -> None:
    records = pd.concat(map(read_csv, job.input_list("batches")), ignore_index=True)
    by_study = {str(name): part for name, part in records.groupby("study", sort=False)}
    summary = summarize_placebos(by_study)
    write_csv(job.output("summary"), summary)
    placebo_table(summary).write(*job.output_list("table"))
