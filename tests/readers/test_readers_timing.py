"""Clocks, runs, gaps and jumps."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hetips import ReliabilityWarning, read_trajectories
from hetips.core.support.exceptions import InputError
from hetips.readers import read_observations

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def walk(n_frames=60, n_agents=4, seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.02, (n_frames, n_agents, 2))
    return np.arange(n_agents)[:, None] + steps.cumsum(axis=0)


def table(positions, **stamps):
    frames, agents = np.indices(positions.shape[:2]).reshape(2, -1)
    stamps = stamps or {"time": np.arange(len(positions)) / 10}
    columns = {name: np.asarray(values)[frames] for name, values in stamps.items()}
    x, y = positions.reshape(-1, 2).T
    return pd.DataFrame({"agent": agents, **columns, "x": x, "y": y}).dropna()


def notes(source, **options):
    return " ".join(read_trajectories(source, **options).notes)


@pytest.mark.filterwarnings("error")
def test_a_clean_table_needs_no_remark():
    assert notes(table(walk())) == ""


@pytest.mark.parametrize(("rate", "decimals"), [(28.1, 3), (30, 2), (60, 2), (29.97, 4), (10, 1)])
@pytest.mark.parametrize("dropped", [[], [7], [20, 21, *range(100, 150)]])
def test_rounded_times_are_snapped_and_dropped_frames_are_gaps(rate, decimals, dropped):
    positions = walk(400)
    positions[dropped] = np.nan
    data = read_trajectories(table(positions, time=(np.arange(400) / rate).round(decimals)))
    assert (data.dt, data.times) == (pytest.approx(1 / rate, rel=1e-3), None)
    assert_array_equal(data.runs, [positions])


@pytest.mark.parametrize("extra", [{}, {"frame": np.arange(60)}])
@pytest.mark.parametrize("choices", [np.linspace(0.05, 0.15, 101), [0.05, 0.1, 0.2], [0.1, 0.15]])
def test_uneven_steps_keep_their_lengths(extra, choices):
    times = np.random.default_rng(1).choice(choices, 60).cumsum()
    data = read_trajectories(table(walk(), time=times, **extra))
    assert_allclose(data.times, [times])
    assert_array_equal(data.runs, [walk()])


def test_where_the_time_step_comes_from():
    frames = np.arange(60)
    with pytest.warns(ReliabilityWarning, match="time is in frames"):
        assert read_trajectories(table(walk(), frame=frames)).dt == 1
    assert read_trajectories(table(walk(), frame=5 * frames), dt=0.04).dt == pytest.approx(0.2)
    assert read_trajectories(table(walk(), frame=frames, time=frames / 4)).dt == 0.25
    assert read_trajectories(table(walk(), time=frames), dt=0.04).dt == 0.04
    with pytest.raises(InputError, match="does not advance"):
        read_trajectories(table(walk(), frame=frames, time=frames % 7))


def test_agents_stamped_a_moment_apart_share_a_frame():
    tracks = table(walk())
    tracks["time"] += tracks["agent"] * 0.001
    assert_array_equal(read_trajectories(tracks).runs, [walk()])


def test_runs_of_different_lengths_rates_and_agents():
    first, second = walk(30), walk(20, 3, seed=1)
    tables = [table(first), table(second, time=np.arange(20) / 5).iloc[::-1]]
    in_one = pd.concat([tables[1].assign(trial="day10"), tables[0].assign(trial="day2")])
    for data in (read_trajectories(tables), read_trajectories(in_one)):
        assert_array_equal(data.runs[0], first)
        assert_array_equal(data.runs[1][:, :3], second)
        assert np.isnan(data.runs[1][:, 3]).all()
        assert_allclose(np.diff(data.times[1]), 0.2)
        assert "from 0.1 to 0.2" in " ".join(data.notes) and "uneven" not in " ".join(data.notes)


@pytest.mark.parametrize(
    ("times", "dt", "unit"),
    [
        (np.arange(61), 0.04, "s"),
        (np.arange(61) / 25, 0.04, "s"),
        (np.arange(61) * 40, 0.04, "s"),
        (np.arange(61) / 5, 0.2, ""),
        ((5000 + np.arange(61) / 25).astype(np.float32), 0.04, "s"),
        (np.datetime64("2024-05-01") + np.arange(61) * np.timedelta64(80, "ms"), 0.08, "s"),
        (np.arange(61) * np.timedelta64(2, "h"), 7200, "s"),
    ],
)
def test_an_array_and_a_table_tell_time_alike(tmp_path, times, dt, unit):
    np.savez(tmp_path / "a.npz", pos=walk(), t=np.delete(times, 7), fps=25)
    text = table(walk(), time=np.delete(times, 7)).to_csv(index=False)
    (tmp_path / "a.csv").write_text(f"# fps: 25\n{text}")
    for data in map(read_trajectories, tmp_path.iterdir()):
        assert (data.dt, data.time_unit, data.times) == (dt, unit, None)
        assert_allclose(data.runs, [np.insert(walk(), 7, np.nan, axis=0)])


def test_runs_in_different_units_are_refused():
    tables = [table(walk()).rename(columns={"x": f"x/{u}", "y": f"y/{u}"}) for u in ("m", "cm")]
    with pytest.raises(InputError, match="different units of length"):
        read_trajectories(tables)


def test_a_long_pause_starts_a_new_run():
    with pytest.warns(ReliabilityWarning, match="split into runs"):
        data = read_trajectories(table(walk(), frame=np.r_[:40, 10**7 : 10**7 + 20]), dt=1)
    assert [len(run) for run in data.runs] == [40, 20]


def test_detections_taken_for_agents_are_refused_before_they_fill_memory():
    spots = pd.DataFrame({"id": range(20_000), "frame": range(20_000), "x": 0.5})
    with pytest.raises(InputError, match="limit"):
        read_trajectories(spots)


def test_gaps_are_counted_and_only_short_inner_ones_are_filled():
    line = np.arange(60.0)[:, None, None] * [1, 2] + np.arange(4)[:, None]
    positions = line.copy()
    positions[0, 0] = positions[10:12, 1] = positions[30:33, 2] = np.nan
    with pytest.warns(ReliabilityWarning, match="Skipped 8 of 59 steps"):
        assert_array_equal(read_trajectories(table(positions)).runs, [positions])
    data = read_trajectories(table(positions), interpolate=2)
    positions[10:12, 1] = line[10:12, 1]
    assert_allclose(data.runs, [positions])
    assert "Interpolated 2 positions" in data.notes[0]


def test_losing_most_steps_names_the_option_that_helps():
    positions = walk()
    positions[10:, 3] = np.nan
    with pytest.warns(ReliabilityWarning, match=r"50 of 59.*min_coverage=1.*59 steps of 3 agents"):
        assert "interpolate" not in notes(table(positions))
    assert read_trajectories(table(positions), min_coverage=1).agents == ["0", "1", "2"]
    assert read_trajectories(table(positions), missing="absent").missing == "absent"


def test_jumps_are_reported_by_their_cause():
    swapped = walk()
    swapped[30:, [1, 2]] = swapped[30:, [2, 1]]
    assert "agent '1', 30 frames into the recording. These look like identity" in notes(
        table(swapped)
    )
    assert "runs are joined" in notes(table(np.concatenate([walk(), walk(seed=1) + 1])))


def test_a_periodic_box():
    positions = (np.arange(60)[:, None, None] * 0.125 + np.arange(4)[:, None] + [0, 0.5]) % 5
    assert "periodic box" in notes(table(positions))
    gappy = positions.copy()
    gappy[40, 0] = np.nan
    data = read_trajectories(table(gappy), box=5, interpolate=1)
    assert "jump" not in " ".join(data.notes)
    assert_array_equal(data.box, [5, 5])
    assert_allclose(data.runs[0] % 5, positions)


@pytest.mark.parametrize(
    "option",
    [
        {"dt": 0},
        {"dt": np.nan},
        {"box": [1, 2, 3]},
        {"box": -1},
        {"missing": "fill"},
        {"interpolate": -1},
        {"min_coverage": 90},
    ],
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        read_trajectories(table(walk()), **option)


def test_a_film_of_many_short_tracks_is_never_laid_out():
    track, age = np.indices((20_000, 3)).reshape(2, -1)
    film = pd.DataFrame({"track": track, "frame": track + age, "x": track + age / 7, "y": 1.5})
    data = read_observations(film.assign(kind=np.array(["B", "T"])[track % 2]), "kind", dt=2)
    assert (len(data.agents), data.n_frames.tolist(), data.dt) == (20_000, [20_002], 2)
    assert data.labels[:3] == ["B", "T", "B"]
    assert_array_equal(data.frame, track + age)
    assert_array_equal(data.positions, film[["x", "y"]])
