"""``hetips inspect`` says what was read, and what to run next."""

import shlex
import subprocess
import sys

import numpy as np
import pandas as pd

from hetips import cli
from tests.readers.reading import TRUTH, long


def inspect(capsys, *arguments):
    assert cli.main(["inspect", *map(str, arguments)]) == 0
    lines = [line.split(":", 1) for line in capsys.readouterr().out.splitlines()]
    return {title: fact.strip() for title, fact in lines}


def test_the_facts_the_picture_and_the_next_command(tmp_path, capsys):
    path = tmp_path / "my tracks.csv"
    long(id="Tier", x="x (cm)").query("Tier > 0 or frame < 10").to_csv(path, index=False)
    facts = inspect(capsys, path, "--column", "agent=Tier", "--dt", 0.5, "--out", tmp_path / "seen")
    assert facts["Columns"] == "agent = 'Tier'; frame = 'frame'; x = 'x (cm)'; y = 'y'"
    assert (facts["Frames"], facts["Time step"], facts["Jumps"]) == ("30 in 1 run", "0.5", "none")
    assert facts["Gaps"].startswith("20 of 120 positions (16.7%); 9 of 29 steps")
    assert (tmp_path / "seen" / "tracks.png").read_bytes().startswith(b"\x89PNG")
    _, command, *rest, _, _ = shlex.split(facts["Next"])
    assert command == "fit"
    assert "Warning" in facts
    assert "Warning" not in inspect(capsys, *rest)


def test_a_formation_is_pointed_out(tmp_path, capsys):
    long(TRUTH[:1] + TRUTH[:, :1]).to_csv(tmp_path / "a.csv", index=False)
    assert "never change" in inspect(capsys, tmp_path / "a.csv", "--dt", 1)["Warning"]


def test_a_crowd_is_sent_to_species(tmp_path, capsys):
    track, age = np.indices((12_000, 3)).reshape(2, -1)
    film = pd.DataFrame(
        {"track": track, "frame": track + age, "x": track + age / 7, "y": track % 9}
    )
    film.to_csv(tmp_path / "film.csv", index=False)
    assert inspect(capsys, tmp_path / "film.csv")["Next"].startswith("hetips species")


def test_it_loads_nothing_that_only_a_fit_needs(tmp_path):
    long().to_csv(tmp_path / "a.csv")
    command = [sys.executable, "-X", "importtime", "-m", "hetips", "inspect", "a.csv", "--out", "."]
    imports = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stderr
    assert not {"sklearn", "numba", "h5py", "openpyxl"} & set(imports.split())
