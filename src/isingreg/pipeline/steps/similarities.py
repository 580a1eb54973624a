from isingreg.pipeline.job import Job
from isingreg.store.plain import write_csv
from isingreg.store.similarities import write_similarities
from isingreg.store.study import read_study
from isingreg.studies.terms import build_similarities


def run(job: Job) -> None:
    study = read_study(job.input("responses").parent)
    similarities = build_similarities(study, f"The attributes of '{job.wildcards['study']}'")
    write_similarities(job.output("matrices"), similarities)
    write_csv(job.output("overview"), similarities.overview())
