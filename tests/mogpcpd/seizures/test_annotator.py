import gc
import pickle
import shutil
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import mogpcpd
from mogpcpd import Annotator, Detector, InputError
from mogpcpd.data.gaps import gap
from mogpcpd.seizures.weights import as_toml, shipped
from mogpcpd.storage.checkpoint import read_checkpoint, write_checkpoint

from .signals import RATE, assert_spans, background, whole_numbers, with_rhythm

STORED = Path(__file__).parents[2] / "stored"
SAMPLES = whole_numbers()


def announcements(annotator, samples, size=None):
    pieces = np.split(samples, range(size, len(samples), size)) if size else [samples]
    return [event for piece in pieces for event in annotator.update(piece)] + annotator.finish()


@pytest.fixture(scope="module")
def expected():
    return announcements(Annotator(RATE), SAMPLES)


def test_an_event_comes_when_it_is_confirmed_and_again_when_it_has_ended(expected):
    assert [event.ongoing for event in expected] == [True, False] * 2
    assert_spans(expected[1::2], [(40, 60), (130, 160)], within=1)
    for first, last in zip(expected[::2], expected[1::2], strict=True):
        assert (first.onset, first.declared_time) == (last.onset, last.declared_time)
        assert first.onset + first.duration == first.declared_time < first.onset + 12
        assert 0.5 <= first.confidence < last.confidence
    assert mogpcpd.annotate(SAMPLES, rate=RATE).events == expected[1::2]


def test_the_declared_time_is_that_of_the_sample_that_brought_it(expected):
    annotator, index = Annotator(RATE), round(expected[0].declared_time * RATE)
    assert annotator.update(SAMPLES[:index]) == []
    assert annotator.update(SAMPLES[index]) == expected[:1]
    annotator.update(SAMPLES[index + 1 : 55 * RATE])
    (so_far,) = annotator.events
    assert (so_far.ongoing, so_far.onset + so_far.duration) == (True, 55)


@pytest.mark.parametrize("size", [7, RATE, 1000])
def test_the_size_of_chunks_does_not_matter(expected, size):
    assert announcements(Annotator(RATE), SAMPLES, size) == expected


def test_nor_does_it_with_holes_and_gaps():
    samples = np.vstack([SAMPLES[: 55 * RATE], gap(700 * RATE + 9, 1), SAMPLES])
    samples[np.random.default_rng(0).random(samples.shape) < 0.03] = np.nan
    whole = announcements(Annotator(RATE), samples)
    assert len(whole) == 6
    assert announcements(Annotator(RATE), samples, 333) == whole


@pytest.mark.parametrize("second", [0, 5.3, 45, 55.5, 75, 200])
def test_a_loaded_annotator_goes_on_as_if_it_had_never_stopped(expected, tmp_path, second):
    annotator, cut = Annotator(RATE), round(second * RATE)
    before = annotator.update(SAMPLES[:cut])
    annotator.save(tmp_path / "state")
    loaded = Annotator.load(tmp_path / "state")
    assert (loaded.events, loaded.n_samples) == (annotator.events, cut)
    assert before + announcements(loaded, SAMPLES[cut:]) == expected
    assert loaded.changes == mogpcpd.detect(SAMPLES, rate=RATE, preset="eeg").changes
    whole = mogpcpd.annotate(SAMPLES, rate=RATE)
    np.testing.assert_array_equal(
        loaded._seizures.annotation(whole.result.recording).scores, whole.scores
    )


@pytest.mark.parametrize("version", [2, 3])
def test_a_stored_checkpoint_goes_on_with_the_weights_that_it_holds(version):
    """It was saved at 55 s, within the first seizure."""
    events = announcements(
        Annotator.load(STORED / f"checkpoint-{version}-annotator"), SAMPLES[55 * RATE :]
    )
    assert [event.ongoing for event in events] == [False, True, False]
    assert_spans(events[::2], [(40, 60), (130, 160)], within=1)


def test_a_checkpoint_keeps_the_age_the_sensitivity_and_the_names(tmp_path):
    options = {"rate": RATE, "channels": ["Cz"], "age": "neonate", "sensitivity": 0}
    Annotator(**options).save(tmp_path / "state")
    samples = with_rhythm(SAMPLES, 180, 15, 2, columns=[0], size=40)
    events = announcements(Annotator.load(tmp_path / "state"), samples)
    assert events == announcements(Annotator(**options), samples)
    for other in ({"sensitivity": 1}, {"age": "adult"}):
        assert events != announcements(Annotator(**options | other), samples)
    assert events[0].channels == ("Cz",)


def test_a_detector_can_be_loaded_from_an_annotators_checkpoint_but_not_the_reverse(tmp_path):
    annotator, path = Annotator(RATE), tmp_path / "state"
    annotator.update(SAMPLES)
    annotator.save(path)
    header, arrays = read_checkpoint(path)
    detector = Detector.load(path)
    assert detector.changes == annotator.changes != []
    detector.save(path)
    with pytest.raises(InputError, match=r"Detector\.load"):
        Annotator.load(path)
    write_checkpoint(path, header, arrays | {"annotator/measures": np.zeros((3, 2, 2))})
    with pytest.raises(InputError, match="does not fit"):
        Annotator.load(path)


