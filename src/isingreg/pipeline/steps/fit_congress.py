from isingreg.analysis import FitOptions, evidence_of
from isingreg.messages import about, collect_notices
from isingreg.pipeline.job import Job
from isingreg.pipeline.needs import fetched
from isingreg.sources.download import Downloader
from isingreg.store.plain import checksum, write_csv, write_json
from isingreg.studies.congress import congress_study, first_year
from isingreg.studies.terms import build_similarities

FORMAT_VERSION = 1


def run(job: Job) -> None:
    """One Congress of a series, from its source files to its evidence."""
    entry, options = job.settings["entry"], FitOptions(**job.settings["fit"])
    congress, downloader = entry["congress"], Downloader.from_config(job.settings["downloads"])
    place = f"Congress {congress} of '{job.wildcards['series']}'"
    with about(place), collect_notices(quiet=False) as notices:
        files = {need.role: path for need, path in fetched(job.settings, downloader)}
        study = congress_study(entry, files)
        if options.terms:  # so that no notice is about an attribute that is not fitted
            study.attributes = study.attributes.filter(options.terms)
            study.kinds = {name: study.kinds[name] for name in study.attributes}
        evidence = evidence_of(study, build_similarities(study, "The attributes"), options)
    facts = {
        "format_version": FORMAT_VERSION,
        "congress": congress,
        "year": first_year(congress),
        "n": evidence.n,
        "p": evidence.p,
        "notices": list(dict.fromkeys([*notices, *evidence.notices])),
        "labels": study.labels,
        "input_checksums": {role: checksum(path) for role, path in files.items()},
    }
    write_json(job.output("facts"), facts)  # first, as it shows the folder to be ours
    write_csv(job.output("evidence"), evidence.table)
