"""What Windows does otherwise, imitated on any system."""

import errno
import os
import signal
import stat
import tempfile
from pathlib import Path

import pytest

from isingreg import InputError
from isingreg.store import atomic
from isingreg.store.atomic import staged
from isingreg.store.guard import refuse_harm

OLD = {"a.csv": "old", "details/c.csv": "old", "fit.json": "old", "stale.csv": "old"}
NEW = {"a.csv": "new", "b.csv": "new", "details/c.csv": "new", "fit.json": "new"}


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def hold(monkeypatch):
    """A file that another program has open can be neither moved, replaced nor removed."""
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)

    def hold(held, times=1000):
        refusals = iter(range(times))

        def guarded(act):
            def attempt(*paths, **options):
                if held in paths and next(refusals, None) is not None:
                    raise PermissionError(errno.EACCES, "Access is denied")
                return act(*paths, **options)

            return attempt

        for name in ("replace", "rename", "unlink"):
            monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))

    return hold


@pytest.mark.parametrize("name", OLD)
def test_with_a_result_open_in_excel_nothing_changes(tmp_path, hold, name):
    fill(tmp_path, OLD)
    times = [(tmp_path / x).stat().st_mtime_ns for x in OLD]  # by which Snakemake reruns
    hold(tmp_path / name)
    refused = pytest.raises(InputError, match=f"{Path(name).name}' cannot be replaced.*Excel")
    with refused, staged(tmp_path, remove=["stale.csv"]) as stage:
        fill(stage, NEW)
    assert content(tmp_path) == OLD
    assert [(tmp_path / x).stat().st_mtime_ns for x in OLD] == times


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, hold):
    fill(tmp_path, OLD)
    hold(tmp_path / "fit.json", times=2)
    with staged(tmp_path, remove=["stale.csv", "a.csv"]) as stage:
        fill(stage, NEW)
    assert content(tmp_path) == NEW


def test_no_file_is_made_in_a_folder_for_its_owner_alone(tmp_path):
    """There the mode 0o700 becomes an ACL, which a file inherits, and keeps when it is moved."""
    umask = os.umask(0o022)
    try:
        with staged(tmp_path) as stage:
            ours = [x for x in (stage, *stage.parents) if tmp_path in x.parents]
            assert ours and all(x.stat().st_mode & stat.S_IROTH for x in ours)
    finally:
        os.umask(umask)


def test_a_folder_that_may_not_be_written_is_refused_at_once(tmp_path, monkeypatch):
    """There os.access ignores ACLs, so tempfile takes each refusal for a name that is in use."""
    attempts = []

    def refuse(path, *_):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    windows = type(os)("os")
    vars(windows).update(vars(os), name="nt", open=refuse, mkdir=refuse)
    monkeypatch.setattr(tempfile, "_os", windows)
    monkeypatch.setattr(tempfile, "_O_TMPFILE_WORKS", False, raising=False)
    monkeypatch.setattr(tempfile, "TMP_MAX", 100)  # in place of two billion
    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(InputError, match=r"cannot be written \(Access is denied\)"):
        refuse_harm(tmp_path, ["fit.json"], [], "choose another folder")
    assert len(attempts) == 1


def test_ctrl_c_reaches_its_handler_without_os_kill(tmp_path, monkeypatch):
    """There os.kill ends the process, whatever the signal."""
    replace = Path.replace
    monkeypatch.delattr(os, "kill")
    monkeypatch.setattr(
        Path, "replace", lambda *x: (replace(*x), signal.raise_signal(signal.SIGINT))
    )
    received = []
    previous = signal.signal(signal.SIGINT, lambda *_: received.append(content(tmp_path)["a"]))
    try:
        atomic.write_text(tmp_path / "a", "new")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert received == ["new"]


def test_a_drive_that_refuses_permissions_takes_a_second_result(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError("Operation not permitted")

    monkeypatch.setattr(os, "chmod", refuse)
    for text in ("old", "new"):
        with staged(tmp_path) as stage:
            for name in "ab":
                (stage / name).write_text(text)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new", "new"]
