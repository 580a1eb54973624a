from isingreg.pipeline.job import Job
from isingreg.report.overview import Contents, overview
from isingreg.report.templating import render
from isingreg.store.atomic import write_text


def run(job: Job) -> None:
    folder = job.output("page").parent
    content = overview(folder, Contents(**job.settings))
    images = {name: (folder / path).read_bytes() for name, path in content["figures"].items()}
    write_text(job.output("page"), render("index.html", images=images, **content))
