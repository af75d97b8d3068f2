"""`@kernel`: a function that Numba compiles once and keeps on disk.

Set NUMBA_DISABLE_JIT=1 to step through kernels in a debugger.
"""

import functools
import hashlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Only the fast maths that keeps NaN: with `reassoc`, the compiler folds `math.isfinite(a + b)` to True.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}
_PROJECT_IMPORT = re.compile(rb"^from (\w+\._\w+) import", re.MULTILINE)


@functools.cache
def _fingerprint(module: str) -> bytes:
    """Hash of a module's source and of the private modules that it imports."""
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    imported = (name.decode() for name in _PROJECT_IMPORT.findall(source))
    return hashlib.sha256(source + b"".join(_fingerprint(n) for n in imported if n in sys.modules)).digest()


def _compile(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(cache=True, **OPTIONS, **options)(function)
    # Numba checks only the kernel's own file, so it would run stale code after a callee's is edited.
    if index := getattr(getattr(dispatcher, "_cache", None), "_cache_file", None):
        index._source_stamp = _fingerprint(function.__module__)
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile `function` at its first call."""
    return _compile(function)


def slow_kernel(function: Function) -> Function:
    """A kernel that lets other threads run meanwhile."""
    return _compile(function, nogil=True)
