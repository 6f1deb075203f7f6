"""Imports point one way, and the search knows nothing of tracks."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import hetips
from tests.paths import ROOT

PACKAGE = Path(hetips.__file__).parent
# A part may import those on earlier lines, and no other on its own line.
LAYERS = """
core.support lazy drafts
core
data
model readers
regression
search.loop
search.selection search.species
search.graph
search.epochs
diagnostics
diagnostics.graph diagnostics.crowd
learners
plots
report
cli
__main__
"""
RANKS = {part: rank for rank, line in enumerate(LAYERS.split("\n")) for part in line.split()}


def part_of(module):
    return max((part for part in RANKS if f"{module}.".startswith(f"{part}.")), key=len, default="")


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = "" if isinstance(node, ast.Import) else f"{node.module}."
            for name in (prefix + alias.name for alias in node.names):
                if name.split(".")[0] == "hetips" and name != "hetips.__version__":
                    yield part_of(name.removeprefix("hetips."))


def test_imports_point_one_way():
    wrong = set()
    for path in set(PACKAGE.rglob("*.py")) - {
        PACKAGE / "__init__.py",
        PACKAGE / "search/__init__.py",
    }:
        part = part_of(".".join(path.relative_to(PACKAGE).with_suffix("").parts))
        for other in set(imported_parts(path)) - {part}:
            if RANKS[other] >= RANKS[part] or (other == "search.species" and "search" in part):
                wrong.add(f"{part} imports {other}")
    assert wrong == set()


def test_every_folder_says_what_it_may_import_and_has_its_tests():
    for path in PACKAGE.rglob("*/__init__.py"):
        assert "import" in ast.get_docstring(ast.parse(path.read_text("utf-8"))), path
        assert list((ROOT / "tests" / path.relative_to(PACKAGE).parts[0]).glob("test_*.py")), path


def test_the_core_speaks_only_of_the_paper():
    beyond = re.compile(r"filter|smoothing|own.motion|epoch|follower|heading|align|species", re.I)
    for path in (PACKAGE / "core").rglob("*.py"):
        assert not beyond.search(path.read_text("utf-8")), path.name


def test_the_papers_experiments_call_the_core_alone():
    ours = {"library_methods.py", "inertia.py"}
    for path in (ROOT / "workflow" / "reproduction").rglob("*.py"):
        assert path.name in ours or set(imported_parts(path)) <= {"core", "core.support"}, path.name


def test_the_selection_sees_equations_alone():
    for path in (PACKAGE / "search" / "selection").glob("*.py"):
        source = path.read_text("utf-8")
        assert not re.search(r"\.(operator|design|steps|basis)\b|core\.bases", source), path.name


def test_compiled_code_runs_where_no_cache_can_be_written():
    # Numba is left only a way to place its cache that never applies to a plain file.
    settings = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "ZipCacheLocator"}
    program = (
        "import numpy as np; from hetips.regression import smoothing as s;"
        "assert s.filter_rows.stats.cache_path is None;"
        "print(s.Smoothing(1.5).apply(np.ones(1), np.zeros(1, bool)))"
    )
    done = subprocess.run([sys.executable, "-c", program], env=settings, capture_output=True)
    assert done.stdout.strip() == b"[0.5]", done.stderr.decode()


def test_compiled_code_follows_a_change_in_another_file(tmp_path):
    header = "from hetips.core.support.compiled import compiled\n"
    (tmp_path / "middle.py").write_text(
        f"{header}from inner import one\n@compiled()\ndef two():\n    return 2 * one()"
    )
    (tmp_path / "outer.py").write_text(
        f"{header}from middle import two\n@compiled()\ndef six():\n    return 3 * two()"
    )
    program = "from outer import six; print(six(), len(six.stats.cache_hits))"

    def run(value):
        (tmp_path / "inner.py").write_text(f"{header}@compiled()\ndef one():\n    return {value}")
        done = subprocess.run([sys.executable, "-Bc", program], cwd=tmp_path, capture_output=True)
        return done.stdout.split()

    assert [run(1), run(1), run(10)] == [[b"6", b"0"], [b"6", b"1"], [b"60", b"0"]]
