from pathlib import Path

from isingreg.pipeline.job import Job
from isingreg.pipeline.outputs import published_name
from isingreg.report.overview import Contents, overview
from isingreg.report.templating import render
from isingreg.store.atomic import staged, write_bytes, write_text


def run(job: Job) -> None:
    results = job.input("page").parent
    with staged(Path(job.settings["reports"])) as stage:
        for path in [job.input("page"), *job.input_list("files")]:
            write_bytes(stage / published_name(path, results), path.read_bytes())
        content = overview(results, Contents(**job.settings["contents"]))
        write_text(stage / "README.md", render("reports.md", **content))
