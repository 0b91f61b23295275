"""The quick ways of a stream beside the plain ones."""

import threading

import numpy as np
import pytest

import mogpcpd
from mogpcpd.data.gaps import gap
from mogpcpd.engine.carry import Running
from mogpcpd.engine.recent import Recent
from mogpcpd.engine.runtime import shareable, shared
from mogpcpd.engine.stream import Stream
from tests.mogpcpd.signals import EEG, SCALES

every_preset = pytest.mark.parametrize("scale", SCALES, ids=lambda scale: scale.preset)


@every_preset
def test_a_search_on_the_second_thread_leaves_the_same_changes_and_state(scale):
    samples, random = scale.amplitudes(1, 4, 1, 4, 1, 4, 1), np.random.default_rng(0)
    chunks = np.split(samples, np.sort(random.integers(len(samples), size=25)))
    chunks[9:9] = [gap(len(samples), samples.shape[1]), np.full_like(samples, np.nan)]
    plain, quick = scale.detector(), scale.detector()
    plain.update(np.vstack(chunks))
    for chunk in chunks:
        quick._run.update(chunk, wait=False)
    np.testing.assert_equal(quick._run.snapshot(), plain._run.snapshot())
    assert len(quick.changes) == 6
    assert not any(thread.name.startswith("mogpcpd") for thread in threading.enumerate())


@every_preset
def test_resting_saves_work_and_moves_no_change(scale):
    """A change that only just passes may be declared a few steps later."""
    samples, outcomes = scale.amplitudes(1, 4, 1, 3), []
    for changed in ({}, {"rest": 0.0}):
        detector = scale.detector(trace=True)
        detector.update(samples[:1])
        stream = detector._run.search.stream
        stream.options = stream.options._replace(**changed)
        detector.update(samples[1:])
        outcomes.append((detector.changes, np.count_nonzero(detector.trace["evaluations"])))
    (changes, searched), (unrested, all_steps) = outcomes
    assert len(changes) == 3
    assert [change.index for change in changes] == [change.index for change in unrested]
    assert searched < all_steps


def test_a_failure_of_the_search_reaches_the_caller(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(Stream, "_advance", fail)
    with pytest.raises(MemoryError):
        mogpcpd.detect(EEG.noise(), rate=EEG.rate, preset="eeg")


def test_recent_samples_are_the_last_ones_and_a_view_outlasts_the_next_append():
    random, plain = np.random.default_rng(0), np.zeros((3, 2))
    recent = Recent(plain)
    view, copy = recent.samples, plain
    for size in random.geometric(0.05, 300):
        new = random.normal(size=(size, 2))
        recent.append(new[:1], new[1:])
        np.testing.assert_array_equal(view, copy)
        recent.drop_newest(size // 4)
        view, copy = recent.samples, np.vstack([plain, new[: size - size // 4]])
        recent.keep_newest(20)
        np.testing.assert_array_equal(recent, plain := copy[-20:])


@pytest.mark.parametrize("width", [3, 300])
def test_running_sums_go_on_across_chunks(width):
    values, carry = np.random.default_rng(0).normal(size=(9, width)), Running()
    pieces = [carry.sum(piece) for piece in np.split(values, [1, 5])]
    np.testing.assert_array_equal(np.vstack(pieces), np.cumsum(values, 0))


def test_an_array_becomes_a_tensor_however_it_is_aligned():
    values = shareable(np.arange(12).reshape(4, 3))
    assert np.shares_memory(np.asarray(memoryview(shared(values))), values)
    np.testing.assert_array_equal(shared(values[1:]), values[1:])
