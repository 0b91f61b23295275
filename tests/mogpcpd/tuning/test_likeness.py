"""Learning from the decisions of a simulated reader."""

import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.data.views import Columns, View
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.tuning.seizures.likeness import HANDFUL, Decided, propose_alike
from mogpcpd.tuning.seizures.rises import LEAD_IN, N_COLUMNS, Rises
from mogpcpd.tuning.seizures.templates import FAINTEST, Matcher, Templates
from tests.mogpcpd.seizures.signals import (
    RATE,
    assert_spans,
    background,
    find,
    spans,
    with_discharges,
    with_rhythm,
)

FIRST, SECOND = (100, 130), (300, 330)


def alpha(*times, seed=0, seconds=400, columns=(1, 2)):
    """Seizures that the shipped weights miss."""
    samples = background(seconds, seed=seed)
    for onset, end in times:
        samples = with_rhythm(samples, onset, end - onset, 10.5, columns=columns)
    return samples


def decided(source, span=None, **decisions):
    recording = open_recording(source, rate=RATE) if isinstance(source, np.ndarray) else source
    none = {"seizures": [], "rejected": [], "calm": []}
    return Decided(recording=recording, span=span or (0, recording.n_samples), **none | decisions)


def proposed(*recordings, progress=lambda done, total: None):
    return propose_alike(recordings, SeizureSettings.of("adult"), progress)


def test_one_added_seizure_brings_its_like_here_and_in_another_recording():
    here, there = alpha(FIRST, SECOND), alpha((200, 240), seed=1)
    assert find(here) == find(there) == []
    own, other = proposed(decided(here, seizures=[FIRST]), decided(there))
    assert_spans(own, [SECOND], within=5)
    assert_spans(other, [(200, 240)], within=5)
    (event,) = own
    assert (sorted(event.channels), event.confidence > 0.9) == (["ch1", "ch2"], True)
    assert "near 10 Hz" in event.reason or "near 11 Hz" in event.reason
    assert event.pattern["ch1"] > event.pattern["ch0"] + 10


def test_the_same_rhythm_on_other_channels_is_not_alike():
    here, there = alpha(FIRST), alpha(SECOND, seed=1, columns=(0, 3))
    assert proposed(decided(here, seizures=[FIRST]), decided(there)) == [[], []]


def test_channels_are_matched_by_name():
    there = Columns(open_recording(alpha(SECOND, seed=1), rate=RATE), [2, 0, 1])
    assert_spans(proposed(decided(alpha(FIRST), seizures=[FIRST]), decided(there))[1], [SECOND], 5)


def absences(onsets):
    samples = background(onsets[-1] + 40)
    for onset in onsets:
        samples = with_discharges(samples, onset, 3, 3, size=10)
    return samples


def test_seizures_under_the_least_duration_are_proposed():
    samples = absences([100, 160, 250])
    assert find(samples) == []
    assert_spans(proposed(decided(samples, seizures=[(100, 103)]))[0], [(160, 163), (250, 253)], 1)


def test_a_handful_is_proposed_at_a_time_and_more_as_more_are_kept():
    onsets = range(100, 1100, 50)
    samples, marks = absences(onsets), [(onset, onset + 3) for onset in onsets]
    counts = [len(proposed(decided(samples, seizures=marks[:n]))[0]) for n in (1, 4)]
    assert counts == [HANDFUL + 1, HANDFUL + 4]


def test_rejections_alone_doubt_their_like_and_leave_a_seizure_as_it_was():
    samples = with_rhythm(background(600), 500, 30, 7, end=3)
    for onset, _ in (FIRST, SECOND):
        samples = with_rhythm(samples, onset, 30, 5, columns=(0, 3))
    before = find(samples)
    assert_spans(before, [FIRST, SECOND, (500, 530)])
    assert proposed(decided(samples, rejected=spans(before[:1]))) == [before[2:]]


