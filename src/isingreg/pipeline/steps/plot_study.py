from isingreg.pipeline.job import Job
from isingreg.report.figures.canvas import save
from isingreg.report.figures.data import responses_figure, similarities_figure
from isingreg.report.figures.fit import fit_figures
from isingreg.store.results import read_result
from isingreg.store.similarities import read_similarities
from isingreg.store.study import read_study


def run(job: Job) -> None:
    responses = read_study(job.input("responses").parent).responses
    matrices = read_similarities(job.input("matrices")).matrices
    figures = fit_figures(read_result(job.input("fit").parent)) | {
        "similarities": lambda: similarities_figure(matrices, responses),
        "responses": lambda: responses_figure(responses),
    }
    for name, draw in figures.items():
        save(draw(), *job.output_list(name))
