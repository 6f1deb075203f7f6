"""Imports that keep a start quick: names that load on first use, and a program's libraries."""

import gc
import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any


def find(package: str, homes: Mapping[str, str], name: str) -> Any:
    """For a package's ``__getattr__``. ``homes`` gives the module of each name, within it."""
    if name not in homes:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return getattr(import_module(f"{package}.{homes[name]}"), name)


def preload(*modules: str) -> list[ModuleType]:
    """For a program that keeps these modules to its end.

    They hold very many objects and little garbage. The collector would go through them again and
    again while they load, and once more at the exit.
    """
    if all(module in sys.modules for module in modules) or not gc.isenabled():
        return list(map(import_module, modules))
    gc.disable()
    try:
        return list(map(import_module, modules))
    finally:
        gc.freeze()
        gc.enable()
