from tqdm import tqdm

from isingreg.messages import about, notice
from isingreg.pipeline.job import Job
from isingreg.pipeline.needs import needs
from isingreg.sources.download import Downloader
from isingreg.sources.network import Unreachable
from isingreg.store.plain import checksum, write_json


def run(job: Job) -> None:
    """Fill the cache, and list what the study rests on.

    Files that are there are not fetched again.
    """
    downloader = Downloader.from_config(job.settings["downloads"])
    study, entry, commits = (
        job.wildcards["study"],
        job.settings["entry"],
        job.settings["legislators"],
    )
    fetched = {}
    with about(f"The sources of the study '{study}' could not be had"):
        for need in tqdm(
            needs(entry, commits, downloader), f"Sources of {study}", unit=" files", delay=1
        ):
            try:
                path = downloader.fetch(need.url, need.sha256, need.refresh)
            except Unreachable as error:
                if not need.optional:
                    raise
                notice(f"The study '{study}' goes without its {need.role} file. {error}")
            else:
                fetched[need.role] = {"url": need.url, "sha256": checksum(path)}
    write_json(job.output("sources"), fetched)
