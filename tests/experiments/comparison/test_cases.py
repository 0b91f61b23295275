from dataclasses import replace

import numpy as np

from experiments.comparison.cases import Case, instants, split_recordings
from mogpcpd.data import Label, open_recording


def case(changes=(100, 500, 800), name="a", **options):
    recording = open_recording(np.arange(1000.0))
    return Case(name=name, recording=recording, labels=instants(changes), margin=10, **options)


def counts(score):
    return score.true, score.hits, score.false, score.unjudged


def test_a_change_takes_one_detection_within_the_margin():
    assert counts(case().score([811, 95, 105, 510])) == (3, 2, 2, 0)


def test_tuning_sees_no_sample_and_no_change_of_the_scored_part():
    tuning, test = case().split()
    assert tuning.samples()[:, 0].tolist() == list(range(300))
    assert counts(tuning.score([100, 200])) == (1, 1, 1, 0)
    assert counts(test.score([100, 200, 500, 600])) == (2, 1, 1, 0)


def test_a_detection_counts_on_the_side_of_the_cut_where_its_change_lies():
    assert counts(case([303]).split()[1].score([297])) == (1, 1, 0, 0)
    assert counts(case([297]).split()[1].score([303])) == (0, 0, 0, 0)


def test_a_disputed_mark_excuses_one_detection_and_is_never_missed():
    disputed = case([100], disputed=instants([400, 700]))
    assert counts(disputed.score([100, 398, 402])) == (1, 1, 1, 1)


def test_detections_within_a_seizure_are_not_judged():
    seizure = replace(case(), labels=[Label(400.0, 200.0, "sz")])
    assert counts(seizure.score([50, 401, 500, 550])) == (2, 1, 1, 2)


def test_no_recording_both_tunes_and_tests():
    tuning, test = split_recordings([case(name=name) for name in "eDcba"])
    assert [one.name for one in tuning] == ["a", "D"]
    assert [one.name for one in test] == ["b", "c", "e"]


def test_a_lone_recording_is_split_in_time():
    (tuning,), (test,) = split_recordings([case()])
    assert (tuning.span, test.scored_span) == ((0, 300), (300, 1000))
