import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.text import TextStream
from mogpcpd.data.gaps import is_gap

from .tables import VALUES, Trickle, cells, streamed, table


@pytest.mark.parametrize(
    ("head", "row", "wait"),
    [
        ("x,y,z", cells, 32),
        ("time,x,y,z", lambda i: f"{i:04},{cells(i)}", 32),
        ("", lambda i: f"{i / 100 + VALUES[i, 5] / 1000:.4f},{cells(i)}", 512),
    ],
)
def test_after_the_opening_each_row_is_given_before_the_next_is_read(head, row, wait):
    source = Trickle(table(head, row, 560).encode(), 11)
    given = 0
    for samples in TextStream(source):
        given += len(samples)
        lines = source.data[: source.given].count(b"\n")
        assert lines <= wait or given >= lines - bool(head)
    assert given == 560
    source = Trickle(source.data, 11)
    TextStream(source)
    assert source.data[: source.given].count(b"\n") == wait


@pytest.mark.parametrize("fault", ["7.0,oops,2,3", "0.0,1,2,3"])
def test_the_rows_before_a_fault_are_given(fault):
    text = table("time,x,y,z", lambda i: fault if i == 70 else f"{i / 10},{cells(i)}")
    given = 0
    with pytest.raises(InputError, match="Line 72"):
        for samples in TextStream(Trickle(text.encode(), 2**20)):
            given += len(samples)
    assert given == 70


def test_a_long_gap_takes_no_memory():
    text = table("time,x", lambda i: f"{i / 100 + 20_000 * (i >= 600):.2f},{cells(i, 1)}", 700)
    pieces = list(TextStream(Trickle(text.encode(), 2**20)))
    assert sum(map(len, pieces)) == 2_000_700
    assert max(len(piece) for piece in pieces if not is_gap(piece)) <= 2**19


def test_trailing_commas_make_no_channel():
    stream, samples = streamed(table("", lambda i: f"{cells(i)},"), rate=50)
    assert stream.rate == 50
    assert_array_equal(samples, VALUES[:80, :3])


def test_newest_first_cannot_be_streamed():
    with pytest.raises(InputError, match="newest rows come first"):
        streamed(table("time,x", lambda i: f"{100 - i},{cells(i, 1)}"))
