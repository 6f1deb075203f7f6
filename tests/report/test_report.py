"""The output folder: right numbers, text that stays text, and all of it or none."""

import base64
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hetips import FourierBasis, FunctionBasis, System, simulate
from hetips.report import fit_files
from hetips.report.folder import staged

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = ["-1", "<b>x</b>", "=1+1", r"a $\bad{$ 魚"]
# A chain in which each agent is drawn toward the one before it by sin(2πr).
CHAIN = System(np.eye(4, k=-1), np.ones((4, 4)), [[1.0], [0.0]], FourierBasis(2))
FIT = {"basis": FourierBasis(2)}


def write_tracks(path, system=CHAIN):
    starts = np.random.default_rng(0).uniform(0, 0.3, (40, 4, 2))
    runs = simulate(system, starts, 3, 0.01, sigma=0.002)
    rows = pd.MultiIndex.from_product([range(40), range(4), NAMES], names=["run", "frame", "agent"])
    pd.DataFrame(runs.reshape(-1, 2), rows, ["x", "y"]).iloc[1:].to_csv(path)
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    fit_files(write_tracks(folder / "tracks.csv"), folder, {"dt": 0.01}, FIT)
    return folder


def test_tables_hold_the_planted_system_with_formulas_disarmed(out):
    edges = pd.read_csv(out / "edges.csv", dtype={"source": str})
    assert list(edges["source"]) == ["-1", "<b>x</b>", "'=1+1"]
    assert list(edges["target"]) == ["<b>x</b>", "'=1+1", NAMES[3]]
    kernels = pd.read_csv(out / "kernels.csv")
    assert_allclose(kernels["value"], np.sin(2 * np.pi * kernels["distance"]), atol=0.05)


def test_the_summary_says_what_was_found_and_skipped(out):
    summary = json.loads((out / "summary.json").read_text(), parse_constant=pytest.fail)
    assert (summary["agents"], summary["n_edges"], summary["n_skipped"]) == (NAMES, 3, 1)
    assert summary["types"][0]["effect"].startswith("attracts")
    assert "Skipped 1 of 120 steps" in summary["warnings"][0]


def test_the_page_stands_alone_and_names_stay_text(out):
    page = (out / "report.html").read_text("utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;x" in page
    assert "Skipped 1 of 120 steps" in page
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert all(link.startswith("data:") for link in links)
    network = ElementTree.fromstring(base64.b64decode(links[0].partition(",")[2]))
    assert set(NAMES) <= set(network.itertext())


def test_a_second_run_gives_the_same_bytes_and_a_failed_one_changes_nothing(out, monkeypatch):
    before = contents(out)
    fit_files([out / "tracks.csv"], out, {"dt": 0.01}, FIT)
    assert contents(out) == before
    monkeypatch.setattr("hetips.report.html.render", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        fit_files([out / "tracks.csv"], out, {"dt": 5}, FIT)
    assert contents(out) == before


def test_a_move_that_fails_half_way_is_undone(tmp_path, monkeypatch):
    (tmp_path / "b").write_text("old")
    (tmp_path / "c").write_text("old")
    replace = Path.replace

    def locked(path, target):
        if tmp_path / "c" in (path, target):
            raise PermissionError
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(PermissionError), staged(tmp_path) as draft:
        for name in "abc":
            (draft / name).write_text("new")
    assert contents(tmp_path) == {"b": b"old", "c": b"old"}


def test_agents_that_ignore_each_other(tmp_path):
    idle = System(np.zeros((4, 4)), CHAIN.types, CHAIN.coef, CHAIN.basis)
    fit_files(write_tracks(tmp_path / "tracks.csv", idle), tmp_path)
    assert pd.read_csv(tmp_path / "edges.csv").empty
    assert "Found no edges" in (tmp_path / "report.html").read_text("utf-8")


def test_kernels_that_are_not_radial(tmp_path):
    basis = FunctionBasis([lambda gaps: gaps], radial=False)
    summary = fit_files(write_tracks(tmp_path / "tracks.csv"), tmp_path, None, {"basis": basis})
    assert summary["types"][0]["effect"] == "depends on direction"
