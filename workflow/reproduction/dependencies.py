"""What a job's result rests on besides its data: the code that it imports, and the packages."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path


def source_files(script: Path, modules: Iterable[str], roots: Sequence[Path]) -> list[Path]:
    """``script``, ``modules``, all that they import from ``roots``, and the data files beside it.

    An import counts wherever it stands, unless only a type checker reads it. A package that
    loads its names on first use counts whole, as soon as one of those names is used.
    """
    found: set[Path] = set()
    roots = tuple(roots)
    pending = [script, *(path for name in modules for path in _loaded_by(name, roots))]
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += _imported_by(path, roots)
    folders = {path.parent for path in found - {script}}
    return sorted(found.union(*map(_data_files, folders)))


def installed_versions(pins: Path) -> dict[str, str | None]:
    """The version in this environment of each pinned package, which need not be the pin."""
    lines = (line.partition("#")[0] for line in pins.read_text("utf-8").splitlines())
    return {name: _version(name) for line in lines if (name := line.partition("==")[0].strip())}


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


@cache
def _imported_by(path: Path, roots: tuple[Path, ...]) -> list[Path]:
    files: list[Path] = []
    for statement in _imports(_parse(path)):
        if isinstance(statement, ast.Import):
            for alias in statement.names:
                bound = alias.name if alias.asname else alias.name.partition(".")[0]
                files += [*_loaded_by(alias.name, roots), *_loaded_on_use(bound, roots)]
            continue
        module = _absolute_name(statement, path, roots)
        for alias in statement.names:
            name = f"{module}.{alias.name}"
            files += _loaded_by(name, roots)
            if not _locate(name, roots) and not alias.name.startswith("__"):
                files += _loaded_on_use(module, roots)
    return files


@cache
def _parse(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes(), path)


def _imports(node: ast.AST) -> Iterator[ast.Import | ast.ImportFrom]:
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    children: Iterable[ast.AST] = ast.iter_child_nodes(node)
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        children = node.orelse
    for child in children:
        if not isinstance(child, ast.expr):
            yield from _imports(child)


def _absolute_name(statement: ast.ImportFrom, path: Path, roots: Sequence[Path]) -> str:
    if not statement.level:
        return statement.module or ""
    root = next(root for root in roots if path.is_relative_to(root))
    package = path.relative_to(root).parts[: -statement.level]
    return ".".join(filter(None, [*package, statement.module]))


@cache
def _locate(module: str, roots: tuple[Path, ...]) -> Path | None:
    """The module's file, unless it is not ours or not a module."""
    stems = (root.joinpath(*module.split(".")) for root in roots)
    files = (file for stem in stems for file in (stem / "__init__.py", stem.with_suffix(".py")))
    return next(filter(Path.is_file, files), None)


def _loaded_by(module: str, roots: tuple[Path, ...]) -> list[Path]:
    """Importing a module first runs each package above it."""
    parts = module.split(".")
    files = (_locate(".".join(parts[: n + 1]), roots) for n in range(len(parts)))
    return [file for file in files if file]


@cache
def _loaded_on_use(module: str, roots: tuple[Path, ...]) -> list[Path]:
    path = _locate(module, roots)
    if path and any(getattr(node, "name", "") == "__getattr__" for node in _parse(path).body):
        return list(path.parent.rglob("*.py"))
    return []


def _data_files(folder: Path) -> Iterator[Path]:
    """Templates, styles and the like, down to where another package starts."""
    for path in folder.iterdir():
        if path.name.startswith((".", "__")) or path.name.endswith((".py", "~")):
            continue
        if path.is_file():
            yield path
        elif not (path / "__init__.py").exists():
            yield from _data_files(path)
