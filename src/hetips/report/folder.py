"""Write several files into a folder, all of them or none."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from hetips.core.support.exceptions import InputError


def check_writable(folder: Path) -> None:
    """Find out before a long fit, and without creating it, whether a folder can be written."""
    with _scratch(folder):
        pass


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A draft folder, whose files replace their namesakes in ``folder`` if the block succeeds."""
    with _scratch(folder) as drafts, _scratch(folder) as earlier:
        yield Path(drafts)
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as undo:
            for draft in sorted(Path(drafts).iterdir()):
                target = folder / draft.name
                if target.is_dir():
                    raise InputError(f"{target} is a folder. Move it, or choose another --out.")
                if target.exists():
                    kept = target.replace(Path(earlier) / draft.name)
                    undo.callback(kept.replace, target)
                undo.callback(draft.replace(target).unlink)
            undo.pop_all()


def _scratch(folder: Path) -> TemporaryDirectory[str]:
    """A temporary folder on the same file system, from which a move cannot stop half way."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        return TemporaryDirectory(prefix=".hetips-", dir=existing)
    except OSError as error:
        raise InputError(
            f"Cannot write in {existing} ({error.strerror}). Choose another --out."
        ) from None
