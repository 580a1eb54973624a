import pandas as pd

from isingreg.analysis import FitOptions
from isingreg.messages import about
from isingreg.pipeline.job import Job
from isingreg.pipeline.steps.fit import read_terms
from isingreg.simulation.placebo import run_placebos
from isingreg.store.plain import write_csv


def run(job: Job) -> None:
    study, similarities = read_terms(job.input("responses").parent)
    numbers = range(int(job.wildcards["first"]), int(job.wildcards["last"]) + 1)
    parts = []
    for name, fit in job.settings["fits"].items():
        with about(f"The placebos of '{name}'"):
            part = run_placebos(
                study, similarities, FitOptions(**fit), job.settings["seed"], numbers
            )
        labels = pd.Index([f"{name} {placebo}" for placebo in part.index], name="run")
        parts.append(part.assign(study=name).set_axis(labels))
    write_csv(job.output("batch"), pd.concat(parts))
