"""Imports that keep a start quick: names that load on first use, and a program's libraries."""

import gc
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any


def find(package: str, homes: Mapping[str, str], name: str) -> Any:
    """For a package's ``__getattr__``. ``homes`` gives the module of each name, within it."""
    if name not in homes:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return getattr(import_module(f"{package}.{homes[name]}"), name)


@contextmanager
def lasting_imports() -> Iterator[None]:
    """For imports that a program keeps to its end.

    They hold very many objects and little garbage. The collector would go through them again and
    again while they load, and once more at the exit.
    """
    known, collects = len(sys.modules), gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > known:
            gc.freeze()
        if collects:
            gc.enable()
