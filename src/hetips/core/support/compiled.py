"""Numba compilation that also works where nothing can be written."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(*fastmath: str) -> Callable[[Function], Function]:
    """Compile a function that releases the GIL, with the ``fastmath`` liberties given."""
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": set(fastmath) or False,
    }

    def decorate(function: Function) -> Function:
        function.__qualname__ += _imported_code(function)
        try:
            return cast(Function, njit(cache=True, **options)(function))
        except RuntimeError:
            # Numba found no folder for its cache, so each process compiles for itself. A shared
            # temporary folder would not do, since the cache holds pickles.
            return cast(Function, njit(**options)(function))

    return decorate


def _imported_code(function: Callable[..., Any]) -> str:
    """A checksum of the files of the compiled functions that this one's module has imported.

    Numba's cache holds their machine code too, but it watches only the function's own file. It
    files the code under the function's name, so a checksum there renews it when they change.
    """
    imported = [each.py_func for each in function.__globals__.values() if is_jitted(each)]
    return "".join(
        f"_{zlib.crc32(Path(inspect.getfile(each)).read_bytes() + each.__qualname__.encode()):x}"
        for each in imported
        if each.__module__ != function.__module__
    )
