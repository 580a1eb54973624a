"""The one way that kernels are compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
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
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


class _Announcer(event.Listener):
    """Says once why nothing seems to happen."""

    said = False

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].__module__.startswith(str(__package__)) and not self.said:
            self.said = True
            print("isingreg compiles its solver: about half a minute, once.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls, and cache it on disk."""
    # Numba only notices edits to a function's own file. The digest covers what it calls.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable cache folder anywhere
        return cast(Function, numba.njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as part of them."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper for inner loops, where a call would spill the vector registers."""
    compiler = numba.njit(forceinline=True, **_HELPER_OPTIONS)
    return cast(Function, compiler(function))
