"""The measurement of what a review learns."""

from experiments import learning
from mogpcpd.data import open_recording
from mogpcpd.seizures.settings import SeizureSettings
from tests.mogpcpd.seizures.signals import RATE, background, with_rhythm

SETTINGS = SeizureSettings.of("adult")
SPANS = [(100, 130), (250, 280), (400, 430), (550, 580)]


def patient(rhythms, seizures):
    samples = background(640)
    for (onset, end), (hertz, columns) in zip(SPANS, rhythms, strict=True):
        samples = with_rhythm(samples, onset, end - onset, hertz, columns=columns)
    return [learning.Night(open_recording(samples, rate=RATE), seizures, seizures)]


def test_what_an_added_seizure_brings_is_counted():
    own = patient([(10.5, (1, 2)), (10.5, (1, 2)), (10.5, (0, 3)), (10.5, (1, 2))], SPANS[:3])
    counts = next(learning.adding(own, SETTINGS))
    assert [counts[name] for name in ("others missed", "proposed", "new false")] == [2, 1, 1]


def test_what_rejections_doubt_is_counted():
    own = patient([(5, (0, 3))] * 4, SPANS[3:])
    counts = next(learning.rejecting(own, SETTINGS, keep=False))
    names = "others false", "doubted", "seizures", "seizures doubted"
    assert [counts[name] for name in names] == [1, 1, 1, 1]


def test_planted_seizures_lie_where_they_are_labelled():
    calm = open_recording(background(1200), rate=RATE)
    (night,) = learning.planted([calm], 0, learning.PLAIN, tremor=False)
    found = learning.candidates(night, SETTINGS)
    assert [learning.overlaps(event, night.seizures) for event in found] == [True, True]
