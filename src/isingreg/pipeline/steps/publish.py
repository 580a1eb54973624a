from pathlib import Path

from isingreg.pipeline.job import Job
from isingreg.report.overview import Contents, overview
from isingreg.report.templating import render
from isingreg.store.atomic import staged, write_bytes, write_text

RENAMED = {
    "simulation/summary.csv": "simulation_summary.csv",
    "simulation/summary_default.csv": "simulation_summary_default.csv",
}


def run(job: Job) -> None:
    results = job.input("page").parent
    with staged(Path(job.settings["reports"])) as stage:
        for path in [job.input("page"), *job.input_list("files")]:
            name = path.relative_to(results).as_posix()
            write_bytes(stage / RENAMED.get(name, name), path.read_bytes())
        content = overview(results, Contents(**job.settings["contents"]))
        write_text(stage / "README.md", render("reports.md", **content))
