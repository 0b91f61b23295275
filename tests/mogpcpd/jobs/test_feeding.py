import numpy as np
import pytest

from mogpcpd.jobs import feeding
from mogpcpd.jobs.feeding import between, in_short_pieces

ROWS = np.arange(5000)[:, None]


@pytest.mark.parametrize("seed", range(20))
def test_pieces_of_a_span_equal_a_slice(seed):
    random = np.random.default_rng(seed)
    chunks = np.split(ROWS, np.sort(random.integers(0, len(ROWS), 6)))
    start, stop = np.sort(random.integers(0, 6000, 2))
    pieces = list(in_short_pieces(between(chunks, start, stop)))
    np.testing.assert_array_equal(np.concatenate(pieces), ROWS[start:stop])


def test_a_stream_is_not_waited_for_past_its_stop():
    def source():
        yield ROWS[:10]
        pytest.fail("the source was asked again")

    assert sum(map(len, between(source(), 0, 10))) == 10


def test_pieces_shrink_to_what_a_slow_model_does_in_a_moment(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(feeding.time, "monotonic", lambda: now[0])
    sizes = []
    for piece in in_short_pieces([ROWS]):
        sizes.append(len(piece))
        now[0] += len(piece) * (0.0001 if sum(sizes) < 1000 else 0.02)
    assert max(sizes) >= 512
    assert max(sizes[-10:]) * 0.02 <= 1
