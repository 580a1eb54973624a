from isingreg.pipeline.job import Job
from isingreg.report.fit_page import fit_page
from isingreg.report.fit_tables import coefficient_table, comparison_table, description_table
from isingreg.store.atomic import write_text
from isingreg.store.results import read_result
from isingreg.store.similarities import read_similarities
from isingreg.store.study import read_study


def run(job: Job) -> None:
    result = read_result(job.input("fit").parent)
    comparisons = {
        path.parent.name: read_result(path.parent) for path in job.input_list("comparisons")
    }
    kinds = read_similarities(job.input("matrices")).kinds
    description = description_table(read_study(job.input("responses").parent), kinds)

    description.write(*job.output_list("description"))
    coefficient_table(result).write(*job.output_list("table"))
    comparison_table({"main": result} | comparisons).write(*job.output_list("comparison"))
    title = f"Similarity regression of {job.wildcards['study']}"
    write_text(job.output("page"), fit_page(title, result, comparisons, description))
