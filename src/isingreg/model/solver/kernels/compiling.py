"""The one way that kernels are compiled and cached."""

import hashlib
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
    # No atomic reference counts on each array argument. In return, kernels cannot allocate.
    "_nrt": False,
}
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.with_name("problem.py")]
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:10]


class _Listener(event.Listener):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action, self._thread = action, threading.get_ident()

    def on_start(self, started: Any) -> None:
        if threading.get_ident() == self._thread:  # other threads compile other people's code
            self._action()

    def on_end(self, ended: Any) -> None:
        pass


def before_compiling(action: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within the block, call `action` whenever a function is not found in the cache."""
    return cast(
        AbstractContextManager[Any], event.install_listener("numba:compile", _Listener(action))
    )


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls, and cache it on disk."""
    # Numba only notices edits to a function's own file. The digest covers what it calls.
    function.__qualname__ += f"_{_DIGEST}"
    # Numba tries each cache folder with a temporary file. Where Windows forbids the folder,
    # `tempfile` would go on through two billion names.
    attempts, tempfile.TMP_MAX = tempfile.TMP_MAX, 100  # type: ignore[misc]
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable cache folder anywhere
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        tempfile.TMP_MAX = attempts  # type: ignore[misc]


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as part of them."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper for inner loops, where a call would spill the vector registers."""
    compiler = numba.njit(forceinline=True, **_HELPER_OPTIONS)
    return cast(Function, compiler(function))
