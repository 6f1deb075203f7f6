"""The files of particle simulations, with their boxes, steps and units."""

import re
import struct

import ase.io
import chemfiles
import gsd.hoomd
import numpy as np
import pytest
import xarray as xr
from ase.cli.main import main as ase_command
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from hetips.readers import read_observations
from tests.readers.reading import advice, one_of, quick, read, refusal, warning

_rng = np.random.default_rng(0)
SHARES = _rng.uniform(0.2, 0.8, (4, 3)) + _rng.normal(0, 0.005, (12, 4, 3)).cumsum(axis=0)
SIDES, ORIGIN = np.array([10.0, 11, 12]), np.array([-5, 2, 0.5])
POINTS = SHARES * SIDES
FLAGS = st.tuples(*[st.booleans()] * 3)


def assert_box(data, periodic):
    """Between walls, no way round is shorter."""
    assert (data.box is not None) == any(periodic)
    for axis, wraps in enumerate(periodic * any(periodic)):
        extent = np.ptp(data.runs[0][4:, :, axis])
        assert (
            data.box[axis] == pytest.approx(SIDES[axis]) if wraps else data.box[axis] > 2 * extent
        )


def dump(frame, endings=("",) * 3, periodic=(True,) * 3, tilt=(0, 0, 0), general=False):
    """A frame of a LAMMPS dump, and its true positions. The bounds are the corners' extremes."""
    edges = np.diag(SIDES)
    edges[[1, 2, 2], [0, 0, 1]] = tilt
    points, corners = ORIGIN + SHARES[frame] @ edges, ORIGIN + [*np.ndindex(2, 2, 2)] @ edges
    style, box = "", np.c_[corners.min(axis=0), corners.max(axis=0)]
    if general or any(tilt):
        style, box = (
            ("abc origin", np.c_[edges, ORIGIN]) if general else ("xy xz yz", np.c_[box, tilt])
        )
    columns = np.where(["s" in ending for ending in endings], SHARES[frame], points)
    lines = [
        f"ITEM: TIMESTEP\n{100 * frame}\nITEM: NUMBER OF ATOMS\n4",
        f"ITEM: BOX BOUNDS {style} " + " ".join("pp" if wraps else "fs" for wraps in periodic),
        *(" ".join(map(str, row)) for row in box),
        "ITEM: ATOMS id type " + " ".join(map(str.__add__, "xyz", endings)),
        *(f"{n + 1} 1 " + " ".join(map(str, columns[n])) for n in np.roll(range(4), frame)),
    ]
    return "\n".join(lines) + "\n", points


@quick(40)
@given(st.tuples(*[one_of("", "u", "s", "su")] * 3), FLAGS, st.booleans())
def test_lammps_columns_and_walls(tmp_path, endings, periodic, general):
    texts, points = zip(
        *(dump(f, endings, periodic, general=general) for f in range(12)), strict=True
    )
    (tmp_path / "a").write_text("".join(texts))
    data = read(tmp_path / "a")
    assert data.dt == 100
    assert_allclose(data.runs, [points])
    assert_box(data, periodic)


@quick(20)
@given(st.tuples(*[one_of(-3, 1, 4)] * 3), one_of("", "s"), st.booleans())
def test_lammps_tilts(tmp_path, tilt, ending, general):
    frames = [dump(f, [ending] * 3, [False] * 3, tilt, general) for f in range(12)]
    (path := tmp_path / "a").write_text(text := "".join(text for text, _ in frames))
    assert_allclose(read(path).runs, [[points for _, points in frames]])
    path.write_text(text.replace("fs", "pp"))
    assert_allclose(read(path, **advice(refusal(path, "tilted"))).runs[0][0], frames[0][1])


def test_lammps_units_times_and_what_is_not_understood(tmp_path):
    def saved(text):
        (tmp_path / "a").write_text(text)
        return tmp_path / "a"

    text = "".join(f"ITEM: TIME\n{f / 2}\n{dump(f)[0]}" for f in range(12))
    data = read(saved(f"ITEM: UNITS\nreal\n{text}"))
    assert (data.dt, data.time_unit, data.length_unit) == (0.5, "fs", "Å")
    assert warning(saved(text.replace(" pp", "")), "whether its box is periodic")
    assert refusal(saved(text.replace("ITEM: ATOMS", "ITEM: ENTRIES")), "ENTRIES")
    assert refusal(saved(text.replace("id type", "mol type")), "each atom's id")
    assert refusal(saved(text.replace("x y z", "y x z", 1)), "columns change")
    upright = saved(text.replace("x y z", "x q z"))
    assert read(upright, **advice(refusal(upright, "the y"), 0, "z")).runs[0].shape == (12, 4, 2)
    mixed = dump(0, ["s", "", ""], [False] * 3, (1, 0, 0))[0]
    assert refusal(saved(mixed), "only some axes are scaled")


