import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data.recording import Label
from mogpcpd.pictures import plot_result
from mogpcpd.pictures.wording import clock, distinct

from .results import AWKWARD, event, noise, result_of


def texts(figure):
    return [text.get_text().strip() for axes in figure.axes for text in axes.texts]


def key(figure):
    return [text.get_text().strip() for text in figure.legends[0].get_texts()]


@pytest.fixture
def result():
    return result_of(noise(1000, 2), rate=10, preset="series", times=[30, 70])


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_chooses_the_format(result, tmp_path, name, start):
    plot_result(result, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_wrong_suffix_or_an_existing_file_is_refused(result, tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        plot_result(result, tmp_path / "a.edf", overwrite=True)
    (tmp_path / "a.png").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        plot_result(result, tmp_path / "a.png")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    plot_result(result, tmp_path / "a.png", overwrite=True)
    assert (tmp_path / "a.png").stat().st_size > 1000


def test_changes_and_declarations_are_drawn_at_their_times(result):
    strip = plot_result(result).axes[1]
    assert [segment[0, 0] for segment in strip.collections[0].get_segments()] == [30, 70]
    assert list(strip.lines[0].get_xdata()) == [32, 72]


def test_a_span_keeps_the_files_clock_and_drops_labels_outside():
    result = result_of(noise(1000, 1), rate=10, span=(200, 600))
    figure = plot_result(result, labels=[Label(25, 20, "inside"), Label(70, 20, "outside")])
    assert figure.axes[0].get_xlim() == (20, 60)
    assert "inside" in texts(figure)
    assert "outside" not in texts(figure)


@pytest.mark.parametrize(("preset", "is_up"), [("eeg", False), ("series", True)])
def test_positive_is_down_for_eeg_alone(preset, is_up):
    samples = noise(1000, 1)
    samples[500] = 8
    axes = plot_result(result_of(samples, rate=100, preset=preset)).axes[0]
    heights = axes.transData.transform(axes.lines[0].get_xydata())[:, 1]
    assert (heights.argmax() if is_up else heights.argmin()) == 500


@pytest.mark.parametrize("preset", ["eeg", "series"])
def test_an_artefact_does_not_flatten_the_rest(preset):
    samples = noise(1500, 1)
    samples[700] = 1e6
    line = plot_result(result_of(samples, rate=100, preset=preset)).axes[0].lines[0]
    assert line.get_ydata()[:600].std() > 0.04
    assert np.ptp(line.get_ydata()) < 1.3


@pytest.mark.parametrize("preset", ["eeg", "series"])
def test_gaps_and_dead_channels_are_named(preset):
    samples = noise(5000, 3)
    samples[:, 1], samples[:, 2], samples[2000:3000] = 0.1, np.nan, np.nan
    figure = plot_result(result_of(samples, rate=100, preset=preset))
    assert {"no data", "flat" if preset == "eeg" else "flat at 0.1"} <= set(texts(figure))
    assert key(figure) == ["no data"]


def test_names_stay_text_whatever_the_users_settings(tmp_path):
    names = (*AWKWARD, "bell\a", "脳波")
    result = result_of(noise(600, 6), rate=10, names=names, units=["$u_$"] * 6, times=[20])
    labels = [Label(5, 30, "$a_$"), Label(50, 0, "_$b_$")]
    with matplotlib.rc_context({"svg.fonttype": "none", "savefig.bbox": "tight"}):
        before = dict(matplotlib.rcParams)
        plot_result(
            result, tmp_path / "a.svg", events=[event(9, 9, "$x_$")], labels=labels, title="$t_$"
        )
        assert dict(matplotlib.rcParams) == before
    written = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert {*AWKWARD, "bell", "脳波", "$a_$", "_$b_$", "$t_$"} <= written


@pytest.mark.parametrize(("length", "width"), [(1, 1), (2, 3), (300, 70)])
def test_every_channel_is_named_at_any_size(length, width):
    result = result_of(noise(length, width), preset="series")
    figure = plot_result(result)
    assert figure.axes[0].get_xlabel() == "sample"
    assert set(result.recording.channels) <= set(texts(figure))


@pytest.mark.parametrize(
    ("rate", "name", "tick"),
    [(10, "time (s)", "50"), (1, "time (m:ss)", "4:00"), (1 / 86400, "time (days)", "500")],
)
def test_the_time_axis_suits_the_length(rate, name, tick):
    axes = plot_result(result_of(noise(1000, 1), rate=rate, preset="series")).axes[0]
    assert axes.get_xlabel() == name
    assert tick in [label.get_text() for label in axes.get_xticklabels()]


def test_a_notebook_gets_an_image_and_pyplot_is_never_loaded():
    script = (
        "import sys\n"
        "from mogpcpd.pictures import plot_result\n"
        f"from {__package__}.results import noise, result_of\n"
        "assert plot_result(result_of(noise(9, 1)))._repr_png_().startswith(b'\\x89PNG')\n"
        "assert not {'matplotlib.pyplot', 'tensorflow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])


@pytest.mark.parametrize(
    ("seconds", "text"), [(59.96, "1:00.0"), (3725.2, "1:02:05.2"), (176400, "2 d 1:00:00.0")]
)
def test_times_read_like_a_clock(seconds, text):
    assert clock(seconds, decimals=1) == text


def test_the_ends_of_a_scale_differ_under_a_large_offset():
    assert distinct(1e6 - 2.5, 1e6 + 2.5) == ("999997.5", "1000002.5")
