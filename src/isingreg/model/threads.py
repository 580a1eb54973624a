"""Work on threads whose results do not depend on how many there are."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController
from tqdm import tqdm

Item = TypeVar("Item")
Result = TypeVar("Result")

PROGRESS_DELAY = 1.0  # seconds; quick work shows no bar


def default_thread_count() -> int:
    """The cores that this process may use, capped by the usual environment variables."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    caps = [os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")]
    return max(1, min([cores or 1, *(int(cap) for cap in caps if cap.isdigit())]))


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def serial_blas() -> Iterator[None]:
    """A threaded BLAS splits its sums by the number of cores, which changes the last digits."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


@dataclass(frozen=True)
class Workers:
    count: int = 1
    progress: bool = False

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> list[Result]:
        """Apply `function` to each item. The results keep the items' order."""
        if self.count == 1:
            return list(self.track(map(function, items), label, len(items)))
        pool = ThreadPoolExecutor(self.count)
        try:
            return list(self.track(pool.map(function, items), label, len(items)))
        finally:
            pool.shutdown(cancel_futures=True)

    def run(self, tasks: Sequence[Callable[[], Any]], label: str) -> list[Any]:
        """Tasks start in order, so one may wait for an earlier one."""
        return self.map(lambda task: task(), tasks, label)

    def track(self, steps: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
        if not self.progress:
            return steps
        redraw = 0.1 if sys.stderr.isatty() else 10.0  # seconds; a log file keeps every redraw
        return tqdm(steps, label, total, leave=False, mininterval=redraw, delay=PROGRESS_DELAY)


SERIAL = Workers()
