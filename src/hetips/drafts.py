"""Folders for drafts, from which finished files are moved into place."""

import os
import re
import shutil
import socket
import time
import zlib
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

# Writing takes seconds, so a draft of this age is abandoned, whichever machine began it.
_DAY = 86_400


def draft_folder(parent: Path) -> TemporaryDirectory[str]:
    """An empty folder within ``parent``, which is removed at the end of a ``with`` block.

    A process that is killed cannot remove its own. So the name says whose it is, and the next
    process to write here removes it.
    """
    remove_abandoned(parent)
    return TemporaryDirectory(prefix=f".hetips-{_machine()}-{os.getpid()}-", dir=parent)


def remove_abandoned(parent: Path) -> None:
    """Remove the draft folders in ``parent`` whose processes have ended. Other folders stay."""
    with suppress(OSError):
        for folder in parent.glob(".hetips-*"):
            if owner := re.fullmatch(r"\.hetips-([0-9a-f]{8})-(\d{1,9})-\w{8}", folder.name):
                ended = owner[1] == _machine() and not psutil.pid_exists(int(owner[2]))
                if ended or time.time() - folder.stat().st_mtime > _DAY:
                    shutil.rmtree(folder, ignore_errors=True)


def _machine() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"
