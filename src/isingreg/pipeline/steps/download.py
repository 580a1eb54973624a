import json

from tqdm import tqdm

from isingreg.messages import about
from isingreg.pipeline.contents import checksum
from isingreg.pipeline.job import Job
from isingreg.pipeline.needs import fetched
from isingreg.sources.download import Downloader
from isingreg.store.atomic import write_text


def run(job: Job) -> None:
    """Fill the cache, and list what the study rests on.

    Files that are there are not fetched again.
    """
    study = job.wildcards["study"]
    files = fetched(job.settings, Downloader.from_config(job.settings["downloads"]))
    with about(f"The sources of the study '{study}' could not be had"):
        sources = {
            need.role: {"url": need.url, "sha256": checksum(path)}
            for need, path in tqdm(files, f"Sources of {study}", unit=" files", delay=1)
        }
    write_text(job.output("sources"), json.dumps(sources, indent=2) + "\n")
