"""What a killed writer leaves behind is removed by the next, and nothing else is."""

import subprocess
import sys

import pytest

import hetips
from hetips.report.folder import staged
from tests.paths import FIXTURES

WRITER = """
import sys
from pathlib import Path
from hetips.drafts import draft_folder
with draft_folder(Path(sys.argv[1])) as folder:
    (Path(folder) / "model.npz").write_text("half")
    print(flush=True)
    input()
"""


def save(folder):
    hetips.load(FIXTURES / "model_v4.npz").save(folder / "out")


def write_results(folder):
    (folder / "out").mkdir(exist_ok=True)
    with staged(folder / "out") as draft:
        (draft / "summary.json").write_text("{}")


@pytest.mark.parametrize("write", [save, write_results])
def test_abandoned_drafts_go_and_live_ones_stay(tmp_path, write):
    (mine := tmp_path / ".hetips-settings").mkdir()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], **pipes) as writer:
        writer.stdout.readline()
        write(tmp_path)
        assert len(list(tmp_path.glob(".hetips-*/model.npz"))) == 1
        writer.kill()
    write(tmp_path)
    assert sorted(tmp_path.iterdir()) == [mine, tmp_path / "out"]
