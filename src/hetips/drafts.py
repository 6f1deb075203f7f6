"""Folders for drafts, from which finished files are moved into place."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

_PREFIX, _DRAFTS = ".hetips-", "hetips-drafts"


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """An empty folder within ``parent``, which is removed afterwards.

    A process that is killed cannot remove its own. But the system then releases its lock, and by
    that the next process to write here knows the folder as abandoned.
    """
    remove_abandoned(parent)
    with TemporaryDirectory(prefix=_PREFIX, dir=parent) as name, FileLock(Path(name) / "lock"):
        (drafts := Path(name) / _DRAFTS).mkdir()
        yield drafts


def remove_abandoned(parent: Path) -> None:
    """Remove the draft folders in ``parent`` that no process holds. Other folders stay."""
    with suppress(OSError):
        for drafts in parent.glob(f"{_PREFIX}*/{_DRAFTS}"):
            # A lock that is held raises a TimeoutError, which is an OSError.
            with suppress(OSError):
                FileLock(drafts.parent / "lock", timeout=0).acquire().lock.release()
                shutil.rmtree(drafts.parent)
