"""Pages of signal, against reading and filtering the whole recording at once."""

import edfio
import numpy as np
import pytest

from mogpcpd.activity.reviewed import result_of
from mogpcpd.data import open_recording
from mogpcpd.pictures.page.montages import averaged
from mogpcpd.review import pages, survey
from mogpcpd.review.pages import Signal, Wanted
from tests.mogpcpd.pictures.results import TEN_TWENTY, noise

RATE, SECONDS = 200, 200


def write_edf(path, names, *others):
    samples = 20 * noise(RATE * SECONDS, len(names)) + 300
    signals = [
        edfio.EdfSignal(column, RATE, label=name, physical_dimension="uV")
        for name, column in zip(names, samples.T, strict=True)
    ]
    edfio.Edf([*signals, *others]).write(path)
    return path


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    heart = edfio.EdfSignal(
        np.arange(50 * SECONDS) % 50.0, 50, label="ECG", physical_dimension="mV"
    )
    path = write_edf(tmp_path_factory.mktemp("pages") / "eeg.edf", TEN_TWENTY.split(), heart)
    with open_recording(path) as opened:
        yield opened


@pytest.fixture
def signal(recording):
    signal = Signal(result_of(recording, "eeg"), {})
    yield signal
    signal.close()


def rows_of(signal, start, length, montage=0, surveyed=None, first=0, count=99, filter=0):
    page = signal.page(Wanted(start, length, montage, filter, first, count, 500), surveyed)
    pieces = {row["name"]: row["pieces"][0] for row in page["rows"] if row["pieces"]}
    return {name: own | {"values": np.frombuffer(own["data"])} for name, own in pieces.items()}


def whole(signal, recording):
    return dict(zip(recording.channels, signal.display.filter(recording.read()).T, strict=True))


def test_every_montage_is_that_of_the_whole_recording(signal, recording):
    own = whole(signal, recording)
    expected = [("C3", own["C3"]), ("F7-T3", own["F7"] - own["T3"])]
    expected.append(("C3", own["C3"] - np.mean(list(own.values()), axis=0)))
    for montage, (name, samples) in enumerate(expected):
        row = rows_of(signal, 50, 10, montage)[name]
        assert (row["start"], row["step"], row["paired"]) == (50, 1 / RATE, False)
        np.testing.assert_allclose(row["values"], samples[50 * RATE : 60 * RATE + 1], atol=0.01)


def test_a_long_page_has_each_columns_extremes_however_it_is_read(signal, recording, monkeypatch):
    monkeypatch.setattr(pages, "_PIECE_VALUES", 50_000)
    row = rows_of(signal, 20, 100)["C3"]
    columns = whole(signal, recording)["C3"][20 * RATE : 120 * RATE].reshape(500, -1)
    expected = np.column_stack([columns.min(1), columns.max(1)])
    np.testing.assert_allclose(row["values"].reshape(-1, 2)[:500], expected, atol=0.01)


def test_a_page_too_long_to_read_comes_from_the_survey_and_says_so(
    signal, recording, monkeypatch, tmp_path
):
    for module in (pages, survey):
        monkeypatch.setattr(module, "MOST_READ", 100_000)
    monkeypatch.setattr(survey, "_ENVELOPE_VALUES", 19 * 1000)
    wanted = Wanted(0, SECONDS, 1, 0, 0, 99, 500)
    assert "wait for the trends" in signal.page(wanted, None)["rows"][0]["absence"]
    survey.make_survey(result_of(recording, "eeg"), tmp_path / "s.npz", "key", lambda *_: None)
    assert survey.read_survey(tmp_path / "s.npz", "another key") is None
    surveyed = survey.read_survey(tmp_path / "s.npz", "key")
    assert signal.page(wanted, surveyed)["montage"] == 0
    narrow = recording.read()[:, recording.channels.index("C3")].reshape(1000, -1)
    columns = (narrow - narrow.mean(1, keepdims=True)).reshape(500, -1)
    values = rows_of(signal, 0, SECONDS, 1, surveyed)["C3"]["values"].reshape(-1, 2)
    np.testing.assert_allclose(values, np.column_stack([columns.min(1), columns.max(1)]), atol=1e-3)


def test_the_heart_is_shown_at_its_own_rate_though_it_is_not_analysed(signal, recording):
    assert "ECG" not in recording.channels
    for montage in range(3):
        row = rows_of(signal, 2, 1, montage)["ECG"]
        assert (row["start"], row["step"]) == (2, 0.02)
        np.testing.assert_allclose(row["values"][:50], np.arange(50), atol=0.01)


def test_a_lower_low_pass_takes_its_share_of_white_noise(signal):
    spreads = [rows_of(signal, 50, 20, filter=at)["Cz"]["values"].var() for at in range(3)]
    np.testing.assert_allclose(np.divide(spreads, spreads[0]), [1, 0.5, 0.21], rtol=0.15)


def test_beyond_the_ends_there_is_nothing(signal):
    assert len(rows_of(signal, SECONDS - 1, 10)["Cz"]["values"]) == RATE
    assert [len(rows_of(signal, at, 10)["Cz"]["values"]) for at in (-50, 1e9)] == [0, 0]


def test_a_few_rows_of_256_are_against_the_average_of_all(tmp_path):
    names = [f"E{number}" for number in range(1, 257)]
    with open_recording(write_edf(tmp_path / "net.edf", names)) as recording:
        signal = Signal(result_of(recording, "eeg"), {})
        assert len(averaged(signal.traces)) == 256
        rows, samples = (
            rows_of(signal, 0, 2, 1, first=250, count=20),
            recording.read(0, 3 * RATE + 1),
        )
    assert list(rows) == names[250:]
    expected = signal.display.filter(samples[:, -1:] - samples.mean(1, keepdims=True))
    np.testing.assert_allclose(rows["E256"]["values"], expected[: 2 * RATE + 1, 0], atol=1e-6)
