import gzip
import hashlib
import threading
import time
import zlib
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from isingreg import InputError
from isingreg.pipeline.needs import unreachable
from isingreg.sources.download import Downloader, local_name
from isingreg.sources.network import Client, Manners, Unreachable
from isingreg.store.atomic import write_bytes

BODY = b"<votes>1</votes>"
TABLE = b"".join(b"%d,%d\n" % (number, number**2) for number in range(400))
QUICK = Manners(interval=0, timeout=2, attempts=3, backoff=0, largest=5000)


def answer(status=200, body=BODY, **headers):
    return status, body, {name.replace("_", "-"): value for name, value in headers.items()}


@pytest.fixture
def host():
    """A loopback server that gives its `answers` in turn, and repeats the last."""
    state = SimpleNamespace(answers=[answer()], seen=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.seen.append(self.headers)
            status, body, headers = state.answers[min(len(state.seen), len(state.answers)) - 1]
            if status is None:
                threading.Event().wait(0.5)
                return
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                if value is not None:
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}/data/vote.xml"
        yield state
        server.shutdown()


@pytest.fixture
def downloader(tmp_path):
    return Downloader(
        tmp_path / "cache",
        [tmp_path / "mirror"],
        Client(tmp_path / "stamps", "lab@example.org", QUICK),
    )


@pytest.fixture
def sleeps(monkeypatch):
    asked = []
    monkeypatch.setattr(time, "sleep", asked.append)
    return asked


def cached(downloader):
    return [path for path in downloader.cache.rglob("*") if path.is_file()]


def test_a_file_is_fetched_once_under_a_descriptive_name(host, downloader):
    for _ in range(2):
        assert downloader.fetch(host.url, hashlib.sha256(BODY).hexdigest()).read_bytes() == BODY
    (request,) = host.seen
    assert request["User-Agent"].startswith("isingreg/")
    assert "lab@example.org" in request["User-Agent"]


def test_the_cache_comes_before_a_mirror_and_a_mirror_before_the_network(host, downloader):
    in_mirror = downloader.mirrors[0] / local_name(host.url)
    write_bytes(in_mirror, b"<first/>")
    assert downloader.fetch(host.url).read_bytes() == b"<first/>"
    write_bytes(in_mirror, b"<second/>")
    assert downloader.fetch(host.url).read_bytes() == b"<first/>"
    assert not host.seen


@pytest.mark.parametrize("in_mirror", [False, True])
def test_a_wrong_checksum_is_an_error_that_leaves_no_file(host, downloader, in_mirror):
    if in_mirror:
        write_bytes(downloader.mirrors[0] / local_name(host.url), BODY)
    with pytest.raises(InputError, match="checksum") as caught:
        downloader.fetch(host.url, "0" * 64)
    assert not isinstance(caught.value, Unreachable)
    assert not cached(downloader)


@pytest.mark.parametrize(
    ("given", "message", "requests"),
    [
        (answer(body=b"<!DOCTYPE html><html>Not found</html>"), "HTML page", 1),
        (answer(403), "403", 1),
        (answer(404), "404", 1),
        (answer(503), "503.*3 attempts", 3),
        (answer(429, Retry_After="9000"), "asks to wait 9000", 1),
        (answer(Content_Length=999), "cut off", 3),
        (answer(body=BODY[:-3]), "cut off or damaged", 1),
        (answer(body=b""), "empty", 1),
        (
            answer(body=gzip.compress(b" " * 10**6), Content_Encoding="gzip"),
            "larger than the cap",
            1,
        ),
        (answer(body=b'<!DOCTYPE v [<!ENTITY a "b">]><v>&a;</v>'), "entities", 1),
    ],
)
def test_a_bad_answer_is_a_clear_error_and_is_never_cached(
    host, downloader, given, message, requests
):
    host.answers = [given]
    with pytest.raises(Unreachable, match=message):
        downloader.fetch(host.url)
    assert len(host.seen) == requests
    assert not cached(downloader)


def test_a_silent_host_times_out(host, downloader):
    host.answers = [answer(None)]
    downloader.client = replace(downloader.client, manners=replace(QUICK, timeout=0.05, attempts=1))
    with pytest.raises(Unreachable, match="ReadTimeout"):
        downloader.fetch(host.url)