@pytest.mark.parametrize("value", [np.nan, 0])
def test_an_event_ends_while_the_signal_is_lost(value):
    annotator = Annotator(RATE)
    annotator.update(SAMPLES[: 55 * RATE])
    assert annotator.update(np.full((30 * RATE, 1), value)) == []
    assert_spans(annotator.update(np.full((RATE, 1), value)), [(40, 55)], within=0)


def test_a_months_gap_is_stepped_over():
    annotator, month = Annotator(RATE), 30 * 86400
    for samples in (SAMPLES, gap(month * RATE, 1), SAMPLES):
        annotator.update(samples)
    assert [event.onset % month for event in annotator.events] == [40, 130, 240, 330]


def test_memory_does_not_grow_with_the_stream():
    annotator, samples, held = Annotator(RATE), background(1280, 1), []
    annotator.update(samples)
    tracemalloc.start()
    try:
        for _ in range(2):
            annotator.update(samples)
            # Python's free lists and cache of names are bounded, but fill as earlier tests allow.
            gc.collect()
            sys._clear_type_cache()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 8 * 1280


def test_events_can_be_hashed_and_pickled(expected):
    assert set(pickle.loads(pickle.dumps(expected))) == set(expected)


def test_a_finished_stream_takes_no_more():
    annotator = Annotator(RATE)
    assert [event.ongoing for event in announcements(annotator, SAMPLES[: 55 * RATE])] == [
        True,
        False,
    ]
    assert annotator.finish() == []
    with pytest.raises(InputError, match="new Annotator"):
        annotator.update(SAMPLES)


def test_a_recording_too_short_to_judge_warns_with_the_least_length():
    with pytest.warns(UserWarning, match="at least 19 s"):
        assert announcements(Annotator(RATE), SAMPLES[: 15 * RATE]) == []


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"rate": None}, "Give its rate"),
        ({"rate": 10}, "20 Hz"),
        ({"age": "child"}, "'neonate'"),
        *(({"sensitivity": value}, "from 0 to 1") for value in (-0.1, 80, np.nan, "high")),
    ],
)
def test_what_cannot_work_is_refused(options, remedy):
    with pytest.raises(InputError, match=remedy):
        Annotator(**{"rate": RATE} | options)


def test_a_stored_settings_file_gives_its_weights_and_yields_to_an_argument():
    """Its one unit answers to a lasting rise at 2 to 7 Hz, and passes only if sensitive."""
    config = STORED / "settings-2-seizures.toml"
    assert len(announcements(Annotator(RATE, config=config), SAMPLES)) == 4
    assert announcements(Annotator(RATE, config=config, sensitivity=0.5), SAMPLES) == []
    assert Detector(config=config).settings.min_segment == 12


def test_stored_weights_of_version_2_widen_the_events():
    """They are those above, with a lead of 5 s and a trail of 7 s."""
    events = announcements(Annotator(RATE, config=STORED / "settings-2-weights-2.toml"), SAMPLES)
    assert_spans(events[1::2], [(35, 67), (125, 167)], within=1)


def test_a_checkpoint_holds_the_users_network(tmp_path):
    """This one hears a newborn's seizure everywhere."""
    shutil.copy(STORED / "network-1.npz", tmp_path / "mine.npz")
    (tmp_path / "mine.toml").write_text('[seizures]\nnetwork = "mine.npz"')
    Annotator(RATE, age="neonate", config=tmp_path / "mine.toml").save(tmp_path / "state")
    (tmp_path / "mine.npz").unlink()
    assert_spans(
        announcements(Annotator.load(tmp_path / "state"), background(60, 1))[1:], [(0, 60)]
    )


WEIGHTS = as_toml("seizures.adult", shipped("adult"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seizures = 3", "takes sensitivity"),
        ("[seizures]\nsensitivty = 0.3", "takes sensitivity"),
        ("[seizures]\nsensitivity = 3", "from 0 to 1"),
        (WEIGHTS.replace("adult", "neonate"), "--age neonate"),
        (WEIGHTS.replace('"peak" = [', '"peak" = [1, '), "damaged"),
        (WEIGHTS.replace('"peak" =', '"top" ='), "damaged"),
        (WEIGHTS.replace('"offset" =', '"offset" = nan #'), "damaged"),
        (WEIGHTS.replace('"version" = 2', '"version" = 3'), "Upgrade"),
        (WEIGHTS.replace('"lead" =', '"lead" = nan #'), "damaged"),
        ("[seizures]\nmin_duration = -1", "from 0 up"),
        ("[seizures]\nnetwork = 'lost.npz'", "no network at"),
    ],
)
def test_a_bad_settings_file_is_named(tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=f"mine.toml: .*{words}"):
        Annotator(RATE, config=tmp_path / "mine.toml")
