"""Every format, and every way of saving it, gives back the positions that were written."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from hetips import ReliabilityWarning, read_trajectories
from hetips.core.support.exceptions import InputError
from tests.paths import RECORDINGS

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")

NAMES = ["007", "NA", "Zoë", "fish2", "fish10"]
rng = np.random.default_rng(0)
TRUTH = (rng.uniform(0, 2000, (1, 5, 2)) + rng.normal(size=(12, 5, 2)).cumsum(axis=0)).round(2)
RECORDS = [(NAMES[a], f, *TRUTH[f, a].tolist()) for f in range(12) for a in range(5)]
CLEAN = "agent,time,x,y\n" + "".join(f"{a},{f / 10},{x},{y}\n" for a, f, x, y in RECORDS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "tracks.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_trajectories(path, **options)

    return read


def rows(template):
    return "".join(
        template.format(a=a, n=NAMES.index(a), f=f, t=f / 10, x=x, y=y) + "\n"
        for a, f, x, y in RECORDS
    )


def wide_rows(template):
    return "".join(
        template.format(f=f, t=f / 10) + "".join(f",{value}" for value in frame.ravel()) + "\n"
        for f, frame in enumerate(TRUTH)
    )


SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "mixed encodings": CLEAN.encode().replace("ë".encode(), b"\xeb", 1),
    "decomposed accent": CLEAN.replace("ë", "e\u0308", 3),
    "decimal commas": GERMAN,
    "thousands points": "agent;time;x;y\n"
    + rows("{a};{t};{x:_};{y:_}").replace(".", ",").replace("_", "."),
    "thousands commas": "agent,time,x,y\n" + rows('{a},{t},"{x:,}","{y:,}"'),
    "quoted decimal commas": "agent,time,x,y\n" + rows('{a},"{t}","{x}","{y}"').replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "space after comma": CLEAN.replace(",", ", "),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n", 9) + " \n",
    "title": "Tank 3, day 2; x and y in pixels\nExported,2024-01-31\n\n" + GERMAN,
    "comments": "# made by hand\n# " + CLEAN + "# the end\n",
    "units row": CLEAN.replace("\n", "\n,s,mm,mm\n", 1),
    "units in names": CLEAN.replace("agent,time,x,y", "Track ID,Time [s],X (µm),pos_y_um"),
    "total row": CLEAN + "Total,33,1,2\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "rows reversed": "\n".join(["agent,time,x,y", *CLEAN.split()[:0:-1]]),
    "multi-line cell": "y,x,t,ID,remark\n" + rows('{y},{x},{t},{a},"two\nlines"'),
    "date-times": "agent,timestamp,x,y\n" + rows("{a},2024-01-31T10:00:0{t}+01:00,{x},{y}"),
    "local date-times": "agent,time,x,y\n" + rows("{a},31.01.2024 10:00:0{t},{x},{y}"),
    "thousands spaces": "agent;time;x;y\n"
    + rows("{a};10:00:0{t};{x:_};{y:_}").replace(".", ",").replace("_", "\u00a0"),
    "clock times": "agent,time,x,y\n" + rows("{a},10:00:0{t},{x},{y}"),
    "minutes and seconds": "agent,time,x,y\n" + rows("{a},59:0{t},{x},{y}"),
    "epoch seconds": "agent,time,x,y\n" + rows("{a},170000000{t},{x},{y}"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(read, way):
    data = read(SAVED_AS[way])
    assert data.agents == NAMES
    assert (data.dt, data.times) == (pytest.approx(0.1), None)
    assert_array_equal(data.runs, [TRUTH])


WIDE_HEADER = ",".join(f"x{n},y{n}" for n in range(1, 6))
TRACKERS = {
    "trackpy": (",y,x,mass,frame,particle\n" + rows("{f}{n},{y},{x},3.5,{f},{n}.0"), 1),
    "trackmate": (
        "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,ELLIPSE_X0\n"
        "Label,Spot ID,Track ID,X,Y,Z,T,Frame,Ellipse center x0\n"
        ",,,(micron),(micron),(micron),(sec),,(micron)\n"
        + rows("ID{f}{n},{f}{n},{n},{x},{y},0.0,{t},{f},1")
        + "ID999,999,,5,5,0.0,0.0,0,1\n",
        0.1,
    ),
    "petrack": (
        "# PeTrack project: a.pet\n# framerate: 25 fps\n# id frame x/m y/m z/m\n"
        + rows("{n}\t{f}\t{x}\t{y}\t1.7{n}\t70{n}"),
        0.04,
    ),
    "petrack without header": (rows("{n} {f} {x} {y} 17{n}"), 1),
    "idtracker.ai": (f"time,{WIDE_HEADER}\n" + wide_rows("{t}"), 0.1),
    "wide with an index": (f",{WIDE_HEADER}\n" + wide_rows("{f}"), 1),
    "wide with a label": (f"frame,label,{WIDE_HEADER}\n" + wide_rows("{f},rest"), 1),
    "wide by name": ("t," + ",".join(f"{n}_x,{n}_y" for n in NAMES) + "\n" + wide_rows("{t}"), 0.1),
}


@pytest.mark.parametrize("tracker", TRACKERS)
def test_trackers(read, tracker):
    content, dt = TRACKERS[tracker]
    data = read(content)
    assert data.dt == pytest.approx(dt)
    assert (data.time_unit == "frame") == (dt == 1)
    assert_array_equal(data.runs, [TRUTH])


def deeplabcut_frame():
    columns = {
        ("net", name, part, coord): value
        for agent, name in enumerate(NAMES)
        for part, shift in (("nose", 1), ("tail", -1))
        for coord, value in zip(
            ("x", "y", "likelihood"), (*(TRUTH[:, agent].T + shift), 0.9), strict=True
        )
    }
    landmark = {("net", "single", "corner", coord): 0.0 for coord in "xy"}
    levels = ["scorer", "individuals", "bodyparts", "coords"]
    return pd.DataFrame(columns | landmark).rename_axis(columns=levels)


def sleap_frame():
    table = pd.DataFrame(RECORDS, columns=["track", "frame_idx", "x", "y"])
    for part, shift in (("nose", 1), ("tail", -1)):
        table[[f"{part}.x", f"{part}.y"]] = table[["x", "y"]] + shift
        table[f"{part}.score"] = 0.9
    return table.drop(columns=["x", "y"])


@pytest.mark.parametrize("table", [deeplabcut_frame(), sleap_frame()])
def test_body_parts(read, table):
    for data in (read(table.to_csv()), read_trajectories(table)):
        assert data.agents == NAMES
        assert_allclose(data.runs, [TRUTH])
    assert_allclose(read(table.to_csv(), bodypart="nose").runs, [TRUTH + 1])
    with pytest.raises(InputError, match=r"'ear'.*'nose', 'tail'"):
        read(table.to_csv(), bodypart="ear")


def test_a_hidden_body_part_is_a_gap_and_not_a_move():
    table = sleap_frame()
    table.loc[5, ["tail.x", "tail.y"]] = np.nan
    data = read_trajectories(table)
    assert np.argwhere(np.isnan(data.runs[0][..., 0])).tolist() == [[1, 0]]
    assert "bodypart='nose'" in " ".join(data.notes)


def test_named_columns(read):
    columns = {"agent": "Tier", "time": "zeit", "x": "Ost", "y": "Nord"}
    content = "Versuch 1\n" + GERMAN.replace("agent;time;x;y", "Tier;Zeit (s);Ost;Nord")
    assert_array_equal(read(content, columns=columns).runs, [TRUTH])
    by_number = {"agent": "2", "frame": "1", "x": "3", "y": "4"}
    assert read(rows("{f} {a} {x} {y}"), columns=by_number).agents == NAMES


def test_z_is_a_coordinate_unless_turned_off(read):
    content = "# 30 fps\nid,frame,x,y,z\n" + rows("{a},{f},{x},{y},{x}")
    assert_array_equal(read(content).runs, [TRUTH[..., [0, 1, 0]]])
    assert_array_equal(read(content, columns={"z": None}).runs, [TRUTH])


def test_a_code_page_is_never_assumed_silently(read):
    content = CLEAN.replace("Zoë", "Зоя").encode("cp1251")
    with pytest.warns(ReliabilityWarning, match="encoding"):
        read(content)
    assert "Зоя" in read(content, encoding="cp1251").agents


def test_a_dataframe_is_read_by_its_index_too_and_left_unchanged():
    table = pd.DataFrame(RECORDS, columns=["agent", "time", "x", "y"])
    table["time"] = pd.Timestamp("2024-01-31") + pd.to_timedelta(table["time"], unit="min")
    table = table.set_index(["time", "agent"])
    before = table.copy()
    data = read_trajectories(table)
    assert (data.dt, data.time_unit) == (60, "s")
    assert_array_equal(data.runs, [TRUTH])
    pd.testing.assert_frame_equal(table, before)


FAULTS = {
    r"line 63: duplicate.*line 2\b": CLEAN + "\n007,0.0,1,1\n",
    r"line 62: 'lost' in column 'x'.*gap": CLEAN + "007,1.2,lost,1\n",
    r"line 62: 'inf' in column 'y'": CLEAN + "007,1.2,1,inf\n",
    r"line 62: '1\.5' in column 'x'": GERMAN + "007;1,2;1.5;1\n",
    r"line 62: a position has no time": CLEAN + "007,,1,1\n",
    r"line 62: the row has more than": CLEAN + "007,1,2,1,5,1,5\n",
    r"line 62: a quotation mark": CLEAN + '"007,1.2,1,1\n',
    r"line 62: .*1000000000.*limit": CLEAN + "007,1000000000,1,1\n",
    r"line 2: .*decimal or a thousands": 'id,frame,x\na,0,"1,234"\n',
    r"which agent.*'who'.*--column agent=": CLEAN.replace("agent", "who"),
    r"the frame or the time": CLEAN.replace("time", "when"),
    r"the x coordinate.*'east'": CLEAN.replace(",x,", ",east,"),
    r"the y that goes with 'x2'": "t,x1,y1,x2\n0,1,2,3\n",
    r"different units": CLEAN.replace("x,y", "x (m),y (cm)"),
    r"same coordinate": "id,frame,x,y,x\n" + rows("{a},{f},{x},{y},1"),
    r"no header": "".join(f"{f % 3} {f // 3 % 2} 0.5 0.5\n" for f in range(6)),
    r"no rows": "agent,time,x,y\n",
    r"empty": "",
    r"not a text table": b"PK\x03\x04 a spreadsheet",
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named_with_their_place(read, message):
    with pytest.raises(InputError, match=rf"tracks\.csv.*{message}"):
        read(FAULTS[message])


def test_array_files(tmp_path):
    np.save(tmp_path / "a.npy", TRUTH)
    np.savez(tmp_path / "a.npz", tracks=[TRUTH, TRUTH + 1], dt=0.5, sizes=np.ones(5))
    savemat(tmp_path / "a.mat", {"raw": TRUTH + 1, "clean": TRUTH.transpose(2, 1, 0)})
    assert_array_equal(read_trajectories(tmp_path / "a.npy").runs, [TRUTH])
    data = read_trajectories(tmp_path / "a.npz")
    assert data.dt == 0.5
    assert_array_equal(data.runs, [TRUTH, TRUTH + 1])
    data = read_trajectories(tmp_path / "a.mat", variable="clean", axes="coord,agent,frame")
    assert_array_equal(data.runs, [TRUTH])
    with pytest.raises(InputError, match=r"which variable.*raw.*clean"):
        read_trajectories(tmp_path / "a.mat")


@pytest.mark.parametrize(
    "array",
    [TRUTH.swapaxes(0, 1), TRUTH[:4].swapaxes(0, 1), TRUTH.swapaxes(1, 2), TRUTH[:, :3], TRUTH[0]],
)
def test_an_ambiguous_axis_order_is_a_question(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match="Which axis is which"):
        read_trajectories(tmp_path / "a.npy")


def test_pickles_and_damaged_arrays_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array({"trajectories": TRUTH}))
    with pytest.raises(InputError, match="pickled"):
        read_trajectories(tmp_path / "a.npy")
    for suffix in ("npy", "npz", "mat"):
        (tmp_path / f"cut.{suffix}").write_bytes((tmp_path / "a.npy").read_bytes()[:20])
        with pytest.raises(InputError, match="damaged"):
            read_trajectories(tmp_path / f"cut.{suffix}")


@pytest.mark.skipif(
    not RECORDINGS.exists(), reason="the public recordings are not beside the checkout"
)
@pytest.mark.parametrize(
    ("name", "shape", "dt", "note"),
    [
        ("ring/croma_female_08_1.txt", (3120, 8, 2), 0.04, "body height"),
        ("formats/petrack_no_header.txt", (975, 61, 2), 1, "--missing absent"),
        ("formats/trackmate_spots.csv", (181, 73, 2), 1, "--min-coverage"),
        ("formats/trackpy_linked.csv", (20, 529, 2), 1, "of 166 agents"),
        ("formats/fish100.npy", (300, 100, 2), 1, "--interpolate"),
    ],
)
def test_public_recordings(name, shape, dt, note):
    data = read_trajectories(RECORDINGS / name)
    assert ([run.shape for run in data.runs], data.dt) == ([shape], dt)
    assert note in " ".join(data.notes)
