"""A text is read in pieces, which must not show, and is refused at its limits."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hetips.readers.tables import cells, decoding
from tests.readers import test_readers_formats as formats
from tests.readers.reading import TRUTH, long, read, refusal


@pytest.fixture
def in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_PIECE_CELLS", 0)
    monkeypatch.setattr(cells, "_FEWEST_ROWS", 3)
    monkeypatch.setattr(decoding, "_BLOCK", 50)

    def saved(content):
        (tmp_path / "a.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return tmp_path / "a.csv"

    return saved


@pytest.mark.parametrize("way", formats.SAVED_AS)
def test_pieces_give_the_same_tracks(in_pieces, way):
    data = read(in_pieces(formats.SAVED_AS[way]))
    assert (data.agents, data.dt) == (formats.NAMES, pytest.approx(0.1))
    assert_array_equal(data.runs, [formats.TRUTH])


@pytest.mark.parametrize("message", formats.FAULTS)
def test_pieces_give_the_same_faults(in_pieces, message):
    assert refusal(in_pieces(formats.FAULTS[message]), message)


def test_a_piece_of_text_among_pieces_with_decimal_commas(in_pieces):
    run = read(in_pieces(formats.GERMAN + "007;1,2;NAN;1.234,5\nNA;1,2;1.234,5;3\n")).runs[0]
    assert_array_equal(run[:-1], formats.TRUTH)
    assert_array_equal(run[-1, :2], [[np.nan, np.nan], [1234.5, 3]])


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [
        (decoding, "_MAX_LINES", "lines"),
        (decoding, "_LONGEST_LINE", "characters in a line"),
        (cells, "_MAX_COLUMNS", "columns"),
    ],
)
def test_limits_of_text(in_pieces, monkeypatch, module, limit, words):
    path = in_pieces(gzip.compress(long().to_csv(index=False).encode()))
    monkeypatch.setattr(module, limit, 3)
    assert refusal(path, f"past the limit of 3 {words}")


def test_the_checks_see_across_the_ends_of_pieces(monkeypatch):
    degrees = TRUTH / 1e5 + [10, 60]
    degrees[4, 0], degrees[9:14, 1] = 0, degrees[9, 1]
    table = long(degrees, x="lon", y="lat")
    whole = read(table)
    monkeypatch.setattr("hetips.core.support.arrays._PIECE", 7)
    assert_allclose(read(table).runs, whole.runs, atol=1e-9)
    assert read(table).notes == whole.notes
    assert {"Made gaps", "Positions"} <= {note[:9] for note in whole.notes}


@pytest.mark.parametrize("separator", [",", ";", " "])
@pytest.mark.parametrize("gap", ["NA", "-", '"NaN"', "oops"])
def test_a_table_that_is_wider_than_long(in_pieces, separator, gap):
    expected = TRUTH[:6].copy()
    expected[2, 1] = expected[4, 3] = np.nan
    names = [f"{axis}{agent}" for agent in range(4) for axis in "xy"]
    rows = [names, *([str(v) for v in frame] for frame in expected.reshape(6, 8))]
    rows[5] = rows[5][:6]
    text = "\n".join(map(separator.join, rows)).replace("nan", gap)
    path = in_pieces(text.replace(".", ",") if separator == ";" else text)
    if gap == "oops":
        assert refusal(path, "line 4: 'oops' in column 'x1'")
    else:
        assert_array_equal(read(path).runs, [expected])
