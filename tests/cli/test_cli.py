"""The command, as a user runs it."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hetips
from hetips import cli
from hetips.cli.console import Console
from hetips.core.examples import predator_prey

OUTPUTS = ["edges.csv", "kernels.csv", "model.npz", "report.html", "summary.json"]


@pytest.fixture(scope="module")
def tracks(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "tracks.csv"
    assert cli.main(["simulate", "predator-prey", "--out", str(path)]) == 0
    return path


def test_the_example_gives_back_its_graph_and_roles(tracks, tmp_path, capsys):
    assert cli.main(["fit", str(tracks), "--out", str(tmp_path / "new" / "result")]) == 0
    out = tmp_path / "new" / "result"
    assert sorted(path.name for path in out.iterdir()) == OUTPUTS
    assert "of 4 types" in capsys.readouterr().out

    names = [f"predator{n}" for n in range(1, 7)] + [f"prey{n}" for n in range(1, 5)]
    truth = {(names[j], names[i]) for i, j in np.argwhere(predator_prey(0).graph)}
    edges = pd.read_csv(out / "edges.csv")
    assert list(edges) == ["source", "target", "type", "weight", "weight_se", "strength"]
    assert set(zip(edges["source"], edges["target"], strict=True)) == truth
    assert json.loads((out / "summary.json").read_text())["roles"] == [names[:6], names[6:]]
    assert hetips.load(out / "model.npz").dt_ == 0.1


def test_flags_become_python_arguments(monkeypatch):
    calls = []

    def record(*arguments):
        calls.append(arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr("hetips.report.fit_files", record)
    flags = "--column agent=Tier --column z= --box 3,4 --min-coverage 0.5 --types 2 --seed 0"
    assert cli.main(["fit", "a.csv", "b.csv", "--out", "out", *flags.split()]) == 130
    files, _, reading, fitting = calls[0]
    assert files == ["a.csv", "b.csv"]
    assert reading == {"columns": {"agent": "Tier", "z": None}, "box": [3, 4], "min_coverage": 0.5}
    assert fitting | {"progress": None} == {"n_types": 2, "random_state": 0, "progress": None}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv --out out", "absent.csv: No such file"),
        ("bad.csv --out out", "bad.csv, line 3: 'oops'"),
        ("bad.csv --out out --dt -1", "dt must be"),
        ("bad.csv --out bad.csv", "Cannot write in bad.csv"),
        (". --out out", "directory"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.csv").write_text("id,time,x,y\na,0,1,1\na,1,oops,1\n")
    assert cli.main(["fit", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert [path.name for path in tmp_path.iterdir()] == ["bad.csv"]


def test_losing_every_step_names_the_remedy(tracks, tmp_path, capsys):
    late = tmp_path / "late.csv"
    late.write_text(tracks.read_text() + "1,0.0,visitor,1,1\n")
    assert cli.main(["fit", str(late), "--out", str(tmp_path / "out")]) == 2
    assert "--min-coverage" in capsys.readouterr().err


def test_progress_shows_only_once_a_fit_is_long(monkeypatch, capsys):
    now = iter([0, 1, 6, 6, 7])
    monkeypatch.setattr("hetips.cli.console.time.monotonic", lambda: next(now))
    console = Console()
    for done in range(3):
        console.show("searching", done, 3)
    assert capsys.readouterr().err == "searching: 1 of 3\n"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "hetips", "fit", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--out" in run.stdout
    assert "numpy" not in run.stderr


def test_the_example_never_replaces_other_data(tmp_path, capsys):
    mine = tmp_path / "tracks.csv"
    mine.write_text("my only copy")
    assert cli.main(["simulate", "predator-prey", "--out", str(mine)]) == 2
    assert mine.read_text() == "my only copy"
    assert "already holds other data" in capsys.readouterr().err