def test_a_candidate_that_the_reader_marks_anew_doubts_nothing():
    samples = background(400)
    for onset, _ in (FIRST, SECOND):
        samples = with_rhythm(samples, onset, 30, 7, end=3)
    before = find(samples)
    assert proposed(decided(samples, seizures=[(100, 110)], rejected=spans(before[:1]))) == [before]


def test_a_rejected_proposal_takes_its_like_away():
    samples = alpha(FIRST, SECOND, seconds=800)
    for onset in (500, 700):
        samples = with_rhythm(samples, onset, 30, 10.5, columns=(1, 2, 3))
    (events,) = proposed(decided(samples, seizures=[FIRST]))
    assert_spans(events, [SECOND, (500, 530), (700, 730)], within=5)
    (events,) = proposed(decided(samples, seizures=[FIRST], rejected=spans(events[1:2])))
    assert_spans(events, [SECOND], within=5)


def test_only_a_close_likeness_is_proposed_in_a_calm_page():
    samples = with_rhythm(alpha(FIRST, SECOND, seconds=600), 500, 30, 10.5, columns=(1, 2, 3))
    assert len(proposed(decided(samples, seizures=[FIRST]))[0]) == 2
    (events,) = proposed(decided(samples, seizures=[FIRST], calm=[(140, 600)]))
    assert_spans(events, [SECOND], within=5)


@pytest.mark.parametrize("mark", [(200, 230), (200, 200.2), (0, 3), (395, 420), (900, 930)])
def test_a_mark_on_plain_background_brings_nothing(mark):
    assert proposed(decided(alpha(SECOND), seizures=[mark])) == [[]]


def test_times_hold_across_a_gap_in_a_part_of_the_recording():
    samples = alpha(FIRST, (700, 730), seconds=800)
    samples[400 * RATE : 600 * RATE] = np.nan
    own = decided(samples, span=(round(250.5 * RATE), len(samples)), seizures=[FIRST, (450, 480)])
    assert_spans(proposed(own)[0], [(700, 730)], within=5)


def test_a_recording_is_read_once_and_again_only_round_what_is_decided_or_proposed():
    class Counted(View):
        samples = 0

        def _read(self, start, stop):
            self.samples += stop - start
            return super()._read(start, stop)

    marks = [(1000, 1030), (1100, 1130)]
    recording = Counted(open_recording(alpha(*marks, (2000, 2030), seconds=2400), rate=RATE))
    steps = []
    proposed(decided(recording, seizures=marks), progress=lambda *step: steps.append(step))
    assert recording.samples / RATE == pytest.approx(2400 + 2 * LEAD_IN + 130 + 30, abs=10)
    assert steps == sorted(steps)
    assert [done for done, total in steps if done >= total] == [steps[-1][1]]


def test_progress_may_cancel():
    def cancel(done, total):
        if done > total / 2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        proposed(decided(alpha(FIRST), seizures=[FIRST]), progress=cancel)


def test_no_decision_is_refused():
    with pytest.raises(InputError, match="Keep, reject or add a seizure"):
        proposed(decided(alpha(FIRST), calm=[(0, 60)]))


def test_the_likeness_of_a_stream_is_that_of_each_window_in_turn():
    columns = np.random.default_rng(0).normal(0.5, 1, (200, 2, N_COLUMNS)).astype(np.float32)
    rises = Rises(np.arange(200), columns, columns, columns)
    event = Templates.of(rises.where(np.arange(20, 33)), ("a", "b"))
    matcher = Matcher([event], ("a", "b"), 200)
    columns[90:130] = 0
    for first, stop in ((0, 5), (5, 90), (130, 200)):
        matcher.update(rises.where(np.arange(first, stop)))
    for step in (*range(6, 84), *range(124, 194)):
        window = np.maximum(columns[step - 6 : step + 6].mean(0) - 12**-0.5, 0)
        dice = [
            2 * (window * own).sum() / ((window**2).sum() + (own**2).sum() + FAINTEST)
            for own in event.windows
        ]
        assert matcher.likeness[step] == pytest.approx(max(dice), abs=1e-4)
