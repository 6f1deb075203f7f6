"""The built package is complete: it works away from the checkout, and without Snakemake."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# The three stages need the least compiled code, and a new copy has no cache of it.
SCRIPT = """
import sys
sys.modules["snakemake"] = None
import hetips.cli
from hetips import SpeciesLearner
assert "unpacked" in hetips.__file__
assert hetips.cli.main("simulate predator-prey --out tracks.csv".split()) == 0
assert hetips.cli.main("fit tracks.csv --out result --types 4 --method three_stage".split()) == 0
"""


@pytest.mark.slow
def test_the_wheel_fits_and_reports(tmp_path):
    pytest.importorskip("setuptools", "77", "building offline needs the build backend")
    source = tmp_path / "source"
    shutil.copytree(ROOT / "src", source / "src", ignore=shutil.ignore_patterns("*.egg-info"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "unpacked")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "unpacked")}
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, check=True)
    assert "<style>" in (tmp_path / "result" / "report.html").read_text("utf-8")
