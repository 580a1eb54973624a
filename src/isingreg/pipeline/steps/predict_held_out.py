from pathlib import Path

import pandas as pd

from isingreg.analysis import FitOptions, regress_study
from isingreg.messages import about, collect_notices
from isingreg.model.threads import serial_blas
from isingreg.pipeline.job import Job
from isingreg.pipeline.steps.fit import read_terms
from isingreg.report.trial_tables import held_out_table
from isingreg.simulation.prediction import Plan, predict_study


def run(job: Job) -> None:
    plan, seed = Plan(**job.settings["plan"]), job.settings["seed"]
    folders = [path.parent for path in job.input_list("studies") if path.name == "responses.csv"]
    rows = pd.concat({x.name: _of_study(x, plan, seed) for x in folders}, names=["study"])
    table = held_out_table(rows.reset_index("study").reset_index(drop=True))
    table.write(*job.output_list("table"))


def _of_study(folder: Path, plan: Plan, seed: int) -> pd.DataFrame:
    with about(f"The held-out rows of '{folder.name}'"), collect_notices(quiet=True), serial_blas():
        data = regress_study(*read_terms(folder), FitOptions(penalty="none"), 1).inputs.data
        return predict_study(data, plan, seed)
