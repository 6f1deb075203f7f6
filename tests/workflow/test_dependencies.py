"""The files that rerun a rule are derived from imports, and must cover all that a job loads."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from reproduction.dependencies import installed_versions, source_files

ROOT = Path(__file__).parents[2]
LIBRARY = {
    "__init__.py": "if TYPE_CHECKING:\n import kit.late\ndef __getattr__(name): ...",
    "plain.py": "import numpy\nfrom kit.deep import leaf",
    "late.py": "def run():\n try:\n  from kit.plain import x\n except ImportError: ...",
    "deep/__init__.py": "",
    "deep/leaf.py": "from . import twig",
    "deep/twig.py": "from .leaf import x",
    "pages/__init__.py": "",
    "pages/templates/page.html": "",
    "pages/.page.html.swp": "",
}
DEEP = "__init__.py deep/__init__.py deep/leaf.py deep/twig.py"
WHOLE = f"{DEEP} plain.py late.py pages/__init__.py pages/templates/page.html"
JOB = """
import sys, yaml
from reproduction.experiments.sweep import run_share
config = yaml.safe_load(open("config/config.yaml"))
sweep = dict(graphs=["sparse"], methods=[sys.argv[1]], n_agents=[4], n_runs=[30], n_steps=1)
sweep |= dict(viscosity=[1e-4], repeats=1, redraw=True)
run_share("tiny", config | config["defaults"] | sweep)
for name, module in list(sys.modules.items()):
    if name.startswith(("hetips", "reproduction")):
        print(module.__file__)
"""


@pytest.mark.parametrize(
    ("script", "modules", "expected"),
    [
        ("import os", [], ""),
        ("import os", ["kit.deep.leaf"], DEEP),
        ("from kit import __version__", [], "__init__.py"),
        ("from kit.deep import twig", [], DEEP),
        ("from kit.late import run", [], f"{DEEP} plain.py late.py"),
        ("from kit import pages", [], "__init__.py pages/__init__.py pages/templates/page.html"),
        ("from kit import Lazy", [], WHOLE),
        ("import kit.deep", [], WHOLE),
    ],
)
def test_imports_are_followed(tmp_path, script, modules, expected):
    for name, text in (LIBRARY | {"../job.py": script}).items():
        (tmp_path / "kit" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "kit" / name).write_text(text)
    found = source_files(tmp_path / "job.py", modules, [tmp_path])
    assert set(found) == {tmp_path / "job.py", *(tmp_path / "kit" / n for n in expected.split())}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "module"), [("three_way", "variant_methods"), ("joint", "library_methods")]
)
def test_a_real_job_loads_nothing_beyond_its_inputs(method, module, monkeypatch):
    roots = [ROOT / "src", ROOT / "workflow"]
    monkeypatch.setenv("PYTHONPATH", ":".join(map(str, roots)))
    printed = subprocess.check_output([sys.executable, "-c", JOB, method], cwd=ROOT, text=True)
    loaded = set(map(Path, printed.splitlines()))
    script = ROOT / "workflow/scripts/run_sweep.py"
    assert ROOT / "src/hetips/core/systems.py" in loaded
    named = [f"reproduction.experiments.{module}"]
    assert loaded <= set(source_files(script, named, roots))


def test_versions_are_those_installed_and_not_those_pinned(tmp_path):
    (tmp_path / "pins").write_text("# a comment\npandas==0.1\n\nnot-installed==1\n")
    expected = {"pandas": pd.__version__, "not-installed": None}
    assert installed_versions(tmp_path / "pins") == expected
