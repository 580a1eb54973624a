"""Writes that leave either the old file or the new one, never a part."""

import errno
import os
import shutil
import signal
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from isingreg.messages import InputError
from isingreg.store.scratch import scratch_in

PAUSES = (0.05, 0.2, 0.5, 0)  # in seconds: a virus scanner holds a new file for a moment


def write_bytes(path: Path, content: bytes) -> None:
    with staged(path.parent) as stage:
        (stage / path.name).write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


@contextmanager
def staged(folder: Path, remove: Collection[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` together, if the block succeeds.

    The files named in `remove` go at the same time, unless they were written anew.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with scratch_in(folder) as scratch:
        (stage := scratch / "new").mkdir()
        yield stage
        written = [path.relative_to(stage) for path in sorted(stage.rglob("*")) if path.is_file()]
        for name in written:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if (folder / name).is_dir():
                raise IsADirectoryError(errno.EISDIR, "A folder is in the way", str(folder / name))
        changes: dict[Path, Path | None] = {folder / name: None for name in remove}
        changes |= {folder / name: stage / name for name in written}
        with _uninterrupted():
            _change_all(changes, scratch)


def _change_all(changes: dict[Path, Path | None], scratch: Path) -> None:
    """Give each path its new file, or none. Windows refuses for one that is open, as in Excel."""
    with ExitStack() as undo:
        for place, (path, new) in enumerate(changes.items(), start=1):
            # A copy is kept, so that the path is never empty. The last change needs no undoing.
            old = scratch / str(place) if place < len(changes) and os.path.lexists(path) else None
            try:
                if old:
                    shutil.copyfile(path, old, follow_symlinks=False)
                    with suppress(OSError):  # some network drives refuse to set permissions
                        shutil.copystat(path, old, follow_symlinks=False)
                _put(path, new)
            except PermissionError as error:
                raise InputError(
                    f"'{path}' cannot be replaced ({error.strerror}). Nothing was changed. If"
                    " another program, such as Excel, has it open, close it there and run again."
                ) from None
            undo.callback(_put, path, old)
        undo.pop_all()


def _put(path: Path, file: Path | None) -> None:
    for pause in PAUSES:
        try:
            if file is None:
                path.unlink(missing_ok=True)
            else:
                file.replace(path)
            return
        except PermissionError:
            if not pause:
                raise
            time.sleep(pause)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    previous = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])  # on Windows, os.kill would skip the handler
