"""Files that each format's own library writes, with its options varied, give the tracks back."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import mkdtemp

import gpxpy.gpx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.readers.reading import POSES, TRUTH, advice, long, one_of, quick, read, refusal

NAMES = ["ann", "bob", "cat", "zoë"]
START = pd.Timestamp("2024-05-01 12:00")
ELAPSED = pd.to_timedelta(40 * np.arange(30), "ms")
CLOCKS = {
    "dates": START + ELAPSED,
    "dates in ms": (START + ELAPSED).as_unit("ms"),
    "zoned": (START + ELAPSED).tz_localize("Europe/Berlin"),
    "durations": ELAPSED,
    "seconds": pd.Index(np.arange(30) / 25),
}


def table_with(clock, names, index):
    table = long()
    table["time"] = CLOCKS[clock][table.pop("frame")]
    table["id"] = pd.Series(np.take(NAMES, table["id"]), dtype=names)
    if names == "category":
        table["id"] = table["id"].cat.reorder_categories(NAMES[::-1])
    if index != "wide":
        return table.set_index(index) if index else table
    names = [f"{name}_{axis}" for name in NAMES for axis in "xy"]
    return pd.DataFrame(TRUTH.reshape(30, 8), CLOCKS[clock].rename("time"), names)


def assert_truth(data):
    assert (data.agents, data.dt, data.times) == (NAMES, pytest.approx(0.04, rel=1e-8), None)
    assert_allclose(data.runs, [TRUTH])


TABLES = (
    one_of(*CLOCKS),
    one_of(object, "str", "category"),
    one_of(None, "time", "id", ["time", "id"], "wide"),
)


@quick(60)
@given(st.tuples(*TABLES), one_of("fixed", "table"), st.booleans(), one_of(None, 5))
def test_pandas_stores(tmp_path, table, format, apart, level):
    clock, names, index = table
    # pandas cannot write these.
    assume((clock, index, format) != ("zoned", ["time", "id"], "fixed"))
    names = (
        object if names == "category" and (format == "fixed" or index == ["time", "id"]) else names
    )
    more = {"data_columns": True} if apart and format == "table" else {}
    path = tmp_path / "a.h5"
    table_with(clock, names, index).to_hdf(
        path, key="k", mode="w", format=format, complevel=level, **more
    )
    assert_truth(read(path))


@pytest.mark.parametrize("format", ["fixed", "table"])
def test_pandas_stores_of_poses_and_of_unnamed_rows(tmp_path, format):
    columns = pd.MultiIndex.from_product([["net"], NAMES, ["nose", "tail"], ["x", "y"]])
    poses = pd.DataFrame(POSES.reshape(30, -1), columns=columns)
    poses.to_hdf(path := tmp_path / "a.h5", key="k", format=format)
    assert_truth(read(path, dt=0.04))
    table = table_with("seconds", object, None)
    unnamed = pd.concat([table, table[:8].assign(id=np.nan, x=1.5)])
    unnamed.to_hdf(path, key="k", mode="w", format=format)
    assert_truth(read(path))


@pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")
def test_what_a_pandas_store_cannot_give_is_named(tmp_path):
    hours = long().set_index(pd.period_range("2024", periods=120, freq="h", name="time"))
    hours.to_hdf(tmp_path / "b.h5", key="k")
    assert refusal(tmp_path / "b.h5", "periods")
    table = table_with("dates", object, None)
    table.assign(id=[Path(name) for name in table["id"]]).to_hdf(path := tmp_path / "a.h5", key="k")
    assert refusal(path, "'id' hold pickled objects")
    table.to_hdf(path, key="k", mode="w", complib="blosc", complevel=5)
    assert refusal(path, 'complib="zlib"')
    table.to_hdf(path, key="k", mode="w", complib="zlib", complevel=5)
    assert_truth(read(path))


@quick(30)
@given(st.tuples(*TABLES), one_of("snappy", "zstd", None), one_of(7, None))
def test_parquet(tmp_path, table, compression, group):
    table_with(*table).to_parquet(tmp_path / "a.pq", compression=compression, row_group_size=group)
    assert_truth(read(tmp_path / "a.pq"))


@pytest.mark.parametrize("apart", ["id", "frame"])
def test_parquet_in_folders_with_positions_as_records(tmp_path, apart):
    table = long()
    table["pos"], table["outline"] = table[["x", "y"]].to_dict("records"), [[1.0, 2.0]] * len(table)
    table.drop(columns=["x", "y"]).to_parquet(tmp_path / "a.parquet", partition_cols=[apart])
    assert_array_equal(read(tmp_path / "a.parquet").runs, [TRUTH])


@pytest.mark.parametrize("format", ["fixed", "table"])
def test_pandas_stores_under_nested_keys(tmp_path, format):
    long().to_hdf(path := tmp_path / "a.h5", key="day1/tracks", format=format)
    assert_array_equal(read(path).runs, [TRUTH])
    long(-TRUTH).to_hdf(path, key="day2/tracks", format=format)
    assert_array_equal(read(path, **advice(refusal(path, "day2/tracks"))).runs, [TRUTH])
    assert_array_equal(read(path, variable="/day2/tracks").runs, [-TRUTH])


@pytest.mark.parametrize("form", ["{}_{}", "{1}_{0}", "{}.{}"])
def test_agents_named_by_letters(form):
    names = [form.format(agent, axis) for agent in "abcd" for axis in "xy"]
    data = read(pd.DataFrame(TRUTH.reshape(30, -1), columns=names))
    assert data.agents == list("abcd")
    assert_array_equal(data.runs, [TRUTH])


def test_a_source_without_a_frame_is_named():
    blank = pd.DataFrame(np.nan, range(3), ["frame", "x", "y"])
    refusal([long(), blank], r"DataFrame\[2\]: no row has a frame or a time")


def test_feather_and_an_unnamed_index_of_dates(tmp_path):
    table_with("dates", "category", None).to_feather(tmp_path / "a.feather")
    assert_truth(read(tmp_path / "a.feather"))
    assert_truth(read(table_with("durations", object, "wide").rename_axis(None)))


PACKINGS = [
    {},
    {"dtype": "int32", "scale_factor": 0.001, "add_offset": 40.0, "_FillValue": -(2**31) + 1},
    {"dtype": "int32", "scale_factor": -0.0005, "missing_value": 7, "_FillValue": 7},
    {"_FillValue": -999.5},
]


@quick(40)
@given(
    one_of("h5netcdf", "scipy", None),
    one_of("dates", "durations", "seconds"),
    one_of(*PACKINGS),
    st.permutations(["time", "individuals", "keypoints", "space"]),
    one_of(["x", "y"], ["Y", "X"]),
)
def test_movement_datasets(tmp_path, engine, clock, packing, order, space):
    poses, expected = POSES.copy(), TRUTH.copy()
    poses[3, 1] = expected[3, 1] = np.nan
    coords = dict(time=CLOCKS[clock], individuals=NAMES, keypoints=["nose", "tail"], space=space)
    position = xr.DataArray(poses[..., np.argsort(space)], coords, attrs={"units": "mm"})
    source = xr.Dataset({"position": position.transpose(*order)}, attrs={"time_unit": "seconds"})
    if engine:
        path = Path(mkdtemp(dir=tmp_path)) / "a.nc"
        source.to_netcdf(path, engine=engine, encoding={"position": packing})
    data = read(path if engine else source)
    assert (data.agents, data.time_unit, data.length_unit) == (NAMES, "s", "mm")
    assert data.dt == pytest.approx(0.04)
    assert_allclose(data.runs, [expected])
    assert_allclose(read(source, bodypart="tail").runs, [poses[:, :, 1]])


def test_a_dataset_counts_frames_at_its_rate_and_keeps_to_its_valid_range():
    coords = {"time": np.arange(30), "individuals": NAMES, "space": ["x", "y"]}
    position, expected = xr.DataArray(TRUTH.copy(), coords, attrs={"valid_min": 0}), TRUTH.copy()
    position[3, 1], position[5, 2], expected[[3, 5], [1, 2]] = -5, 9.96921e36, np.nan
    data = read(xr.Dataset({"position": position}, attrs={"fps": 25}))
    assert (data.dt, data.time_unit) == (0.04, "s")
    assert_array_equal(data.runs, [expected])
    times = CLOCKS["dates"].where(np.arange(30) != 4)
    assert refusal(position.assign_coords(time=times), "frame 4: a position has no time")


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf_with_a_variable_for_each_axis_or_unknown_dimensions(tmp_path, engine):
    dims, times = ("trajectory", "obs"), np.tile(CLOCKS["dates"], (4, 1))
    variables = {a: (dims, TRUTH[..., n].T, {"units": "km"}) for n, a in enumerate("xy")}
    dataset = xr.Dataset(variables | {"time": (dims, times)}, {"trajectory": NAMES})
    dataset.to_netcdf(tmp_path / "a.nc", engine=engine)
    assert_truth(data := read(tmp_path / "a.nc"))
    assert data.length_unit == "km"
    plain = xr.Dataset({"pos": (("a", "b", "c"), TRUTH), "t": ("a", CLOCKS["dates"])})
    plain.to_netcdf(tmp_path / "b.nc", engine=engine, encoding={"pos": PACKINGS[1]})
    data = read(tmp_path / "b.nc")
    assert data.dt == 0.04
    assert_allclose(data.runs, [TRUTH])


@pytest.mark.parametrize(
    ("units", "dt"),
    [
        ("seconds", 0.5),
        ("Milliseconds", 0.0005),
        ("minutes since the start", 30),
        ("days since 1-1-1", 43_200),
        ("d since 2024-05-01", 43_200),
        ("hrs since 2024-05-01", 1800),
        ("Seconds since 2024-05-01", 0.5),
        ("ms since 2024-05-01", 0.0005),
        ("usec since 2024-05-01", 5e-7),
    ],
)
def test_netcdf_with_any_name_and_calendar_beside_a_group(tmp_path, units, dt):
    time = ("time", np.arange(30) / 2, {"units": units, "calendar": "noleap"})
    coords = {"time": time, "individuals": NAMES, "space": ["y", "x"]}
    dataset = xr.Dataset({"pos": (list(coords), TRUTH[..., ::-1]), "box": 100}, coords)
    dataset.to_netcdf(path := tmp_path / "a.nc", engine="h5netcdf")
    xr.Dataset({"age": 3}).to_netcdf(path, "a", group="meta", engine="h5netcdf")
    data = read(path)
    assert (data.agents, data.dt, data.time_unit) == (NAMES, dt, "s")
    assert_array_equal(data.runs, [TRUTH])
    assert "'box' was not used" in " ".join(data.notes)


@pytest.mark.parametrize(
    "link",
    [
        ("track", [30] * 4, {"sample_dimension": "obs"}),
        ("obs", np.arange(4).repeat(30), {"instance_dimension": "track"}),
    ],
)
def test_ragged_netcdf(tmp_path, link):
    columns = {"x": TRUTH[..., 0], "y": TRUTH[..., 1], "time": np.c_[[CLOCKS["dates"]] * 4].T}
    variables = {name: ("obs", values.T.ravel()) for name, values in columns.items()}
    variables |= {"link": link, "who": ("track", NAMES, {"cf_role": "trajectory_id"})}
    xr.Dataset(variables).to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    assert_truth(read(tmp_path / "a.nc"))


def saved(path, rows, **strays):
    book = openpyxl.Workbook()
    for row in [list(rows), *rows.itertuples(index=False)]:
        book.active.append(row)
    for place, value in strays.items():
        book.active[place] = value
    book.save(path)
    return path


@quick(24)
@given(one_of(0, 14, 24, 47), one_of("[h]:mm:ss", "h:mm:ss"), st.booleans(), st.booleans())
def test_workbooks_of_durations(tmp_path, first, format, as_dates, from_1904):
    book, table = openpyxl.Workbook(), long()
    book.epoch = datetime(1904, 1, 1) if from_1904 else book.epoch
    book.active.append(["id", "time", "x", "y"])
    for row, (agent, frame, x, y) in enumerate(table.itertuples(index=False), start=2):
        book.active.append([agent, (first + frame) / 24 + 45_000 * as_dates, x, y])
        book.active.cell(row, 2).number_format = format
    book.save(tmp_path / "a.xlsx")
    data = read(tmp_path / "a.xlsx")
    assert (data.dt, data.time_unit) == (3600, "s")
    assert_array_equal(data.runs, [TRUTH])


@pytest.mark.parametrize("place", ["XFD1", "XFD7", "F7", "C5000", "ZZ5000"])
@pytest.mark.parametrize("value", ["see notes", 3.5])
def test_a_stray_cell_is_no_part_of_the_table(tmp_path, place, value):
    assert_array_equal(read(saved(tmp_path / "a.xlsx", long(), **{place: value})).runs, [TRUTH])


def test_rows_of_data_after_blank_ones_are_no_strays(tmp_path):
    last = dict(zip(("A200", "B200", "C200", "D200"), long().iloc[-1], strict=True))
    assert_array_equal(read(saved(tmp_path / "a.xlsx", long()[:-1], **last)).runs, [TRUTH])


def gpx(path, tracks, version="1.1"):
    """Tracks by name, each with its offset to the north and its seconds, or None for no times."""
    file = gpxpy.gpx.GPX()
    for name, north, seconds in tracks:
        file.tracks.append(track := gpxpy.gpx.GPXTrack(name))
        for half in np.split(np.arange(6), 2):
            track.segments.append(segment := gpxpy.gpx.GPXTrackSegment())
            for k in half.tolist():
                time = seconds and datetime(2024, 5, 1, tzinfo=UTC) + timedelta(0, seconds + 5 * k)
                point = gpxpy.gpx.GPXTrackPoint(north / 1e3 + k / 1e4, 8, elevation=k, time=time)
                segment.points.append(point)
    path.write_text(file.to_xml(version), "utf-8")
    return path


@pytest.mark.parametrize("version", ["1.0", "1.1"])
@pytest.mark.parametrize("seconds", [60, None])
@pytest.mark.parametrize("files", [[[0, 1, 2, 3]], [[0, 2], [1, 3]], [[0], [1], [2], [3]]])
def test_gpx_tracks_at_one_time_are_agents(tmp_path, version, seconds, files):
    paths = [
        gpx(tmp_path / f"{NAMES[each[0]]}.gpx", [(NAMES[a], a, seconds) for a in each], version)
        for each in files
    ]
    data = read(paths, dt=None if seconds else 5)
    assert (data.agents, data.dt) == (NAMES, 5)
    assert_allclose(np.diff(data.runs[0], axis=1), np.tile([0, 110.574], (6, 3, 1)), atol=0.01)


def test_gpx_tracks_in_turn_are_one_logger(tmp_path):
    days = [[("am", n, 60), ("pm", n + 0.6, 90)] for n in range(2)]
    data = read([gpx(tmp_path / f"{NAMES[n]}.gpx", each) for n, each in enumerate(days)])
    assert (data.agents, data.runs[0].shape) == (NAMES[:2], (12, 2, 2))


def test_gpx_tracks_that_overlap_a_little_are_agents(tmp_path):
    path = gpx(tmp_path / "a.gpx", [(NAMES[n], n, 60 + 20 * n) for n in range(4)])
    assert read(path, missing="absent").agents == NAMES


def test_categories_of_dates_and_long_ids_beside_a_gap(tmp_path):
    table = table_with("dates", object, None).astype({"time": "category"})
    table.to_hdf(tmp_path / "a.h5", key="k", format="table")
    assert_truth(read(tmp_path / "a.h5"))
    columns = long().to_dict("list")
    columns["id"] = [None, *(2**60 + agent for agent in columns["id"][1:])]
    pyarrow.parquet.write_table(pyarrow.table(columns), tmp_path / "a.parquet")
    assert read(tmp_path / "a.parquet").agents == [str(2**60 + agent) for agent in range(4)]


def test_longitude_and_latitude_in_radians():
    degrees = TRUTH / 1e5 + [10, 60]
    radians = long(np.radians(degrees), x="lon (rad)", y="lat (rad)")
    assert_allclose(read(radians).runs, read(long(degrees, x="lon", y="lat")).runs, atol=1e-6)
