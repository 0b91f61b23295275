"""The measurement of what a review learns."""

from experiments import learning
from mogpcpd.seizures.settings import SeizureSettings

SETTINGS = SeizureSettings.of("adult")


def patient(kind, *, tremor):
    return learning.planted([learning.simulated_background(0)], 0, kind, tremor=tremor)


def test_an_added_seizure_is_not_counted_among_the_others():
    counts = next(learning.adding(patient(learning.MISSED["alpha range"], tremor=False), SETTINGS))
    assert [counts[name] for name in ("others missed", "proposed", "new false")] == [2, 2, 0]


def test_rejected_candidates_are_not_counted_among_the_others():
    counts = next(learning.rejecting(patient(learning.PLAIN, tremor=True), SETTINGS, keep=False))
    names = "others false", "doubted", "seizures", "seizures doubted"
    assert [counts[name] for name in names] == [1, 1, 3, 0]
