from isingreg.pipeline.job import Job
from isingreg.report.figures.canvas import save
from isingreg.report.figures.series import series_figure
from isingreg.report.series import Series, findings, series_page
from isingreg.report.tables import escape_markdown
from isingreg.store.atomic import write_text
from isingreg.store.plain import read_json, read_labeled_csv, write_csv


def run(job: Job) -> None:
    series = Series(
        evidence={int(path.stem): read_labeled_csv(path) for path in job.input_list("evidence")},
        facts={int(path.stem): read_json(path) for path in job.input_list("facts")},
        **job.settings,
    )
    write_csv(job.output("table"), series.table())
    save(series_figure(series.by_term()), *job.output_list("series"))
    write_text(job.output("page"), series_page(series, job.output("series_png").read_bytes()))
    bullets = (f"- {escape_markdown(text)}\n" for text in findings(series))
    write_text(job.output("findings"), "".join(bullets))
