"""Each page's Python examples and ``hetips`` commands run, in order, in an empty folder."""

import re
import shlex
import shutil
from pathlib import Path
from pkgutil import resolve_name

import matplotlib.pyplot as plt
import pytest

from benchmarks.orbits import read_law, solar_system
from hetips import cli
from hetips.cli.fit import FIT_FLAGS
from hetips.cli.flags import READ_FLAGS
from hetips.cli.species import SPECIES_FLAGS

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")

ROOT = Path(__file__).parents[1]
GUIDES = sorted((ROOT / "docs").glob("*.md"))
PLANETS = ROOT / "docs" / "planets.md"
PAGES = [
    ROOT / "README.md",
    *(pytest.param(page, marks=pytest.mark.slow) for page in GUIDES if page != PLANETS),
]
RECORDINGS = ROOT.parent / "shared" / "data" / "ring"


def examples(page):
    """("python", source) and ("hetips", arguments), as the page has them."""
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    for language, code in blocks:
        if language == "python":
            yield language, code
        elif language in ("sh", "bash", "shell"):
            commands = re.findall(r"^(?:\S*/)?hetips (.*)", code.replace("\\\n", ""), re.MULTILINE)
            yield from (("hetips", command) for command in commands if "--help" not in command)


def run_examples(page):
    """In the working directory. Returns the names that the page's Python defines."""
    plt.switch_backend("agg")
    namespace = {"__name__": "__main__"}
    for language, code in examples(page):
        for name in re.findall(r"croma_\w+\.txt", code):
            if not (RECORDINGS / name).exists():
                pytest.skip(f"the rest of the page needs the public recording {name}")
            shutil.copyfile(RECORDINGS / name, name)
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            assert cli.main(shlex.split(code, comments=True)) == 0, code
    plt.close("all")
    return namespace


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page)


@pytest.mark.slow
def test_the_solar_system_gives_newtons_law_and_jpls_masses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = run_examples(PLANETS)["model"]
    slope, masses = read_law(model)
    assert model.n_types_ == 1 and slope == pytest.approx(-2, abs=0.01)
    assert masses == pytest.approx(solar_system().masses[1:], rel=1e-3, abs=0)


def test_every_flag_is_documented():
    for name, flags in (("files", READ_FLAGS), ("library", FIT_FLAGS), ("species", SPECIES_FLAGS)):
        manual = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
        assert [flag for flag in flags if not re.search(f"`{flag}[ `]", manual)] == []


@pytest.mark.parametrize("name", ["method", "contributing"])
def test_the_maps_of_the_code_name_things_that_exist(name):
    page = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    names = re.findall(
        r"`((?:core|data|model|regression|search|diagnostics|learners|readers|report)(?:\.\w+)+)`",
        page,
    )
    assert len(names) > 8
    for each in names:
        resolve_name(f"hetips.{each}")


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (ROOT / "README.md", ROOT / "config" / "README.md", *GUIDES):
        for path, anchor in re.findall(r"\]\((?!http)([^#)]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / (path or page.name)
            assert target.exists(), (page.name, path)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [title.lower().replace(" ", "-") for title in titles], anchor
