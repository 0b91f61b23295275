import subprocess
import sys

import pytest

import mogpcpd
from experiments.datasets.corpus import read_corpus
from experiments.training.cases import Case, waves_of
from experiments.training.figures import judge, total
from mogpcpd.data import open_recording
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
    tallies = []
    for entry in (entry for entry in read_corpus(shared / "corpus") if "seizures" in entry):
        with open_recording(entry["source"]) as recording:
            waves = waves_of(recording.read(), recording.rate)
        truth = {name: entry[name] for name in ("suite", "seizures", "ignore")}
        case = Case(person="", waves=waves, **truth)
        tallies.append(judge(case, SeizureSettings.of(case.age)))
    whole = total(tallies)
    assert len(whole.found) >= 0.95 * whole.seizures
    assert len(whole.false) <= 2.5 * whole.watched / 86400
    assert whole.flagged <= 0.003 * whole.watched
    assert sorted(whole.onset_errors)[len(whole.alerts) // 2] == pytest.approx(0, abs=3)
    assert sorted(whole.alerts)[len(whole.alerts) // 2] <= 15
