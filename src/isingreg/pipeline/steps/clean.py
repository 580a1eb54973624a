from pathlib import Path
from typing import Any

from isingreg.messages import collect_notices
from isingreg.pipeline.job import Job
from isingreg.sources import senate_gov, voteview
from isingreg.sources.download import Downloader
from isingreg.store.plain import read_json
from isingreg.store.study import Study, write_study
from isingreg.studies.beetles import MIN_SITES, beetles_study
from isingreg.studies.cleaning import CleaningRule
from isingreg.studies.congress import congress_study
from isingreg.studies.digits import digits_study
from isingreg.studies.files import study_from_files
from isingreg.studies.senate import senate_study


def run(job: Job) -> None:
    entry = job.settings["entry"]
    with collect_notices(quiet=False) as notices:
        if entry["source"] == "files":
            study = _from_files(job, entry)
        elif entry["source"] == "digits":
            study = digits_study()
        else:
            study = _from_sources(job, entry)
    study.notices = notices
    write_study(job.output("responses").parent, study)


def _from_files(job: Job, entry: Any) -> Study:
    paths = {name: given[0] for name, given in job.inputs.items() if name != "matrices"}
    matrices = dict(zip(entry.get("matrices", {}), job.inputs["matrices"], strict=True))
    return study_from_files(**paths, matrices=matrices, kinds=entry.get("kinds"))


def _from_sources(job: Job, entry: Any) -> Study:
    downloader = Downloader.from_config(job.settings["downloads"])
    sources = read_json(job.input("sources"))
    files: dict[str, Path] = {role: downloader.fetch(**source) for role, source in sources.items()}
    if entry["source"] == "paper_senate":
        study = senate_study(files, CleaningRule(**entry.get("cleaning", {})))
    elif entry["source"] == "paper_beetles":
        study = beetles_study(files, entry.get("min_sites", MIN_SITES))
    else:
        if entry["source"] == "voteview":
            roll_calls = voteview.read_congress(
                files["votes"], files["members"], files.get("rollcalls")
            )
        else:
            roll_calls = senate_gov.read_session(
                path for role, path in files.items() if role.startswith("vote_")
            )
        study = congress_study(roll_calls, entry, job.settings["legislators"], downloader)
    study.checksums = {role: source["sha256"] for role, source in sources.items()}
    return study
