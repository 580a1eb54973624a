import pandas as pd

from isingreg.pipeline.job import Job
from isingreg.report.figures.canvas import save
from isingreg.report.figures.simulation import coverage_figure, error_figure
from isingreg.report.paper import with_published
from isingreg.report.simulation_tables import interval_rows, simulation_tables
from isingreg.simulation.summary import by_cross_validation, in_published_form
from isingreg.store.plain import read_csv, write_csv


def run(job: Job) -> None:
    summaries = {path.stem: read_csv(path) for path in job.input_list("summaries")}
    for name, table in simulation_tables(summaries).items():
        table.write(*(path for path in job.output_list("tables") if path.stem == name))
    if "preset" in job.outputs:
        _report_main(job, summaries["main"])


def _report_main(job: Job, main: pd.DataFrame) -> None:
    write_csv(job.output("preset"), in_published_form(main, "paper"))
    write_csv(job.output("default"), in_published_form(main, "default"))
    compared = with_published(by_cross_validation(main, "paper"))
    for along in ("n", "p"):
        save(error_figure(compared, along), *job.output_list(f"error_by_{along}"))
    save(coverage_figure(interval_rows(main)), *job.output_list("coverage"))
