"""A file for each agent, dates and midnight, and positions on the globe."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.readers.reading import TRUTH, advice, long, read, refusal, warning


def timed(start="2024-05-01 23:59:45", step="1s", **formats):
    table = long()
    moments = pd.Timestamp(start) + table.pop("frame") * pd.Timedelta(step)
    return table.assign(**{name: moments.dt.strftime(form) for name, form in formats.items()})


def files(folder, table, keep_id=False):
    folder.mkdir(exist_ok=True)
    for agent, rows in table.groupby("id"):
        rows.drop(columns=[] if keep_id else "id").to_csv(folder / f"tag{agent}.csv", index=False)
    return sorted(folder.iterdir())


WRITTEN = [
    {"date": "%Y-%m-%d", "time": "%H:%M:%S"},
    {"Date": "%d %b %Y", "Time": "%I:%M:%S %p"},
    {"date": "%Y%m%d", "time": "%H:%M:%S"},
    {"timestamp": "%Y-%m-%dT%H:%M:%SZ"},
    {"time": "%H:%M:%S"},
]


@pytest.mark.parametrize("formats", WRITTEN)
@pytest.mark.parametrize(("step", "seconds"), [("1s", 1), ("5h", 18_000)])
def test_dates_and_midnight(formats, step, seconds):
    data = read(timed(step=step, **formats))
    assert (data.dt, data.time_unit) == (seconds, "s")
    assert_array_equal(data.runs, [TRUTH])


@pytest.mark.parametrize("formats", WRITTEN)
def test_loggers_that_start_late_and_drop_fixes(tmp_path, formats):
    expected = TRUTH.copy()
    expected[:20, 1] = expected[7, 2] = np.nan
    data = read(files(tmp_path, timed(**formats)[np.isfinite(expected[..., 0]).ravel()]))
    assert data.agents == ["tag0", "tag1", "tag2", "tag3"]
    assert_array_equal(data.runs, [expected])


def test_time_zones(tmp_path):
    here, there = timed(time="%FT%TZ"), timed("2024-05-02 01:59:45", time="%FT%T+02:00")
    assert_array_equal(read(files(tmp_path, here.where(here["id"] < 2, there))).runs, [TRUTH])
    assert warning(files(tmp_path, here.where(here["id"] < 2, timed(time="%F %T"))), "time zone")


def test_hours_and_minutes_name_the_other_reading():
    table = timed("2024-05-01 09:00", "15min", time="%H:%M")
    assert read(table).dt == 900
    assert read(table, **advice(warning(table, "hours and minutes"))).dt == 15
    assert read(timed("2024-05-01", "15s", time="%M:%S")).dt == 15


def test_days_beside_plain_times():
    table = pd.concat(long(TRUTH + n).assign(date=f"2024-05-0{n + 1}") for n in range(2))
    table["time"] = np.r_[table.pop("frame")] / 10 + np.repeat([0, 3], 120)
    assert len(read(table, **advice(warning(table, "dates in 'date' were not used"))).runs) == 2


def test_loggers_out_of_step_are_interpolated():
    clocks = [np.arange(20.0), np.delete(np.arange(20) + 0.4, 9), np.arange(0, 20, 0.2)]
    loggers = [pd.DataFrame({"t": t, "x": 2 * t + n, "y": 5.0 * n}) for n, t in enumerate(clocks)]
    assert warning(loggers, "interpolated onto one clock")
    data = read(loggers)
    offsets = data.runs[0][..., 0] - data.runs[0][:, 2:, 0]
    whole = np.isfinite(offsets).all(axis=1)
    assert (data.dt, whole.sum()) == (1, 18)
    assert_allclose(offsets[whole] - [-2, -1, 0], 0, atol=1e-9)


def test_names_and_runs_of_single_files(tmp_path):
    first, second = (files(tmp_path / f"day{n}", long(TRUTH + n), keep_id=True) for n in (1, 2))
    assert read(first).agents == list("0123")
    assert_allclose(read(second + first).runs, [TRUTH + 1, TRUTH + 2])
    moved = second[0].rename(tmp_path / "day1" / "again.csv")
    assert refusal([*first, moved], "own folder")
    assert refusal(first[0], "pass them all")
    for path in first:
        pd.read_csv(path).assign(id=1).to_csv(path, index=False)
    assert warning(first, "named after their files")
    assert_allclose(read(first).runs, [TRUTH + 1])


@pytest.mark.parametrize(
    "names",
    [("lon", "lat"), ("location-long", "location-lat"), ("Longitude (deg)", "GPS_Latitude")],
)
@pytest.mark.parametrize("meridian", [10, 179.9997])
def test_degrees_become_metres(names, meridian):
    # The lengths of a degree at latitude 60 on WGS 84, from published tables.
    degrees = TRUTH / [55_800, 111_412] + [meridian, 60]
    degrees[..., 0] = (degrees[..., 0] + 180) % 360 - 180
    degrees[4, 0] = 0
    data = read(long(degrees, x=names[0], y=names[1]))
    assert data.length_unit == "m"
    assert np.isnan(data.runs[0][4, 0]).all()
    assert_allclose(data.runs[0][5:] - data.runs[0][0, 0], TRUTH[5:] - TRUTH[0, 0], atol=0.01)


def test_degrees_under_other_names_and_out_of_range():
    table = long(TRUTH / 1e5 + [10, 60])
    assert read(table, **advice(warning(table, "look like degrees"))).length_unit == "m"
    assert refusal(long(100 * TRUTH, x="lon", y="lat"), "out of range")
    stored = long((TRUTH / 3e5 + [140, 60]).astype(np.float32), x="lon", y="lat")
    assert warning(stored, r"rounded to 0\.8\d* m")


def test_a_column_for_each_piece_of_the_time():
    pieces = {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H", "minute": "%M"}
    data = read(timed("2024-04-30 22:00", "15min", **pieces))
    assert data.dt == 900
    assert_array_equal(data.runs, [TRUTH])


@pytest.mark.parametrize("dt", [None, 0.5])
def test_loggers_that_count_their_own_frames_go_by_their_times(dt):
    loggers = [rows.eval("t = frame / 2 + id") for _, rows in long().groupby("id")]
    assert_array_equal(read(loggers, dt=dt).runs[0][6:, 3], TRUTH[:, 3])
    assert warning([rows.eval("t = t + 50 * id") for rows in loggers], "ever seen at once")
