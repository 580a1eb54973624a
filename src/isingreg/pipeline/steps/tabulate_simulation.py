from isingreg.pipeline.job import Job
from isingreg.report.simulation_tables import simulation_tables
from isingreg.simulation.summary import in_published_form
from isingreg.store.plain import read_csv, write_csv


def run(job: Job) -> None:
    summary = read_csv(job.input("summary"))
    experiment = job.input("summary").stem
    for name, table in simulation_tables({experiment: summary}).items():
        table.write(*(path for path in job.output_list("tables") if path.stem == name))
    if experiment == "main":
        write_csv(job.output("preset"), in_published_form(summary, "paper"))
        write_csv(job.output("default"), in_published_form(summary, "default"))
