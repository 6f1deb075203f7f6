"""What both fitting commands do to a folder, and when they fail."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.species import PAIR
from hetips import InteractionLearner, SpeciesLearner, cli

both_commands = pytest.mark.parametrize("command", ["fit", "species"])
SHARED = {"kernels.csv", "model.npz", "report.html", "summary.json"}


@pytest.fixture(autouse=True)
def tracks(tmp_path, monkeypatch):
    """Six agents in 30 frames. The first is seen in every other frame until frame 8."""
    monkeypatch.chdir(tmp_path)
    run = PAIR.but(n_agents=6, n_frames=30, periodic=False).record(0)[0].runs[0]
    run[1:8:2, 0] = np.nan
    rows = pd.MultiIndex.from_product([range(30), list("abcdef")], names=["frame", "agent"])
    pd.DataFrame(run.reshape(-1, 2), rows, ["x", "y"]).dropna().to_csv("tracks.csv")
    return tmp_path / "tracks.csv"


def run(line):
    return cli.main([*line.split(), "--dt", "0.05"])


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("species", "species.csv"),
        ("fit", "edges.csv"),
        ("fit", "kernels.csv"),
        ("inspect", "tracks.png"),
    ],
)
@pytest.mark.parametrize(("given", "detour"), [("{}", ""), ("link.csv", ""), ("{}", "/new/..")])
def test_no_command_writes_over_an_input(tracks, command, name, given, detour, capsys):
    content, path = tracks.read_bytes(), tracks.rename(name)
    tracks.with_name("link.csv").symlink_to(name)
    assert run(f"{command} {given.format(name)} --out {tracks.parent}{detour}") == 2
    assert "is an input" in capsys.readouterr().err and path.read_bytes() == content


def test_nothing_of_an_earlier_fit_is_left_and_nothing_else_is_touched(tmp_path, capsys):
    out, mine = tmp_path / "out", tmp_path / "out" / "species.csv"
    out.mkdir()
    mine.write_text("agent,species\na,wolf\n")
    assert run("fit tracks.csv --out out") == 0
    assert mine.read_text() == "agent,species\na,wolf\n"
    of_graph = json.loads((out / "summary.json").read_text())
    capsys.readouterr()

    assert run("species tracks.csv --out out --missing skip") == 0
    assert {path.name for path in out.iterdir()} == SHARED | {"species.csv"}
    assert "kipped" not in capsys.readouterr().err
    of_crowd = json.loads((out / "summary.json").read_text())
    assert (of_crowd["n_steps"], of_crowd["n_skipped"]) == (6 * 29 - 8, 8)
    graph_only = {"symmetric", "n_edges", "n_types", "types", "equal_weights", "epochs", "roles"}
    assert of_graph.keys() - of_crowd.keys() == graph_only | {"period"}

    assert run("fit tracks.csv --out out") == 0
    assert {path.name for path in out.iterdir()} == SHARED | {"edges.csv"}


@both_commands
def test_an_internal_error_is_not_blamed_on_the_input(command, tmp_path, monkeypatch, capsys):
    def fail(*_):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(InteractionLearner if command == "fit" else SpeciesLearner, "_fit", fail)
    assert run(f"{command} tracks.csv --out out") == 1
    said = capsys.readouterr().err
    assert "The fault is ours" in said and "Traceback" in said and not (tmp_path / "out").exists()


@both_commands
@pytest.mark.parametrize("on_screen", [False, True])
def test_the_verdict_comes_first_and_then_the_doubts(
    command, on_screen, tracks, capsys, monkeypatch
):
    table = pd.read_csv(tracks)
    pd.concat([table, table.query("agent == 'b'").assign(agent="g")]).to_csv(tracks, index=False)
    monkeypatch.setattr("hetips.data.checks.copies._FEWEST_FRAMES", 10)
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: on_screen)
    assert run(f"{command} tracks.csv --out out") == 0
    summary = json.loads(tracks.with_name("out").joinpath("summary.json").read_text())
    said, page = capsys.readouterr(), tracks.with_name("out").joinpath("report.html").read_text()
    assert summary["causes"][0] == "duplicate" and len(summary["causes"]) == len(
        summary["warnings"]
    )
    assert said.out.startswith(f"{summary['verdict']}\n  - {summary['warnings'][0]}\n")
    assert (summary["warnings"][0] in said.err) != on_screen
    assert (
        page.index("Do not rely") < page.index("Reasons for caution") < page.index("<source media")
    )
    assert (summary["chance_edges"] is None) == (command == "species")
