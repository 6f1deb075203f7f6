"""Tables with two plausible readings: the right one is taken, or the advice leads to it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.readers.reading import POSES, TRUTH, advice, long, read, refusal, warning


def wide(template, parts=("nose", "tail"), poses=POSES):
    names = [template.format(a=a + 1, p=p, c=c) for a in range(4) for p in parts for c in "xy"]
    return pd.DataFrame(poses.reshape(30, -1), columns=names)


@pytest.mark.parametrize("template", ["mouse{a}_{p}_{c}", "{p}_{a}_{c}", "{c}.rat {a}.{p}"])
def test_wide_body_parts_are_grouped_by_animal(template):
    assert_allclose(read(wide(template)).runs, [TRUTH])
    assert_allclose(read(wide(template), bodypart="nose").runs, [POSES[:, :, 0]])
    (note,) = [note for note in read(wide(template)).notes if "If each is an agent" in note]
    assert len(read(wide(template), **advice(note)).agents) == 8


def test_unknown_part_names_are_judged_by_the_data():
    assert warning(wide("f{a}_{p}_{c}", ("bow", "stern")), "body parts of the agents")
    apart = POSES + np.array([[0, 0], [40, 40]])
    assert len(read(wide("team{a}_{p}_{c}", ("ann", "bob"), apart)).agents) == 8
    assert len(read(wide("team{a}_{p}_{c}", "12")).agents) == 8


def test_one_animal_is_not_several_agents():
    one = pd.DataFrame(POSES[:, 0].reshape(30, 4), columns=["nose_x", "nose_y", "tail_x", "tail_y"])
    assert read(one, **advice(refusal(one, "one animal"))).agents == ["nose", "tail"]
    assert_allclose(read([one, one + 9]).runs[0][:, 1], TRUTH[:, 0] + 9)


@pytest.mark.parametrize(
    ("other", "right", "scale"),
    [
        ("{}_img", "{}_real", 50),
        ("{}_a", "{}_b", 50),
        ("raw_{}", "smooth_{}", 1),
        ("{}_px", "{}_m", 9),
    ],
)
def test_two_systems_of_coordinates_are_a_question(other, right, scale):
    table = long(TRUTH * scale + 0.01, x=other.format("x"), y=other.format("y"))
    table[[right.format("x"), right.format("y")]] = TRUTH.reshape(-1, 2)
    message = refusal(table, "several sets of coordinates|same coordinate")
    assert_array_equal(read(table, **advice(message, -1)).runs, [TRUTH])


def test_a_row_for_each_body_part_with_confidence():
    table = pd.concat(long(POSES[:, :, n]).assign(node=p) for n, p in enumerate(["nose", "tail"]))
    table["score"] = np.where(table["frame"] == 3, 0.1, 0.9)
    assert_allclose(read(table).runs, [TRUTH])
    (note,) = [note for note in read(table).notes if "little confidence" in note]
    assert np.flatnonzero(np.isnan(read(table, **advice(note)).runs[0][:, 0, 0])).tolist() == [3]
    table = table.rename(columns={"node": "Punkt", "score": "Güte"})
    parts = advice(refusal(table, "duplicate"), 1, "Punkt")
    assert_allclose(read(table, **parts, bodypart="tail").runs, [POSES[:, :, 1]])
    scored = advice(refusal(table, "no confidences", **parts, min_confidence=0.5), 1, "Güte")
    data = read(table, columns=parts["columns"] | scored["columns"], min_confidence=0.5)
    assert np.isnan(data.runs[0][3]).all()


def test_a_part_named_center_is_a_part():
    table = long(x="center.x", y="center.y").assign(**{"center.score": 1.0})
    table[["nose.x", "nose.y"]] = TRUTH.reshape(-1, 2) + 2
    assert_allclose(read(table).runs, [TRUTH + 1])
    assert_allclose(read(table, bodypart="center").runs, [TRUTH])


@pytest.mark.parametrize("mark", ["ø", "None", "-1"])
@pytest.mark.parametrize("frames", [range(6), [0, 0, 0, 1, 1, 1]])
def test_no_track_is_no_agent(mark, frames):
    x, y = np.random.default_rng(0).uniform(0, 80, (2, 6))
    table = pd.concat([long(), pd.DataFrame({"id": mark, "frame": frames, "x": x, "y": y})])
    assert warning(table, "Left out 6 rows")
    assert_array_equal(read(table).runs, [TRUTH])


def test_an_agent_numbered_minus_one_stays():
    assert read(long().eval("id = id - 1")).agents == ["0", "1", "2", "-1"]


def test_duplicates_by_their_cause():
    branch = long(TRUTH + 3).query("id == 0 and frame >= 20")
    split = pd.concat([long(), branch])
    run = read(split, **advice(refusal(split, "track splits"))).runs[0]
    assert np.isnan(run[20:, 0]).all()
    assert_array_equal(run[:20], TRUTH[:20])
    copied = pd.concat([long(), long()[:5]])
    assert_array_equal(read(copied, **advice(refusal(copied, "are equal"))).runs, [TRUTH])
    two = pd.concat([long().assign(Tag=1), long(TRUTH + 1).assign(Tag=2)])
    assert len(read(two, **advice(refusal(two, "several runs"), 0, "Tag")).runs) == 2


@pytest.mark.parametrize("code", [0, -1, -9999])
def test_codes_for_a_lost_agent_are_gaps(code):
    coded, gappy = TRUTH.copy(), TRUTH.copy()
    coded[5:8, 1], gappy[5:8, 1] = code, np.nan
    assert warning(long(coded), "3 positions at exactly")
    assert_array_equal(read(long(coded)).runs, [gappy])
    poses = POSES.copy()
    poses[5:8, 1, 0] = code
    assert_allclose(read(wide("m{a}_{p}_{c}", poses=poses)).runs, [gappy])


def test_an_agent_may_start_at_the_origin():
    assert_array_equal(read(long(TRUTH - TRUTH[0, 0])).runs, [TRUTH - TRUTH[0, 0]])


def test_held_positions_and_repeated_frames():
    held, gappy = TRUTH.copy(), TRUTH.copy()
    held[10:18, 1], gappy[10:18, 1] = held[9, 1], np.nan
    assert "swap" not in " ".join(read(long(held)).notes)
    assert_array_equal(read(long(held), **advice(warning(long(held), "held"))).runs, [gappy])
    repeated = TRUTH.copy()
    repeated[5:-1:6] = repeated[4:-2:6]
    run = read(long(repeated), **advice(warning(long(repeated), "In 4 frames"))).runs[0]
    assert np.flatnonzero(np.isnan(run).all(axis=(1, 2))).tolist() == [5, 11, 17, 23]


@pytest.mark.parametrize("n_agents", [3, 40])
def test_numbers_that_are_new_in_each_frame(n_agents):
    rng = np.random.default_rng(0)
    walk = rng.uniform(0, 100, (n_agents, 2)) + rng.normal(0, 0.2, (30, n_agents, 2)).cumsum(axis=0)
    table = long(walk, id="lasting")
    table["object"] = np.concatenate([rng.permutation(n_agents) for _ in walk])
    data = read(table, **advice(warning(table, "Identities jump"), 0, "lasting"), dt=1)
    assert_array_equal(data.runs, [walk])
    assert not [note for note in data.notes if "jump" in note]


@pytest.mark.parametrize("order", [["id", "frame", "x", "y"], ["frame", "id", "x", "y"]])
def test_the_order_of_columns_without_a_header(tmp_path, order):
    long()[order].to_csv(tmp_path / "a.txt", sep="\t", header=False, index=False)
    assert_array_equal(read(tmp_path / "a.txt").runs, [TRUTH])


def test_an_unclear_table_without_a_header(tmp_path):
    table = long()[["frame", "id", "x", "y"]].assign(a=5, b=6, c=7)
    table.to_csv(path := tmp_path / "a.txt", header=False, index=False)
    assert_array_equal(read(path, **advice(refusal(path, "no header"))).runs, [TRUTH])


def test_the_example_for_a_table_without_a_header_skips_a_column_of_zeros(tmp_path):
    table = long().assign(zero=0, vx=0.3)[["frame", "id", "x", "zero", "y", "vx"]]
    for each in (table, table.assign(id="p" + table["id"].astype(str)).iloc[:, [1, 0, 2, 3, 4]]):
        each.to_csv(path := tmp_path / "a.txt", sep=" ", header=False, index=False)
        assert_array_equal(read(path, **advice(refusal(path, "no header"))).runs, [TRUTH])


def test_a_fifth_column_is_a_question_only_if_it_moves(tmp_path):
    long().eval("z = 2 * x").to_csv(path := tmp_path / "a.csv", header=False, index=False)
    message = refusal(path, "third coordinate")
    assert_allclose(read(path, **advice(message)).runs[0][..., 2], 2 * TRUTH[..., 0])
    assert_array_equal(read(path, **advice(message, 1)).runs, [TRUTH])
    long().eval("height = 170 + id").to_csv(path, header=False, index=False)
    assert_array_equal(read(path).runs, [TRUTH])


def test_a_row_without_a_position_is_no_duplicate():
    assert_array_equal(read(pd.concat([long()[["id", "frame"]], long()])).runs, [TRUTH])


def test_columns_that_only_sound_like_their_role():
    steps = long(frame="time").eval("step = x / 7").eval("time = 60 * time")
    assert read(steps).dt == 60
    own_count = long().eval("time = (frame + 10 * id) / 5")
    assert read(own_count).runs[0].shape == (60, 4, 2)
    counted = long(frame="Time").eval("Time = Time + 1")
    assert read(counted, **advice(warning(counted, "may count frames"))).dt == 0.04
    assert refusal(long().assign(x=-1, y=-1), r"Every position is \(-1, -1\)")


def test_a_z_that_only_the_ball_has():
    table = long()
    table["z"] = table["x"].where(table["id"] == 0)
    assert_array_equal(read(table).runs, [TRUTH])


@pytest.mark.parametrize(
    "preamble",
    [
        "# PeTrack project: hall_50fps.pet\n# framerate: 25 fps\n",
        "# file: hall 50 fps.avi\n# filmed at 25 fps\n",
        "# framerate: 25 fps\n" + "".join(f"# {n}|\n" for n in range(400)) + "# ",
    ],
)
def test_the_frame_rate_is_not_taken_from_a_name(tmp_path, preamble):
    (tmp_path / "a.txt").write_text(preamble + long().to_csv(sep=" ", index=False))
    assert read(tmp_path / "a.txt").dt == pytest.approx(0.04)


def test_two_frame_rates_are_a_question(tmp_path):
    (path := tmp_path / "a.txt").write_text("# fps: 25\n# fps: 50\n" + long().to_csv(index=False))
    assert read(path, **advice(refusal(path, "25 and 50"))).dt == 0.04


def test_a_heading_is_not_averaged_with_a_head():
    table = long(x="head_x", y="head_y").assign(dir_x=0.6, dir_y=0.8)
    assert_array_equal(read(table, **advice(refusal(table, "several sets"))).runs, [TRUTH])


def test_agents_and_frames_the_wrong_way_round():
    assert warning(long(id="frame", frame="id"), "swapped")


def test_a_part_that_is_seldom_seen_does_not_cost_the_other_frames():
    poses = POSES.copy()
    poses[2:, :, 1] = np.nan
    assert_allclose(read(wide("m{a}_{p}_{c}", poses=poses)).runs, [POSES[:, :, 0]])


def test_versions_of_a_position_in_a_wide_table():
    table = wide("fish{a}_{p}_{c}", ("raw", "smooth"))
    assert_array_equal(read(table, **advice(refusal(table, "several"), 1)).runs, [POSES[:, :, 1]])
    table = long(TRUTH * 50).assign(x_real=TRUTH[..., 0].ravel(), y_real=TRUTH[..., 1].ravel())
    (note,) = [note for note in read(table).notes if "other coordinates" in note]
    assert_array_equal(read(table, **advice(note)).runs, [TRUTH])


@pytest.mark.parametrize("spelling", ["Ann", "ann.", "ａｎｎ"])
def test_one_name_in_two_spellings_is_pointed_out(spelling):
    table = long().assign(id=["ann", "bob", "cat", "dan"] * 30)
    assert warning(table.assign(id=table["id"].mask(table.index == 40, spelling)), "spell its name")
    assert "spell" not in " ".join(read(table.replace("bob", spelling)).notes)


def test_an_agent_with_half_a_position_is_not_lost_in_silence():
    names = [f"{agent}_{axis}" for agent in ("ann", "bob", "cat", "dan") for axis in "xy"]
    table = pd.DataFrame(TRUTH.reshape(30, 8), columns=names).drop(columns="bob_y")
    assert warning(table, "Left out 'bob_x'")
