"""Packages that only some formats need, imported when such a file is read."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from hetips.core.support.exceptions import InputError


def require(package: str, path: Path) -> ModuleType:
    try:
        return import_module(package)
    except ImportError:
        raise InputError(
            f"{path}: reading it takes the package {package}. Install it: pip install {package}"
        ) from None