def test_a_file_for_each_frame_and_a_folder_for_each_run(tmp_path):
    for run, frame in np.ndindex(2, 12):
        (folder := tmp_path / f"run{run}").mkdir(exist_ok=True)
        (folder / f"dump.{100 * frame}").write_text(dump(frame, periodic=(True, False, True))[0])
        ase.io.write(folder / f"frame_{frame}.xyz", ase.Atoms("Ar4", POINTS[frame]))
    data = read(sorted(tmp_path.glob("*/dump*")))
    assert data.dt == 100
    assert_allclose(data.runs, [POINTS + ORIGIN] * 2)
    assert_box(data, (True, False, True))
    assert_allclose(read(sorted(tmp_path.glob("*/*.xyz"))).runs, [POINTS] * 2, atol=1e-7)


@quick(30)
@given(FLAGS, one_of("Time", "step", None), one_of("ase", "brackets", "braces"), st.booleans())
def test_extended_xyz(tmp_path, periodic, stamp, style, numbered):
    frames = [ase.Atoms("NaArArNa", points, cell=SIDES, pbc=periodic) for points in POINTS]
    for k, atoms in enumerate(frames):
        atoms.info = {"note": "a time=3"} | ({stamp: 5 * k} if stamp else {})
        atoms.set_momenta(-atoms.positions)
        atoms.arrays |= {"id": np.arange(4) + 1} if numbered else {}
    kept = [atoms[::-1] if numbered and k % 2 else atoms for k, atoms in enumerate(frames)]
    ase.io.write(path := tmp_path / "a.xyz", kept[:3] + kept[3 + bool(stamp) :])

    def restyled(match):
        items = match[2].split()
        nested = str(np.reshape(items, (3, -1)).tolist() if items[3:] else items).replace("'", "")
        return f"{match[1]}=" + {"ase": f'"{match[2]}"', "braces": f"{{{match[2]}}}"}.get(
            style, nested
        )

    path.write_text(re.sub(r'(Lattice|pbc)="(.*?)"', restyled, path.read_text()))
    data, expected = read(path), POINTS.copy()
    expected[3 : 3 + bool(stamp)] = np.nan
    assert data.dt == (5 if stamp else 1)
    assert_allclose(data.runs, [expected], atol=1e-7)
    assert_box(data, periodic)


@pytest.mark.parametrize(
    ("comment", "atom", "dt"),
    [
        (" Atoms. Timestep: {}00", "1 {}", 100),
        (" i = {0}, time = {0}.0, E = -3.2", "Ar {}", 1),
        ("time = {0}.5 fs", "Ar {}", 1),
        ("Time={0}0.0fs", "Ar {}", 10),
        ("frame={0}0", "Ar {}", 10),
        ("timestep=0.5", "{}", 1),
        ("timestep=0.5 step={}0", "6.0e0 {}", 10),
        ("", "{} 0.1 0.2 0.3", 1),
        ("Properties=pos:R:3:Z:I:1", "{} 18", 1),
    ],
)
def test_plain_xyz(tmp_path, comment, atom, dt):
    rows = ["".join(atom.format(" ".join(map(str, p))) + "\n" for p in each) for each in POINTS]
    text = "".join(f"4\n{comment.format(k)}\n{each}" for k, each in enumerate(rows))
    (tmp_path / "a.xyz").write_text(text)
    data = read(tmp_path / "a.xyz")
    assert (data.dt, data.time_unit == "fs") == (dt, "fs" in comment)
    assert_allclose(data.runs, [POINTS])


