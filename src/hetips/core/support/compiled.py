"""Numba compilation that also works where nothing can be written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(*fastmath: str) -> Callable[[Function], Function]:
    """Compile a function that releases the GIL, with the ``fastmath`` liberties given."""
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": set(fastmath) or False,
    }

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, njit(cache=True, **options)(function))
        except RuntimeError:
            # Numba found no folder for its cache, so each process compiles for itself. A shared
            # temporary folder would not do, since the cache holds pickles.
            return cast(Function, njit(**options)(function))

    return decorate
