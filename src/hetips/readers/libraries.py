"""The libraries of binary formats: importing them when needed, and explaining their faults."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from hetips.core.support.exceptions import InputError

# By the words of a library's own message.
_CAUSES = {
    "allow_pickle": "holds pickled Python objects, which could run code and are never loaded. Save "
    "the positions alone, as a numeric array or as CSV. idtracker.ai writes a trajectories.h5, "
    "which can be read.",
    "plugin": 'compressed in a way that HDF5 lacks. Save it uncompressed, or with complib="zlib".',
}


def require(source: object, *packages: str) -> ModuleType:
    """The first of the ``packages``, which all must be there."""
    try:
        first, *_ = map(import_module, packages)
    except ImportError:
        command = f"pip install {' '.join(name.split('.')[0] for name in packages)}"
        raise InputError(f"{source}: reading it takes a further package. Run: {command}") from None
    return first


@contextmanager
def explained(source: object, kind: str, also: type[BaseException] = Exception) -> Iterator[None]:
    """They meet damage with exceptions of a dozen kinds, and warn of all that they do not know."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except (Exception, also) as error:
        known = (cause for words, cause in _CAUSES.items() if words in str(error))
        cause = next(known, f"damaged, or not {kind} ({error}). Export it again.")
        raise InputError(f"{source}: {cause}") from None
