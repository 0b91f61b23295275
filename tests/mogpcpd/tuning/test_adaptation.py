"""Adapting the seizure score to simulated users."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from mogpcpd import InputError
from mogpcpd.data import Label, open_recording
from mogpcpd.data.labels import LabelFile
from mogpcpd.seizures.settings import gather
from mogpcpd.tuning import adapt
from mogpcpd.tuning.seizures.regression import loss
from tests.mogpcpd.seizures.signals import RATE, assert_spans, background, find, with_rhythm

LABELS = [Label(220, 30, "sz"), Label(520, 30, "seizure"), Label(10, 5, "blink")]
SEIZURES = [(220, 250), (520, 550)]


def user(seed, hertz, end=None, tremor=False):
    """Two seizures, and perhaps a steady rhythm before each that is none."""
    samples = background(640, seed=seed)
    for onset, _ in SEIZURES:
        samples = with_rhythm(samples, onset, 30, hertz, end=end)
        if tremor:
            samples = with_rhythm(samples, onset - 130, 30, 5, columns=(0, 3))
    return samples


def adapted(*users, labels=LABELS, **options):
    recordings = [open_recording(samples, rate=RATE) for samples in users]
    return adapt(recordings, [labels] * len(users), **options)


def counts(score):
    return score.event.true, score.event.hits, score.event.false


def test_seizures_that_the_shipped_weights_miss_are_learnt(tmp_path):
    outcome = adapted(user(0, 10.5), user(1, 10.5), sensitivity=0.4)
    assert (counts(outcome.shipped), counts(outcome.held_out)) == ((4, 0, 0), (4, 4, 0))
    outcome.save(tmp_path / "mine.toml")
    settings = gather("adult", None, tmp_path / "mine.toml")
    assert settings == {"sensitivity": 0.4, "weights": outcome.weights}
    assert_spans(find(user(2, 10.5), **settings), SEIZURES)
    assert_spans(find(user(2, 6, end=4), **settings), SEIZURES)


def test_a_rhythm_that_the_user_rejects_is_unlearnt():
    outcome = adapted(*(user(seed, 7, end=3, tremor=True) for seed in range(2)))
    assert (counts(outcome.shipped), counts(outcome.held_out)) == ((4, 4, 4), (4, 4, 0))
    assert_spans(find(user(2, 7, end=3, tremor=True), weights=outcome.weights), SEIZURES, within=8)


def test_with_no_gain_the_shipped_weights_stay(tmp_path):
    outcome = adapted(user(0, 6, end=4), user(1, 6, end=4))
    assert (counts(outcome.shipped), outcome.weights) == ((4, 4, 0), None)
    outcome.save(tmp_path / "mine.toml")
    assert gather("adult", None, tmp_path / "mine.toml") == {}


def test_what_helps_one_recording_only_is_no_gain():
    outcome = adapted(user(0, 10.5), background(640))
    assert (counts(outcome.held_out)[1], outcome.weights) == (0, None)


def test_the_only_recording_with_seizures_is_cut_between_them():
    outcome = adapted(user(0, 10.5), start=50.5)
    assert (outcome.parts, counts(outcome.held_out)) == (2, (2, 2, 0))


def test_one_seizure_teaches_and_the_gain_is_said_to_be_unchecked(tmp_path):
    outcome = adapted(user(0, 10.5), stop=400)
    assert (outcome.held_out, counts(outcome.shipped), counts(outcome.fitted)) == (
        None,
        (1, 0, 0),
        (1, 1, 0),
    )
    assert_spans(find(user(2, 10.5), weights=outcome.weights), SEIZURES)
    outcome.save(tmp_path / "mine.toml")
    assert "could not be checked" in (tmp_path / "mine.toml").read_text()


@pytest.mark.parametrize("stop", [400, None])
def test_the_extent_of_the_users_marks_is_learnt(stop):
    labels = [Label(onset - 8, 50, "sz") for onset, _ in SEIZURES]
    outcome = adapted(user(0, 6, end=4), labels=labels, stop=stop)
    assert_spans(
        find(user(2, 6, end=4), weights=outcome.weights), [(212, 262), (512, 562)], within=1
    )


@pytest.mark.parametrize("limit", [{"watched": ((0, 400),)}, {"span": (0, 400)}])
def test_time_that_the_labels_do_not_speak_for_is_no_background(limit):
    samples = user(0, 10.5)
    with pytest.warns(UserWarning, match="mark 1 events and the shipped ones 0"):
        outcome = adapted(samples, labels=LabelFile(labels=tuple(LABELS[:1]), **limit))
    assert (counts(outcome.fitted), outcome.fitted.event.seconds) == ((1, 1, 0), 400)
    # As background, the second seizure would have pulled the weights back.
    alone = adapted(samples, labels=LABELS[:1], stop=400).weights
    assert outcome.weights["offset"] == pytest.approx(alone["offset"], abs=0.01)
    assert_spans(find(samples, weights=outcome.weights), SEIZURES)


def test_the_settings_of_a_file_carry_over(tmp_path):
    (tmp_path / "old.toml").write_text("[seizures]\nmin_duration = 12\nsensitivity = 0.6")
    adapted(user(0, 6, end=4), config=tmp_path / "old.toml").save(tmp_path / "new.toml")
    assert gather("adult", None, tmp_path / "new.toml") == {"min_duration": 12, "sensitivity": 0.6}


@pytest.mark.parametrize("labels", [[], [Label(t, 0, "sz") for t in (9, 99)]])
def test_labels_with_no_seizure_to_learn_from_are_refused(labels):
    with pytest.raises(InputError, match="a seizure with an onset and an end"):
        adapted(user(0, 6), labels=labels)


def test_the_gradient_is_that_of_the_loss():
    random = np.random.default_rng(0)
    features, weights, values = random.normal(size=(50, 4)), *random.normal(size=(2, 50))
    values = values[: 6 * 3 + 1]
    numeric = approx_fprime(values, lambda at: loss(at, features, weights)[0], 1e-7)
    np.testing.assert_allclose(loss(values, features, weights)[1], numeric, atol=1e-4)