def test_atoms_in_another_order_are_refused_and_ase_converts_its_own_files(tmp_path):
    frames = [ase.Atoms("NaArArAr", points) for points in POINTS]
    ase.io.write(traj := tmp_path / "a.traj", frames)
    command = refusal(traj, "ase convert FILE tracks.xyz").split("ase ")[-1].split()
    ase_command(args=[command[0], str(traj), str(path := tmp_path / command[-1])])
    assert_allclose(read(path).runs, [POINTS], atol=1e-7)
    ase.io.write(path, [*frames, frames[0][::-1]])
    assert refusal(path, "column id")


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("box", ["plain", "tilted", None])
def test_gsd(tmp_path, dimension, box):
    points, sides = ((each * [1, 1, dimension - 2]) for each in (POINTS - SIDES / 2, SIDES))
    with gsd.hoomd.open(path := tmp_path / "a.gsd", "w") as file:
        for k, positions in enumerate(points):
            frame = gsd.hoomd.Frame()
            frame.particles.N, frame.particles.position = 4, positions
            frame.particles.types, frame.particles.typeid = ["A", "B"], [1, 0, 0, 1]
            if box:
                frame.configuration.step = 10**10 + 50 * k
                frame.configuration.box = [*sides, 0.5 * (box == "tilted"), 0, 0]
            file.append(frame)
    if box == "tilted":
        assert refusal(path, "tilted")
        return
    data = read(path)
    assert data.dt == (50 if box else 1)
    assert_allclose(data.runs, [points[..., :dimension]], atol=1e-6)
    assert_box(data, (bool(box),) * dimension)
    assert read_observations(path, "type", dt=1).labels == list("BAAB")


def written(path, sides=SIDES, title=""):
    with chemfiles.Trajectory(str(path), "w") as file:
        for k, positions in enumerate(POINTS):
            frame = chemfiles.Frame()
            for position in positions:
                frame.add_atom(chemfiles.Atom("Ar"), position)
            frame.cell, frame["time"] = chemfiles.UnitCell(sides), 90_000 + k / 10
            frame["name"], frame["title"] = f"argon t= {k / 10} step= {k}", title
            file.write(frame)
    return path


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("sides", [SIDES, 0 * SIDES])
@pytest.mark.parametrize("suffix", ["xtc", "trr", "gro", "dcd", "pdb", "nc"])
def test_molecular_trajectories(tmp_path, suffix, sides):
    data = read(path := written(tmp_path / f"a.{suffix}", sides))
    timed = suffix in ("xtc", "trr", "gro")
    assert (data.dt, data.time_unit) == ((pytest.approx(0.1), "ps") if timed else (1, "frame"))
    assert (data.length_unit, data.times) == ("Å", None)
    assert_allclose(data.runs, [POINTS], atol=0.006)
    assert_box(data, (sides.any(),) * 3)
    path.write_bytes(path.read_bytes()[:50])
    assert refusal(path, "damaged")


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_amber_has_its_times_and_its_box(tmp_path, engine):
    variables = {
        "coordinates": (("frame", "atom", "spatial"), POINTS),
        "time": ("frame", 2.0 * np.arange(12), {"units": "picosecond"}),
        "cell_lengths": (("frame", "cell_spatial"), [SIDES] * 12),
        "cell_angles": (("frame", "cell_angular"), np.full((12, 3), 90.0)),
    }
    dataset = xr.Dataset(variables, attrs={"Conventions": "AMBER"})
    dataset.to_netcdf(tmp_path / "a.nc", engine=engine)
    data = read(tmp_path / "a.nc")
    assert (data.dt, data.time_unit, data.box.tolist()) == (2, "ps", SIDES.tolist())
    dataset["time"].attrs["units"] = "femtosecond"
    assert (read(dataset).time_unit, read(dataset).length_unit) == ("fs", "Å")
    dataset["cell_angles"][:, 2] = 60
    assert refusal(dataset, "tilted")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("title", "dt", "unit"),
    [("NAMD", 2, "ps"), ("Written by LAMMPS", 40.90966, ""), ("Created by DCD plugin", 1, "frame")],
)
def test_a_dcd_has_the_unit_of_time_of_its_writer(tmp_path, title, dt, unit):
    content = bytearray((path := written(tmp_path / "a.dcd", title=title)).read_bytes())
    # chemfiles writes no time: the steps between frames, and their length.
    struct.pack_into("i", content, 16, 1000)
    struct.pack_into("f", content, 44, 0.04090966)
    path.write_bytes(content)
    data = read(path)
    assert (data.dt, data.time_unit) == (pytest.approx(dt), unit)


def test_the_cell_of_ipi_is_named(tmp_path):
    atoms = ["".join("H {} {} {}\n".format(*point) for point in frame) for frame in POINTS]
    head = "4\n# CELL(abcABC): 10 11 12 90 90 90 Step: {} Bead: 0\n"
    (tmp_path / "a.xyz").write_text("".join(head.format(k) + a for k, a in enumerate(atoms)))
    assert warning(tmp_path / "a.xyz", "CELL.* was not used")
