"""Copies of the project, in which tests may run Snakemake and edit any file."""

import fcntl
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Project:
    root: Path

    @property
    def results(self):
        return self.root / "results" / "quick"

    def start(self, *arguments, config=None, cwd=None):
        """Snakemake on the quick config and ``config``, in a process group of its own."""
        (self.root / "extra.yaml").write_text(yaml.safe_dump(config or {}))
        command = [sys.executable, "-m", "snakemake", *arguments]
        return subprocess.Popen(
            [*command, "--configfile", self.root / "config/quick.yaml", self.root / "extra.yaml"],
            cwd=cwd or self.root,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, fails=False, **options):
        process = self.start(*arguments, **options)
        output = process.communicate()[0]
        assert bool(process.returncode) == fails, output
        return output

    def stale(self, config=None):
        """The outputs that a run would make again."""
        lines = re.findall(r"^\s+output: (.*)$", self.run("--dry-run", config=config), re.MULTILINE)
        return {path.removeprefix("results/quick/") for line in lines for path in line.split(", ")}

    def edit(self, path, old, new):
        file = self.root / path
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))


def copy_sources(folder):
    for name in ("config", "docs", "profiles", "src", "workflow"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "LICENSE", "environment.yml", "requirements.txt"):
        shutil.copy2(ROOT / name, folder / name)
    return Project(folder)


@pytest.fixture
def reference():
    """The committed results at the paper's sizes."""
    return ROOT / "results" / "reference"


@pytest.fixture
def fresh(tmp_path):
    """A project that has never run."""
    return copy_sources(tmp_path)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A quick run on two cores. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    project = Project(shared / "finished")
    with open(shared / "finished.lock", "w") as lock:  # The first worker runs it for all.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not project.root.exists():
            copy_sources(project.root).run("--cores", "2")
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished run."""
    return Project(shutil.copytree(finished.root, tmp_path / "project"))
