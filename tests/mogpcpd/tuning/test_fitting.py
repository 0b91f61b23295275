import math

import numpy as np
import pytest

import mogpcpd
from mogpcpd import InputError
from mogpcpd.data import Label, open_recording
from mogpcpd.evaluation.changes import ChangeScore, score_changes
from mogpcpd.settings import Settings
from mogpcpd.tuning import calibrate, tune
from mogpcpd.tuning.choice import best_f1, quiet_enough
from mogpcpd.tuning.grid import ladder
from mogpcpd.tuning.trials import Example, cut_into_parts

CHANGES = [120, 240]


def series(seed, step=50.0, ripple=0.0):
    """Two large steps, and between them smaller ones that the labels do not count."""
    index = np.arange(360)
    noise = np.random.default_rng(seed).normal(size=360)
    return noise + step * (index // 120 % 2) + ripple * ((index + 60) // 120 % 2)


def steps_near(indices):
    return sorted({60 * round(index / 60) for index in indices})


def counted(hits=0, false=0, true=10, watched=1000.0):
    return ChangeScore(
        true=true, hits=hits, false=false, unjudged=0, delays=(), watched=watched, covering=math.nan
    )


def test_tuning_learns_which_changes_count_and_its_file_does_on_new_data(tmp_path):
    steps = []
    tuning = tune(
        [series(seed, ripple=5) for seed in range(3)],
        [CHANGES] * 3,
        min_segment=10,
        progress=lambda done, total: steps.append(done / total),
    )
    assert tuning.untuned.false >= 6
    assert tuning.held_out.f1 > tuning.untuned.f1 + 0.2
    assert (tuning.parts, tuning.held_out.true, tuning.settings.min_segment) == (3, 6, 10)
    assert steps == sorted(steps)
    assert steps[-1] > 0.99

    tuning.save(tmp_path / "tuned.toml")
    result = mogpcpd.detect(series(9, ripple=5), config=tmp_path / "tuned.toml")
    assert steps_near(change.index for change in result.changes) == CHANGES


def test_a_recording_has_no_say_in_the_settings_that_score_it():
    # Only the second's labels count the small steps, so each misleads about the other.
    recordings = [series(0, ripple=5), series(1, ripple=5)]
    labels = [CHANGES, [60, 120, 180, 240, 300]]
    tuning = tune(recordings, labels, margin=10, min_segment=10)
    hits = false = 0
    for own, other in ((0, 1), (1, 0)):
        settings = tune([recordings[other]], [labels[other]], margin=10, min_segment=10).settings
        changes = mogpcpd.detect(recordings[own], **settings.given()).changes
        score = score_changes(changes, labels[own], margin=10, duration=360)
        hits, false = hits + score.hits, false + score.false
    assert (tuning.held_out.hits, tuning.held_out.false) == (hits, false)
    assert tuning.held_out.f1 < tuning.fitted.f1


def test_the_printed_method_is_tuned_in_its_own_parameters():
    options = {"method": "paper", "kernel": "dirac", "nu_1": 1.02, "t_ini": 30}
    tuning = tune([series(0)], [CHANGES], **options)
    assert tuning.settings.given().keys() == {"preset", "method", "nu_1", "nu_2", "k_max", "t_ini"}
    changes = mogpcpd.detect(series(0), kernel="dirac", **tuning.settings.given()).changes
    assert score_changes(changes, CHANGES, margin=5).f1 == tuning.fitted.f1 >= tuning.untuned.f1
    assert tuning.fitted.hits


def test_calibration_silences_a_restless_background_and_keeps_large_changes():
    tuning = calibrate([series(seed, step=0, ripple=5) for seed in range(3)])
    assert tuning.untuned.false >= 5
    assert tuning.fitted.false == 0
    assert tuning.held_out.false <= 1
    result = mogpcpd.detect(series(9, ripple=4), **tuning.settings.given())
    assert steps_near(change.index for change in result.changes) == CHANGES


@pytest.mark.parametrize(
    ("recordings", "labels", "options", "message"),
    [
        (series(0), [CHANGES], {}, "a list of recordings"),
        ([series(0)], CHANGES, {}, "for each of the 1"),
        ([series(0)], [[5000]], {}, "mark no change"),
        ([series(0)], [[120]], {}, "nothing to hold out"),
        ([series(0)], [CHANGES], {"min_segment": 10, "false_alarm_interval": 9}, "none is left"),
        ([series(0), open_recording(series(1), rate=50)], [[1], [1]], {}, "some none"),
    ],
)
def test_what_cannot_be_tuned_is_refused(recordings, labels, options, message):
    with pytest.raises(InputError, match=message):
        tune(recordings, labels, **options)


def test_one_recording_is_cut_between_its_changes():
    labels = [Label(time, 0, "") for time in (10, 20, 30, 40, 50, 60, 70, 900)]
    example = Example(recording=open_recording(np.zeros(1000)), span=(5, 1000), labels=labels)
    parts = [part for _, part in cut_into_parts([example])]
    assert parts == [(5, 25.5), (25.5, 45.5), (45.5, 65.5), (65.5, 1000)]


def test_the_defaults_win_a_tie_and_otherwise_the_middle_of_a_plateau_does():
    def choice(*hits):
        return best_f1({(step,): counted(own) for step, own in enumerate(hits)})

    assert choice(9, 9, 9, 2) == (0,)
    assert choice(2, 9, 9, 9, 2) == (2,)


@pytest.mark.parametrize(("before", "after", "chosen"), [(9, 7, 0), (9, 6, 1), (1, 0, 1)])
def test_a_gain_within_chance_keeps_the_defaults(before, after, chosen):
    assert best_f1({(0,): counted(10, before), (1,): counted(10, after)}) == (chosen,)


@pytest.mark.parametrize(
    ("alarms", "watched", "interval"),
    [
        ([], 10, 1e3),  # Silence keeps what was asked for.
        ([900, 500, 90, 50, 20, 10, 2], 1e4, 1e4),  # Ten alarms are allowed.
        ([50, 20, 9, 5, 3, 1], 10, 1e6),  # One alarm at 1e4, in a hundredth of the interval.
    ],
)
def test_the_rung_that_is_quiet_enough(alarms, watched, interval):
    rungs = ladder(Settings(method="default", false_alarm_interval=1e3))
    counts = alarms + [0] * (len(rungs) - len(alarms))
    scores = {p: counted(false=n, watched=watched) for p, n in zip(rungs, counts, strict=True)}
    assert rungs[quiet_enough(scores, rungs, 1e3)].false_alarm_interval == interval
