"""Named formats, written here in the layouts that their own programs use."""

import gzip
import json
import pickle
import sys

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from scipy.io.matlab import MatlabOpaque
from scipy.sparse import csr_array

from hetips.readers import read_observations
from tests.readers.reading import POSES, TRUTH, advice, long, read, refusal, warning


def lines(template):
    return "".join(
        template.format(a=a, f=f, g=f + 1, x=x, y=y, u=x - 1, v=y - 2, p=x + 1, q=y + 2) + "\n"
        for a, f, x, y in long().itertuples(index=False)
    )


def frames(head, atom, scale=1):
    return "".join(
        head.format(f=f, t=f / 2)
        + "".join(atom.format(a=a + 1, x=x, y=y) for a, (x, y) in enumerate(frame / scale))
        for f, frame in enumerate(TRUTH)
    )


def each_agent(template, row):
    tracks = (
        "".join(row.format(a=a, f=f, x=x, y=y) for f, (x, y) in enumerate(TRUTH[:, a]))
        for a in range(4)
    )
    return "".join(template.format(a=a, rows=rows) for a, rows in enumerate(tracks))


DUMP = (
    "ITEM: TIMESTEP\n{f}0\nITEM: NUMBER OF ATOMS\n4\nITEM: BOX BOUNDS pp pp pp\n0 100\n0 100\n0 1\n"
)
LATTICE = '4\nLattice="100 0 0 0 100 0 0 0 1" Properties=species:S:1:pos:R:3 Time={t}\n'
TEXTS = {
    "imaris": " \nPosition\n ====\nPosition X,Position Y,Position Z,Unit,Time,TrackID,ID,\n"
    + lines("{x},{y},0,um,{g},100{a},{f}{a},"),
    "cellprofiler": "ImageNumber,ObjectNumber,Location_Center_X,Location_Center_Y,"
    "TrackObjects_Label_50\n" + lines("{g},{f}{a},{x},{y},{a}"),
    "mot": "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"
    + lines("{g},{a},{u},{v},2,4,1,-1,-1,-1"),
    "mot without header": lines("{g},{a},{u},{v},2,4,1,-1,-1,-1,") + ",,,\n",
    "corners": "frame,track,xmin,ymin,xmax,ymax\n" + lines("{f},{a},{u},{v},{p},{q}"),
    "corners and centres": "frame_number,x1,y1,x2,y2,cx,cy,instance_name\n"
    + lines("{f},{u},{v},{p},{q},{x},{y},mouse_{a}"),
    "metrica": ",,,Home,,Home,,,,,\nPeriod,Frame,Time [s],P1,,P2,,P3,,P4,\n"
    + frames("\n1,{f},{t}", ",{x},{y}"),
    "sleap by frame": "frame_idx"
    + "".join(f",inst{n}.track,inst{n}.head.x,inst{n}.head.y" for n in range(4))
    + frames("\n{f}", ",t{a},{x},{y}"),
    "deeplabcut of images": "scorer,,"
    + ",net" * 8
    + "\nbodyparts,,"
    + "".join(f",{a}_head" * 2 for a in "abcd")
    + "\ncoords,,"
    + ",x,y" * 4
    + frames("\nlabeled-data,video,img{f:03}.png", ",{x},{y}"),
    "trackmate tracks": '<?xml version="1.0"?>\n<Tracks frameInterval="2">'
    + each_agent("<particle>{rows}</particle>", '<detection t="{f}" x="{x}" y="{y}" z="0"/>')
    + "</Tracks>",
    "trackmate session": "<TrackMate><Model><AllSpots>"
    + lines('<Spot ID="{a}.{f}" FRAME="{f}" POSITION_X="{x}" POSITION_Y="{y}"/>')
    + "</AllSpots><AllTracks>"
    + each_agent('<Track TRACK_ID="{a}">{rows}</Track>', '<Edge SPOT_SOURCE_ID="{a}.{f}"/>')
    + "</AllTracks></Model></TrackMate>",
    "lammps": frames(DUMP + "ITEM: ATOMS id type x y z\n", "{a} {a} {x} {y} 0\n"),
    "lammps scaled": frames(DUMP + "ITEM: ATOMS id type xs ys zs\n", "{a} 1 {x} {y} 0\n", 100),
    "xyz": frames("4\n\n", "Ar {x} {y} 0\n"),
    "extended xyz": frames(LATTICE, "Ar {x} {y} 0\n"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_formats_plain_and_packed(tmp_path, name):
    (tmp_path / "a.txt").write_text(TEXTS[name])
    (tmp_path / "a.gz").write_bytes(gzip.compress(TEXTS[name].encode()))
    for path in tmp_path.iterdir():
        assert_allclose(read(path).runs, [TRUTH])


def test_what_formats_say_beside_positions(tmp_path):
    def saved(text):
        (tmp_path / "a").write_text(text)
        return tmp_path / "a"

    data = read(saved(TEXTS["imaris"]))
    assert (data.length_unit, data.time_unit) == ("μm", "frame")
    data = read(saved(TEXTS["extended xyz"]))
    assert (data.dt, data.box.tolist()) == (0.5, [100, 100])
    film = read_observations(saved(TEXTS["lammps"]), "type", dt=0.01)
    assert (film.dt, film.box.tolist(), film.labels) == (0.1, [100, 100], list("1234"))
    walled = read(saved(TEXTS["lammps"].replace("pp pp pp", "pp ff pp")))
    assert walled.box[1] > 2 * np.ptp(TRUTH[..., 1])
    assert refusal(saved(TEXTS["lammps"][:-30]), "line 386: .*cut short")
    assert refusal(saved(TEXTS["extended xyz"].replace("0 0 0 100", "0 0 5 100")), "tilted")
    assert refusal(saved('{"tracks": []}'), "JSON")


def test_trex_files_are_joined_by_video(tmp_path):
    expected = TRUTH.copy()
    expected[3, 1] = np.inf
    for video, agent in np.ndindex(2, 4):
        x, y = expected[:, agent].T + video
        columns = {"frame": np.arange(30), "X#wcentroid": x, "Y#wcentroid": y, "X": x + 1, "Y": y}
        columns |= {"missing": np.isinf(x) * 1.0, "time": np.arange(30) / 25}
        np.savez(tmp_path / f"video{video}_id{agent}.npz", **columns, id=[agent])
    expected[3, 1] = np.nan
    data = read(sorted(tmp_path.iterdir()))
    assert (data.agents, data.dt) == (["id0", "id1", "id2", "id3"], 0.04)
    assert_array_equal(data.runs, [expected, expected + 1])


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Some notes"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def test_workbooks(tmp_path):
    def subject(agent):
        settings = [["Number of header lines:", 6], ["Trial name", "T 1"], ["Subject name", agent]]
        header = [
            [],
            ["Trial time", "Recording time", "X center", "Y center"],
            ["s", "s", "cm", "cm"],
        ]
        return settings + header + [[f / 25, f / 25, *TRUTH[f, agent]] for f in range(30)]

    tracks = {f"Track {a}": subject(a) for a in range(4)}
    tracks["Empty"] = [*subject(0)[:6], ["No samples logged for this track!"]]
    tracks["Lost"] = [[*row[:2], "-", "-"] if n > 5 else row for n, row in enumerate(subject(0))]
    tracks["Lost"][2] = ["Subject name", "never found"]
    data = read(workbook(tmp_path / "a.xlsx", tracks))
    assert (data.agents, data.dt, data.length_unit) == (list("0123"), 0.04, "cm")
    assert_array_equal(data.runs, [TRUTH])
    sheets = {n: [list(long()), *long(TRUTH + k).to_numpy()] for k, n in enumerate(["raw 1", "b"])}
    path = workbook(tmp_path / "b.xlsx", sheets)
    assert_allclose(read(path, **advice(warning(path, "read as runs"))).runs, [TRUTH])


def test_limits_hold_after_decompression(tmp_path, monkeypatch):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0,0,0,0\n" * 20_000))
    workbook(tmp_path / "a.xlsx", {"zeros": [[0] * 10] * 500})
    savemat(tmp_path / "a.mat", {"data": {"pos": np.zeros((5000, 4, 2))}}, do_compression=True)
    np.savez_compressed(tmp_path / "a.npz", pos=np.zeros((5000, 4, 2)))
    monkeypatch.setattr("hetips.readers.options.MAX_FILE_BYTES", 50_000)
    for path in tmp_path.iterdir():
        assert path.stat().st_size < 50_000
        assert refusal(path, "past the limit")
    np.savez_compressed(tmp_path / "b.npz", pos=TRUTH, video=np.zeros(10**5))
    assert_array_equal(read(tmp_path / "b.npz").runs, [TRUTH])
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("pos", (10**9, 4, 2), float, compression="gzip")
    assert refusal(tmp_path / "a.h5", "past the limit")


@pytest.mark.parametrize(
    ("name", "start", "module", "command"),
    [
        ("a.h5", b"", "h5py", "h5py"),
        ("a.nc", b"CDF\1", "xarray", "xarray"),
        ("a.parquet", b"", "pyarrow.dataset", "pyarrow"),
        ("a.gsd", b"", "gsd.hoomd", "gsd"),
        ("a.xtc", b"", "chemfiles", "chemfiles"),
    ],
)
def test_a_missing_package_gives_its_command(tmp_path, monkeypatch, name, start, module, command):
    (tmp_path / name).write_bytes(start)
    assert refusal(tmp_path / name, "damaged")
    monkeypatch.setitem(sys.modules, module, None)
    assert refusal(tmp_path / name, f"pip install {command}")


@pytest.mark.parametrize("dims", [None, ["frame", "track", "node", "xy"]])
def test_sleap_analysis(tmp_path, dims):
    scores = np.ones(POSES.shape[:3])
    scores[3, 1, 0] = 0.2
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["tracks"] = POSES if dims else POSES.transpose(1, 3, 2, 0)
        file["point_scores"] = scores if dims else scores.transpose(1, 2, 0)
        file["track_names"], file["node_names"] = [b"a", b"b", b"c", b"d"], [b"nose", b"tail"]
        file["tracks"].attrs.update({"dims": json.dumps(dims)} if dims else {})
    assert_allclose(read(path).runs, [TRUTH])
    assert_allclose(read(path, bodypart="tail", min_confidence=0.5).runs, [POSES[:, :, 1]])
    assert np.argwhere(np.isnan(read(path, min_confidence=0.5).runs[0][..., 0])).tolist() == [
        [3, 1]
    ]


def test_idtracker(tmp_path):
    with h5py.File(tmp_path / "trajectories.h5", "w") as file:
        file["trajectories"], file["id_probabilities"] = TRUTH[:, :2], np.ones((30, 2, 1))
        file.attrs.update(frames_per_second=25, identities_labels=["ann", "bob"])
    data = read(tmp_path / "trajectories.h5")
    assert (data.agents, data.dt, data.time_unit) == (["ann", "bob"], 0.04, "s")
    assert_array_equal(data.runs, [TRUTH[:, :2]])


@pytest.mark.parametrize("layout", ["table", "fixed"])
def test_deeplabcut_hdf5_runs_no_pickle(tmp_path, layout):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    columns = pd.MultiIndex.from_product([["net"], list("abcd"), ["nose", "tail"], ["x", "y"]])
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("df_with_missing")
        group.attrs.update(pandas_type="frame", nblocks=1, block0_items_nlevels=4)
        group.attrs["info"] = np.bytes_(pickle.dumps(Trap(), 0))
        if layout == "table":
            rows = np.zeros(30, [("index", int), ("values_block_0", float, 16)])
            rows["index"], rows["values_block_0"] = range(30), POSES.reshape(30, 16)
            group["table"] = rows
            group["table"].attrs["values_block_0_kind"] = np.bytes_(pickle.dumps(list(columns), 0))
        else:
            group["axis1"], group["block0_values"] = np.arange(30), POSES.reshape(30, 16)
            for n, level in enumerate(columns.levels):
                group[f"block0_items_level{n}"] = np.array(list(level), dtype="S")
                group[f"block0_items_label{n}"] = columns.codes[n]
    assert_allclose(read(tmp_path / "a.h5").runs, [TRUTH])
    assert not (tmp_path / "sprung").exists()


def test_matlab_structs_cells_and_separate_coordinates(tmp_path):
    cell, agents = np.empty(2, object), np.empty(4, [("x", object), ("y", object), ("t", object)])
    cell[:] = [TRUTH, TRUTH[:20] + 1]
    agents[:] = [(*TRUTH[:, agent].T, np.arange(30) / 2) for agent in range(4)]
    contents = [
        {"data": {"pos": TRUTH, "fps": 2}},
        {"x": TRUTH[..., 0], "y": TRUTH[..., 1], "dt": 0.5},
        {"runs": cell, "dt": 0.5},
        {"fish": agents},
    ]
    for content in contents:
        savemat(tmp_path / "a.mat", content)
        data = read(tmp_path / "a.mat")
        assert (data.dt, len(data.runs)) == (0.5, 1 + ("runs" in content))
        assert_array_equal(data.runs[0], TRUTH)
    savemat(path := tmp_path / "a.mat", {"X": TRUTH[..., 0].T, "Y": TRUTH[..., 1].T})
    assert_array_equal(read(path, **advice(refusal(path, "Which axis"))).runs, [TRUTH])
    assert warning(path, "along a line", variable="X", axes="agent,frame")


def test_matlab_7_3_stores_its_axes_in_reverse(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, array in {"data/raw": TRUTH + 1, "data/clean": TRUTH, "dt": [[0.5]]}.items():
            file[name] = np.transpose(array)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    data = read(path, **advice(refusal(path, "which variable.*data.clean"), 0, "data.clean"))
    assert data.dt == 0.5
    assert_array_equal(data.runs, [TRUTH])


FOUR_PARTS = np.concatenate([POSES, (POSES + TRUTH[:, :, None]) / 2], axis=2)


@pytest.mark.parametrize(
    ("array", "remedy"),
    [
        (TRUTH.reshape(30, 8), 0),
        (TRUTH.swapaxes(1, 2).reshape(30, 8), 1),
        (TRUTH.reshape(30, 8).T, 0),
        (long().to_numpy(), -1),
        (TRUTH.transpose(1, 2, 0), 0),
        (FOUR_PARTS, 0),
        (FOUR_PARTS.transpose(1, 3, 2, 0), 0),
    ],
)
def test_the_suggested_axes_give_the_tracks(tmp_path, array, remedy):
    np.save(path := tmp_path / "a.npy", array)
    assert_allclose(read(path, **advice(refusal(path, "Which axis"), remedy)).runs, [TRUTH])


def test_other_numpy_files(tmp_path):
    np.save(path := tmp_path / "a.npy", long().to_records(index=False))
    assert_array_equal(read(path).runs, [TRUTH])
    np.save(path, (TRUTH[:, :, None] + 2 * (FOUR_PARTS - TRUTH[:, :, None])).swapaxes(0, 1))
    assert_allclose(read(path, **advice(warning(path, "parts of one body"))).runs, [TRUTH])
    np.savez(path := tmp_path / "a.npz", pos=TRUTH, dt="40 ms")
    assert read(path, **advice(refusal(path, "'40 ms', which is not a number"))).dt == 0.04


def test_movebank():
    table = long(TRUTH / 1e5 + [10, 60], x="location-long", y="location-lat", id="tag-id")
    table["individual-local-identifier"] = "deer" + table["tag-id"].astype(str)
    table["timestamp"] = pd.Timestamp("2024-05-01") + pd.to_timedelta(table.pop("frame"), "h")
    table["sensor-type"], flagged = "gps", table.index == 5
    others = table.drop(columns=["location-long", "location-lat"]).assign(**{"sensor-type": "acc"})
    later = others.assign(timestamp=others["timestamp"] + pd.Timedelta("7s"))
    overruled = {"algorithm-marked-outlier": table.index < 6, "manually-marked-valid": ~flagged}
    swapped = {"x": "location-lat", "y": "location-long"}
    for marks, columns in (({"visible": ~flagged}, {}), (overruled, swapped)):
        data = read(pd.concat([others, table.assign(**marks), later]), columns=columns)
        assert (data.agents[0], data.dt, data.length_unit) == ("deer0", 3600, "m")
        assert np.argwhere(np.isnan(data.runs[0][..., 0])).tolist() == [[1, 1]]
        assert_allclose(np.ptp(data.runs[0][:, 0, 1]), 1.114 * np.ptp(TRUTH[:, 0, 1]), rtol=1e-3)
    assert read(
        table.assign(**{"individual-local-identifier": "", "tag-local-identifier": table["tag-id"]})
    ).agents == list("0123")
    table.loc[:9, "sensor-type"] = "argos"
    assert warning(table, "sensors 'argos', 'gps'")


def struct_array(items):
    array = np.empty(len(items), [(name, object) for name in items[0]])
    array[:] = [tuple(item.values()) for item in items]
    return array


@pytest.mark.parametrize("clock", ["fps", "dt", "seconds", "days", "the movie's"])
def test_flies_start_at_their_own_first_frames(tmp_path, clock):
    flies, expected = [], np.nan * TRUTH
    for fly, span in enumerate([np.r_[:30], np.r_[4:30], np.r_[2:20], np.r_[7:8]]):
        x, y = TRUTH[span, fly].T
        expected[span, fly] = TRUTH[span, fly]
        timing = {
            "fps": {"fps": 25},
            "dt": {"dt": np.full(len(span) - 1, 0.04)},
            "seconds": {"timestamps": 7e5 + span / 25},
            "days": {"timestamps": 739_000.5 + span / 25 / 86_400},
        }.get(clock, {})
        place = {"x": x, "y": y, "x_mm": x / 9, "y_mm": y / 9, "arena": {"x": 5, "y": 5}}
        flies.append(place | {"id": 10 + fly, "firstframe": span[0] + 1} | timing)
    movie = {"timestamps": np.arange(30) / 25} if clock == "the movie's" else {}
    never_found = flies[0] | {"x": [], "y": [], "id": 20, "firstframe": []}
    savemat(tmp_path / "a.mat", {"trx": struct_array([*flies, never_found])} | movie)
    for fly in range(3):
        savemat(tmp_path / f"{fly}.mat", {"trx": flies[fly]} | movie)
    for paths, n in (([tmp_path / "a.mat"], 4), (sorted(tmp_path.glob("[0-2].mat")), 3)):
        data = read(paths)
        assert (data.agents, data.time_unit) == (["10", "11", "12", "13"][:n], "s")
        assert data.dt == pytest.approx(0.04, rel=1e-5)
        assert_array_equal(data.runs, [expected[:, :n]])


def test_flies_keep_uneven_steps(tmp_path):
    steps = np.where(np.arange(29) % 4, 0.04, 0.06)
    flies = [{"x": x, "y": y, "firstframe": 1, "dt": steps} for x, y in TRUTH.transpose(1, 2, 0)]
    savemat(tmp_path / "a.mat", {"trx": struct_array(flies)})
    assert_allclose(np.diff(read(tmp_path / "a.mat").times[0]), steps)
    # Stamps that are no common clock give way to the steps, which outrank a rate.
    own = [fly | {"timestamps": np.zeros(30), "firstframe": 0} for fly in flies]
    savemat(tmp_path / "a.mat", {"trx": struct_array(own), "fps": 10})
    assert_allclose(np.diff(read(tmp_path / "a.mat").times[0]), steps)
    assert warning(tmp_path / "a.mat", "outrank the stated step")


def test_ctrax_counts_the_targets_of_each_frame(tmp_path):
    table, expected = long().drop(index=[5, 8, 9]), TRUTH.copy()
    expected[[1, 2, 2], [1, 0, 1]] = np.nan
    lists = {"identity": table["id"], "x_pos": table["x"], "y_pos": table["y"]}
    counts = {"ntargets": np.bincount(table["frame"]) * 1.0, "timestamps": np.arange(30) / 25}
    savemat(tmp_path / "a.mat", {name: np.array(v) for name, v in (lists | counts).items()})
    data = read(tmp_path / "a.mat")
    assert (data.dt, data.time_unit) == (0.04, "s")
    assert_array_equal(data.runs, [expected])


def test_the_teams_of_a_game_are_one_run(tmp_path):
    def team(name, game, players, first=0):
        head = "".join(f",P{first + n}," for n in range(len(players)))
        rows = np.c_[np.ones(30), range(30), range(30), game[:, [*players, 0]].reshape(30, -1)]
        np.savetxt(
            tmp_path / name,
            rows,
            "%g",
            ",",
            header=f"Period,Frame,Time [s]{head},Ball,",
            comments="",
        )
        return tmp_path / name

    games = TRUTH, TRUTH[::-1]
    paths = [team(f"home{n}", game, [1]) for n, game in enumerate(games)]
    paths += [team(f"away{n}", game, [2, 3], first=1) for n, game in enumerate(games)]
    assert_array_equal(read(paths).runs, games)
    assert refusal([paths[0], team("away", TRUTH, [2, 3])], "both name 'Ball', 'P0'")
    trials = [long().assign(id=["Ball", *(f"{n}{a}" for a in "abc")] * 30) for n in range(2)]
    assert len(read(trials).runs) == 2


@pytest.mark.parametrize(
    "position", ["Position.{}", "Cell Position {}", "Position {} Reference Frame"]
)
@pytest.mark.parametrize(("clock", "step"), [("Time", (1, "frame")), ("Birth [s]", (1, "s"))])
def test_each_image_of_imaris_is_a_run(position, clock, step):
    names = {"x": position.format("X"), "y": position.format("Y"), "frame": clock, "id": "TrackID"}
    images = (long(TRUTH + n, **names).assign(**{"Original Image Name": f"a{n}"}) for n in (0, 1))
    data = read(pd.concat(images).assign(Unit="um", **{"Track Position X": 0}))
    assert (data.dt, data.time_unit, data.length_unit) == (*step, "μm")
    assert_allclose(data.runs, [TRUTH, TRUTH + 1])


def test_an_object_of_matlab_is_named_and_the_rest_is_read(tmp_path, monkeypatch):
    fields = [(name, object) for name in ("s0", "s1", "s2", "arr")]
    date = MatlabOpaque(np.array([(b"recorded", b"MCOS", b"datetime", np.ones(6))], fields))
    savemat(path := tmp_path / "a.mat", {})
    # Only MATLAB can write an object.
    contents = {"None": date, "pos": TRUTH, "links": csr_array(np.eye(4))}
    monkeypatch.setattr("hetips.readers.formats.matlab.loadmat", lambda _: contents)
    assert_array_equal(read(path).runs, [TRUTH])
    assert warning(path, "'recorded' is a datetime")
    del contents["pos"]
    assert refusal(path, "writetable")
    contents.clear()
    long().to_csv(tmp_path / "b.csv", index=False)
    assert refusal([tmp_path / "b.csv", path], "It holds nothing")


def test_mot_ignores_what_is_flagged_and_prefers_the_world(tmp_path):
    path, parked = tmp_path / "gt.txt", "".join(f"{f},9,5,5,2,4,0,3,1\n" for f in range(1, 9))
    path.write_text(lines("{g},{a},{u},{v},2,4,1,1,0.5") + parked)
    assert_allclose(read(path).runs, [TRUTH])
    assert "Left out 8 rows" in " ".join(read(path).notes)
    for box in ("{p},{q},2,4", "-1,-1,-1,-1"):
        path.write_text(lines(f"{{g}},{{a}},{box},1,{{x}},{{y}},0"))
        assert_array_equal(read(path).runs, [TRUTH])


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_sleap_follows_tracks_through_slots_and_takes_corrections(case):
    table = long(id="track", frame="frame_idx", x="head.x", y="head.y").assign(score=0.9)
    predicted = table[:2].assign(**{"head.x": 0.5})
    table.loc[:1, "score"] = np.nan
    rows = pd.concat([predicted, table]).sample(frac=1, random_state=0)
    slots = rows.set_index(["frame_idx", rows.groupby("frame_idx").cumcount()]).unstack()
    slots.columns = [f"inst{slot}.{name}" for name, slot in slots.columns]
    for layout in (rows.rename(columns={"score": "instance.score"}), slots.reset_index()):
        assert_array_equal(read(layout.rename(columns=case)).runs, [TRUTH])


def test_each_video_of_sleap_is_a_run():
    table = long(id="track", frame="frame_idx", x="head.x", y="head.y").assign(instance_score=0.9)
    videos = pd.concat(table.assign(video_path=f"{name}.mp4") for name in "ab")
    assert_array_equal(read(videos).runs, [TRUTH, TRUTH])


def test_trials_of_one_subject_are_never_one_run(tmp_path):
    for n in range(3):
        head = f"Trial name;Trial {n}\nSubject name;Subject 1\nTrial time;X center;Y center\n"
        rows = "".join(f"{f / 25};{x};{y}\n" for f, (x, y) in enumerate(TRUTH[:, n]))
        (tmp_path / f"{n}.txt").write_text(head + rows)
    assert refusal(sorted(tmp_path.iterdir()), "separate trials, of one subject each")


def test_cellprofiler_starts_its_labels_afresh_in_each_group(tmp_path):
    head, body = TEXTS["cellprofiler"].split("\n", 1)
    groups = "".join(body.replace("\n", f",{group}\n") for group in (1, 2))
    (tmp_path / "a.csv").write_text(f"{head},Group_Number\n{groups}")
    assert_array_equal(read(tmp_path / "a.csv").runs, [TRUTH, TRUTH])


def test_what_plain_hdf5_says_of_its_arrays(tmp_path):
    packed, expected = np.round((TRUTH - 40) * 1000).astype(int), TRUTH.copy()
    packed[3, 1], expected[3, 1] = -99_999, np.nan
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["pos"], file["time"], file["box"] = packed, 40 * np.arange(30), [100, 100]
        file["pos"].attrs.update(scale_factor=0.001, add_offset=40, _FillValue=-99_999, units="mm")
        file["time"].attrs["units"] = "milliseconds since 2024-05-01"
    data = read(path)
    assert (data.dt, data.time_unit, data.length_unit) == (0.04, "s", "mm")
    assert_allclose(data.runs, [expected])
    assert warning(path, "'box' was not used")
