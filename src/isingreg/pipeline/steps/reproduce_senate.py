from isingreg.pipeline.job import Job
from isingreg.report.figures.canvas import save
from isingreg.report.figures.senate import choose_senators, figure_one
from isingreg.report.paper import table_three
from isingreg.store.plain import write_json
from isingreg.store.results import read_result
from isingreg.store.similarities import read_similarities
from isingreg.store.study import read_study


def run(job: Job) -> None:
    result = read_result(job.input("fit").parent)
    table_three(result).write(*job.output_list("table"))

    attributes = read_study(job.input("responses").parent).attributes
    matrices = read_similarities(job.input("matrices")).matrices
    content = choose_senators(result.coefficients["estimate"], matrices, attributes)
    save(figure_one(content), *job.output_list("figure"))
    facts = {
        "cut": content.cut,
        "states": sorted(set(content.senators["state"])),
        "senators": list(content.senators.index),
    }
    write_json(job.output("facts"), facts)
