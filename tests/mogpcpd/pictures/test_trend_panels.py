import numpy as np
import pytest

from mogpcpd.data import Label
from mogpcpd.pictures import marks, plot_result

from .results import event, noise, result_of
from .test_bouts import bars, wrist
from .test_overview import key, texts


def eeg(minutes=30, size=10, unit="uV", times=(600,)):
    samples = size * noise(minutes * 60 * 40, 2)
    return result_of(samples, rate=40, names=["C3", "C4"], units=[unit] * 2, times=times)


def panel(figure, *names):
    (found,) = [axes for axes in figure.axes if set(names) <= {x.get_text() for x in axes.texts}]
    return found


def test_long_eeg_is_drawn_as_trends_with_its_findings_marked():
    scores = np.full(1800, -3.0)
    scores[610:640] = 4
    shown = {"events": [event(600, 60, "C4")], "labels": [Label(590, 300, "sz")]}
    figure = plot_result(eeg(), scores=scores, **shown)
    assert figure.axes[0].get_xlim() == (0, 1800)
    assert figure.axes[0].get_xlabel() == "time (m:ss)"
    assert {"sz", "(µV)", "(Hz)", "power (dB re 1 µV²/Hz)"} <= set(texts(figure))
    assert figure.axes[1].collections[0].get_segments()[0][0, 0] == 600
    assert bars(panel(figure, "right", "aEEG"), marks.EVENT) == [(0, 600, 660)]
    assert bars(panel(figure, "left", "aEEG"), marks.EVENT) == []
    assert bars(panel(figure, "score"), marks.EVENT) == [(0, 610, 640)]
    left, right = (panel(figure, side, "spectrogram").images[0] for side in ("left", "right"))
    assert left.get_clim() == right.get_clim()


def test_a_close_look_at_long_eeg_shows_its_traces():
    figure = plot_result(eeg(), start=100, stop=700, scores=np.zeros(1800))
    assert "C3" in texts(figure)
    assert "aEEG" not in texts(figure)


@pytest.mark.parametrize(("size", "unit", "top"), [(1e-5, "", "0.0001"), (0.1, "uV", "100")])
def test_only_an_unknown_unit_moves_the_clinical_scale(size, unit, top):
    axes = plot_result(eeg(size=size, unit=unit)).axes[0]
    assert axes.get_yticklabels()[-1].get_text() == top


def test_changes_too_many_to_tell_apart_are_counted():
    assert key(plot_result(eeg(times=range(0, 1800, 5)))) == ["changes in each 10 s, up to 2"]


def test_eeg_with_no_signal_says_so():
    figure = plot_result(eeg(size=0, times=()), scores=np.full(1800, np.nan))
    assert "no signal" in key(figure)
    assert figure.encode("pdf").startswith(b"%PDF")


def test_long_motion_has_its_intensity_with_non_wear_above_its_traces():
    figure = plot_result(wrist(5, [1, 3], off=(1, 3)))
    axes = panel(figure, "intensity")
    assert bars(axes, marks.NON_WEAR, 3600) == [(0, 1, 3)]
    x, y = axes.collections[0].get_paths()[0].vertices.T
    assert y[(x > 4000) & (x < 10_000)].max() == 0
    assert np.median(y[y > 0]) == pytest.approx(0.1 * 3**0.5, rel=0.1)
    assert axes.get_position().y0 > figure.axes[0].get_position().y1
