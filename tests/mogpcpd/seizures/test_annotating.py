import subprocess
import sys

import pytest

import mogpcpd

from .signals import background, spans, with_rhythm

SAMPLES = with_rhythm(background(200, rate=256), 120, 30, 6, end=4, size=6, rate=256)


def test_an_annotation_holds_the_events_and_the_detectors_result():
    steps = []
    annotation = mogpcpd.annotate(SAMPLES, rate=256, progress=lambda *step: steps.append(step))
    assert spans(annotation.events) == [pytest.approx((120, 150), abs=2)]
    assert set(annotation.events[0].channels) == {"ch1", "ch2"}
    assert annotation.result.changes == mogpcpd.detect(SAMPLES, rate=256, preset="eeg").changes
    assert steps[-1] == (len(SAMPLES), len(SAMPLES))


def test_times_count_from_the_first_sample_when_a_part_is_watched():
    annotation = mogpcpd.annotate(SAMPLES, rate=256, age="neonate", start=50, stop=140)
    assert spans(annotation.events) == [pytest.approx((120, 140), abs=2)]
    assert annotation.age == "neonate"


def test_events_can_be_had_without_tensorflow():
    code = "import sys; from mogpcpd import Event; sys.exit('tensorflow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
