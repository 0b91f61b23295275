import subprocess
import sys

import numpy as np
import pytest

import mogpcpd
from experiments.datasets.corpus import group, read_corpus
from experiments.training.figures import judge, total
from mogpcpd.seizures.settings import SeizureSettings

from .signals import assert_spans, background, find, with_rhythm

SAMPLES = with_rhythm(background(200, rate=256), 120, 30, 6, end=4, size=6, rate=256)


def test_an_annotation_holds_the_events_and_the_detectors_result():
    steps = []
    annotation = mogpcpd.annotate(SAMPLES, rate=256, progress=lambda *step: steps.append(step))
    assert_spans(annotation.events, [(120, 150)], within=1)
    assert annotation.events == find(SAMPLES, rate=256)
    assert annotation.result.changes == mogpcpd.detect(SAMPLES, rate=256, preset="eeg").changes
    assert steps[-1] == (len(SAMPLES), len(SAMPLES))


def test_times_count_from_the_first_sample_when_a_part_is_watched():
    annotation = mogpcpd.annotate(SAMPLES, rate=256, age="neonate", start=50, stop=140)
    assert_spans(annotation.events, [(120, 140)], within=2)
    assert 129 < annotation.events[0].declared_time < 135
    assert annotation.age == "neonate"


def test_settings_for_the_printed_method_change_no_event(tmp_path):
    (tmp_path / "paper.toml").write_text('method = "paper"')
    annotation = mogpcpd.annotate(SAMPLES, rate=256, config=tmp_path / "paper.toml")
    assert annotation.result.settings.method == "paper"
    assert annotation.events == find(SAMPLES, rate=256)


def test_events_can_be_had_without_tensorflow():
    code = "import sys; from mogpcpd import Annotator, Event; sys.exit('tensorflow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_floors_hold_on_the_recordings_that_were_fitted(shared):
    entries = [
        x for x in read_corpus(shared / "corpus") if "seizures" in x and group(x) == "adults"
    ]
    whole = total(judge(entry, [SeizureSettings.of("adult")])[0] for entry in entries)
    assert whole.split == 0
    assert len(whole.found) >= 0.95 * whole.seizures
    assert len(whole.false) <= 2.5 * whole.watched / 86400
    assert whole.flagged <= 0.003 * whole.watched
    assert sorted(whole.onset_errors)[len(whole.alerts) // 2] == pytest.approx(0, abs=3)
    assert sorted(whole.alerts)[len(whole.alerts) // 2] <= 15


@pytest.mark.parametrize("rate", [256, 173.61])
def test_every_second_that_was_watched_has_a_score(rate):
    samples = with_rhythm(background(200, rate=rate), 120, 30, 6, end=4, rate=rate)
    samples[round(60 * rate) : round(80 * rate)] = np.nan
    annotation = mogpcpd.annotate(samples, rate=rate, start=10, stop=190)
    assert len(annotation.scores) == 200
    np.testing.assert_allclose(annotation.watched, [(10, 60), (80, 190)], atol=1.01)
    assert np.nanmax(annotation.scores[:120]) < 0 < annotation.scores[132:148].min()