def test_retries_back_off_and_honor_retry_after(host, downloader, sleeps):
    host.answers = [answer(500), answer(502), answer(429, Retry_After="40"), answer()]
    downloader.client = replace(downloader.client, manners=replace(QUICK, attempts=4, backoff=1))
    assert downloader.fetch(host.url).read_bytes() == BODY
    assert [seconds for seconds in sleeps if seconds] == [1, 2, 40]


def test_requests_are_spaced_across_redirects_and_clients(host, tmp_path, sleeps):
    host.answers = [answer(302, Location="/moved.xml"), answer()]
    for _ in range(2):
        Client(tmp_path, manners=replace(QUICK, interval=1000)).get(host.url)
    assert sleeps == [pytest.approx(1000, abs=100)] * 2
    assert Manners().interval >= 0.5


def test_a_refresh_fetches_once_and_a_failed_one_keeps_the_old_copy(host, downloader):
    write_bytes(downloader.mirrors[0] / local_name(host.url), b"<old/>")
    downloader.fetch(host.url)
    host.answers = [answer(404), answer()]
    with pytest.raises(Unreachable):
        downloader.fetch(host.url, refresh="2020-01-01")
    assert downloader.fetch(host.url).read_bytes() == b"<old/>"
    for _ in range(2):
        assert downloader.fetch(host.url, refresh="2020-01-01").read_bytes() == BODY
    assert len(host.seen) == 2


@pytest.mark.parametrize(
    ("encoding", "packed"),
    [
        ("gzip", gzip.compress(TABLE)),
        ("gzip", gzip.compress(TABLE[:99]) + gzip.compress(TABLE[99:])),
        ("deflate", zlib.compress(TABLE)),
    ],
    ids=["gzip", "two parts", "deflate"],
)
def test_a_packed_body_without_a_length_is_whole_or_refused(host, downloader, encoding, packed):
    url = host.url.replace(".xml", ".txt")
    for end in (0, 5, len(packed) // 2, -9, -1):
        host.answers = [answer(body=packed[:end], Content_Encoding=encoding, Content_Length=None)]
        with pytest.raises(Unreachable, match=r"cut off|empty"):
            downloader.fetch(url)
        assert not cached(downloader)
    host.answers = [answer(body=packed, Content_Encoding=encoding, Content_Length=None)]
    assert downloader.fetch(url).read_bytes() == TABLE


def test_a_plain_table_that_stops_inside_a_row_is_refused(host, downloader):
    url = host.url.replace(".xml", ".csv")
    host.answers = [answer(body=body, Content_Length=None) for body in (TABLE[:-8], TABLE[:-1])]
    with pytest.raises(Unreachable, match="cut off"):
        downloader.fetch(url)
    assert downloader.fetch(url).read_bytes() == TABLE[:-1]


def pinned(url, cache):
    pin = {"url": url, "sha256": hashlib.sha256(BODY).hexdigest()}
    return {
        "entry": {"source": "paper_beetles", "pinned": {"counts": pin}},
        "downloads": {"cache": str(cache), "mirrors": []},
        "legislators": None,
    }


def test_offline_nothing_is_asked_and_the_message_says_what_to_do(host, tmp_path, monkeypatch):
    wanted = {"study": pinned(host.url, tmp_path)}
    assert "set ISINGREG_MIRROR" in unreachable(wanted, whole=False)["study"]
    assert not host.seen
    monkeypatch.setenv("ISINGREG_OFFLINE", "0")
    assert unreachable(wanted, whole=False) == {}


@pytest.mark.parametrize(("status", "requests"), [(503, 2), (404, 3)])
def test_a_failing_host_is_asked_once_but_a_missing_file_stops_nothing(
    host, tmp_path, monkeypatch, sleeps, status, requests
):
    monkeypatch.setenv("ISINGREG_OFFLINE", "0")
    host.answers = [answer(status)]
    wanted = {number: pinned(f"{host.url}{number}", tmp_path) for number in range(3)}
    assert list(unreachable(wanted, whole=True)) == [0, 1, 2]
    assert len(host.seen) == requests


def test_an_address_cannot_leave_the_cache():
    with pytest.raises(InputError):
        local_name("https://example.org/%2e%2e/%2e%2e/x")
