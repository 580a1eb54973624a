import os

import pytest
from helpers import CONFIG, MIRRORS, require
from hypothesis import settings

from isingreg.model.solver.choice import Kernels
from isingreg.sources.addresses import voteview_url
from isingreg.sources.download import Downloader

# For subprocesses too: no test may reach a real host.
os.environ["ISINGREG_OFFLINE"] = "1"
os.environ["no_proxy"] = "127.0.0.1,localhost"
os.environ["MPLBACKEND"] = "agg"
# Or a fit's last digits would depend on the cache, and on the tests that ran before it.
Kernels.by_size_alone = True

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and parallel workers must agree on each test's name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    """An offline downloader over the real source files."""
    return Downloader(tmp_path_factory.mktemp("cache"), MIRRORS, client=None)


@pytest.fixture(scope="session")
def source_file(sources):
    def fetch(url, sha256=None):
        if "GITHUB_ACTIONS" in os.environ and not sources.find(url):
            pytest.skip("on each push, only the built-in studies' files are downloaded")
        require(
            sources.find(url),
            f"no copy of {url} in ISINGREG_MIRROR, ../shared/mirror or downloads/",
        )
        return sources.fetch(url, sha256)

    return fetch


@pytest.fixture(scope="session")
def pinned_files(source_file):
    return lambda study: {
        role: source_file(**pin) for role, pin in CONFIG["studies"][study]["pinned"].items()
    }


@pytest.fixture(scope="session")
def voteview_files(source_file):
    def fetch(congress, chamber="senate", kinds=("votes", "members")):
        return {kind: source_file(voteview_url(congress, chamber, kind)) for kind in kinds}

    return fetch
