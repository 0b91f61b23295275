"""The pictures of a fit, a range of time, and what a notebook shows."""

import numpy as np
import pandas as pd
import pytest

import mogpcpd
from mogpcpd import InputError
from tests.mogpcpd.models.fitting.results import result_of

NAME = "<b>$a_1$"
SAMPLES = np.random.default_rng(0).normal(size=(400, 2)) @ [[1, 1], [0, 0.3]]
SAMPLES[200:] = 8 + SAMPLES[200:] * [1, -1]
TABLE = pd.DataFrame(SAMPLES, pd.date_range("2024-01-01", periods=400, freq="h"), [NAME, "b"])


@pytest.fixture(scope="module")
def result():
    return mogpcpd.detect(TABLE, kernel="dirac")


def test_a_fit_shows_what_predict_gives_and_a_forecast_past_the_end(result, tmp_path):
    figure = result.plot_fit(
        tmp_path / "fit.svg", start=150 * 3600, stop="2024-01-19", channels=["b"]
    )
    (axes,) = figure.axes
    first, second, samples = (line.get_xydata() for line in axes.lines[:3])
    assert [first[0, 0], second[0, 0], second[-1, 0]] == pytest.approx(
        3600 * np.array([150, 200, 431])
    )
    mean, variance = (part[:, 1] for part in result.predict(second[:, 0]))
    np.testing.assert_allclose(second[:, 1], mean)
    np.testing.assert_array_equal(samples[:, 1], SAMPLES[150:, 1])
    top = axes.collections[1].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((mean + 1.96 * np.sqrt(variance)).max())
    assert (tmp_path / "fit.svg").stat().st_size


def test_each_segments_matrices_are_drawn_with_the_names_as_text(result, tmp_path):
    figure = result.plot_coregionalization(tmp_path / "matrices.png")
    before, after = (axes.images[0].get_array() for axes in figure.axes if axes.images)
    assert before[0, 1] > 0.8 > -0.8 > after[0, 1]
    assert NAME in [text.get_text() for text in figure.axes[0].texts]


def test_a_rank_and_a_single_channel_have_a_column_a_latent():
    ranked = result_of(SAMPLES, rate=50, preset="motion", rank=1).plot_coregionalization()
    n_drawn = sum(bool(axes.images) for axes in ranked.axes)
    # Eight latents and the noise.
    assert any(f"with no power: {9 - n_drawn}." in x.get_text() for x in ranked.axes[0].texts)
    single = result_of(np.cumsum(SAMPLES[:100, 0])).plot_coregionalization()
    assert "White" in [text.get_text() for axes in single.axes for text in axes.texts]


def test_a_short_range_shows_every_sample_and_only_its_own_changes():
    samples = np.random.default_rng(0).normal(size=(20_000, 1))
    axes = result_of(samples, 5000, 15_000, rate=100).plot(start=40, stop=70).axes[0]
    assert axes.get_xlim() == (40, 70)
    assert np.corrcoef(axes.lines[0].get_ydata(), samples[4000:7000, 0])[0, 1] < -0.999
    assert [line[0, 0] for line in axes.collections[0].get_segments()] == [50]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": ["c"]}, "no channel 'c'"),
        ({"start": 1e9}, "No sample"),
        ({"stop": "soon"}, "neither"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused(result, options, message):
    with pytest.raises(InputError, match=message):
        result.plot_fit(**options)


def test_the_table_of_changes_has_their_timestamps_and_a_notebook_shows_names_as_text(result):
    assert result.change_table()["timestamp"].tolist() == [TABLE.index[200]]
    page = result._repr_html_()
    assert "1 change<" in page and "A Dirac kernel" in page and "2024-01-09 08:00" in page
    assert NAME not in page and page.count("&lt;b&gt;$a_1$") == 2
    undated = result_of(SAMPLES)
    assert "timestamp" not in undated.change_table() and "0 changes" in undated._repr_html_()
