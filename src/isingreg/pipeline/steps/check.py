from pathlib import Path

from isingreg.messages import InputError, counted, notice
from isingreg.pipeline.compare import ABSOLUTE, RELATIVE, file_differences
from isingreg.pipeline.job import Job


def run(job: Job) -> None:
    reports, results = Path(job.settings["reports"]), job.input("replicates").parents[1]
    files = job.input_list("studies") + job.input_list("placebos")
    pairs = [(path, reports / path.relative_to(results)) for path in files]
    pairs.append((job.input("replicates"), reports / "simulation" / "first_replicates.csv"))
    differences = [line for new, committed in pairs for line in file_differences(new, committed)]
    within = f"tolerance {ABSOLUTE:g} absolute plus {RELATIVE:g} relative"
    if differences:
        heading = f"{counted(len(differences), 'difference')} from {reports} ({within}):"
        raise InputError("\n".join([heading, *differences]))
    notice(f"All {len(pairs)} files agree with {reports} ({within}).")
