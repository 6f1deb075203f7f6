"""Write several files into a folder, all of them or none."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from hetips.core.support.exceptions import InputError
from hetips.drafts import draft_folder, remove_abandoned

# The tables that only one kind of fit writes.
_HEADERS = {
    "edges.csv": rb"source,target,type,weight,weight_se,strength(,run,start,stop)?",
    "species.csv": rb"agent,species,name,probability,n_steps(,probability_\d+)+",
}


def check_writable(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Find out before a long fit, and without creating it, whether a folder can take the files."""
    for name, source in product(names, inputs):
        if _is_same(folder / name, source):
            raise InputError(
                f"{folder / name} is an input, and the results would overwrite it. Choose another "
                "--out, or rename the input."
            )
    with _scratch(folder):
        pass


def _is_same(path: Path, source: Path) -> bool:
    """Whatever the spelling, links or case by which the two are reached."""
    path, source = Path(os.path.realpath(path)), source.expanduser()
    return path.exists() and source.exists() and path.samefile(source)


def left_over(folder: Path, inputs: Sequence[Path]) -> list[Path]:
    """The tables of earlier fits, known by their headers. A namesake of the user's is not one."""
    tables = []
    for name, header in _HEADERS.items():
        if (path := folder / name).is_file() and not any(_is_same(path, each) for each in inputs):
            with path.open("rb") as file:
                tables += [path] * bool(re.fullmatch(header, file.readline(2000).rstrip()))
    return tables


@contextmanager
def staged(folder: Path, stale: Iterable[Path] = ()) -> Iterator[Path]:
    """A draft folder, whose files replace their namesakes in ``folder`` if the block succeeds.

    The ``stale`` files are then removed too.
    """
    with _scratch(folder) as drafts, _scratch(folder) as earlier:
        yield Path(drafts)
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as undo:
            for path in stale:
                undo.callback(path.replace(Path(earlier) / path.name).replace, path)
            for draft in sorted(Path(drafts).iterdir()):
                target = folder / draft.name
                if target.is_dir():
                    raise InputError(f"{target} is a folder. Move it, or choose another --out.")
                if target.exists():
                    # A copy is kept, so that even a kill leaves a whole file under this name.
                    kept = shutil.copy2(target, Path(earlier) / draft.name, follow_symlinks=False)
                    undo.callback(Path(kept).replace, draft.replace(target))
                else:
                    undo.callback(draft.replace(target).unlink)
            undo.pop_all()


def _scratch(folder: Path) -> TemporaryDirectory[str]:
    """A temporary folder on the same file system, from which a move cannot stop half way."""
    existing, *above = (path for path in (folder, *folder.absolute().parents) if path.exists())
    # A run that was killed may have begun before the folder existed, and left its drafts above it.
    for path in above:
        remove_abandoned(path)
    try:
        return draft_folder(existing)
    except OSError as error:
        raise InputError(
            f"Cannot write in {existing} ({error.strerror}). Choose another --out."
        ) from None
