from isingreg.pipeline.job import Job
from isingreg.report.figures.canvas import save
from isingreg.report.figures.simulation import coverage_figure, error_figure
from isingreg.report.paper import with_published
from isingreg.report.simulation_tables import interval_rows
from isingreg.simulation.summary import by_cross_validation
from isingreg.store.plain import read_csv


def run(job: Job) -> None:
    main = read_csv(job.input("summary"))
    compared = with_published(by_cross_validation(main, "paper"))
    for along in ("n", "p"):
        save(error_figure(compared, along), *job.output_list(f"error_by_{along}"))
    save(coverage_figure(interval_rows(main)), *job.output_list("coverage"))
