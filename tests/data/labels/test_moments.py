"""Labels that are dated by a clock or a calendar."""

from datetime import datetime, timedelta

import edfio
import pandas as pd
import pytest

from mogpcpd import InputError
from mogpcpd.data import open_recording
from mogpcpd.data.labels import read_label_file
from tests.data.recordings import noise

START = datetime(2024, 5, 4, 9)


def recording(dates):
    return open_recording(pd.DataFrame({"flow": noise(len(dates))}, dates))


MORNING = recording(pd.date_range(START, periods=1200, freq="s"))
DAYS = recording(pd.date_range("2024-05-04 22:00", periods=3 * 1440, freq="min"))


@pytest.fixture
def read(tmp_path):
    def read_text(text, signal=MORNING):
        (tmp_path / "marks.txt").write_text(text)
        return read_label_file(tmp_path / "marks.txt", recording=signal)

    return read_text


def spans(file):
    return [(label.onset, label.duration) for label in file.labels]


@pytest.mark.parametrize(
    "text",
    [
        "time,label\n09:05:00,a\n09:12:00,b\n",
        "time,label\n9:05 AM,a\n9:12 AM,b\n",
        "09:05:00 a\n09:12:00 b\n",
        "time;label\n04.05.2024 09:05;a\n04.05.2024 09:12;b\n",
        "time,label\n5/4/2024 9:05,a\n5/4/2024 9:12,b\n",
        "time,label\n4/5/2024 9:05,a\n4/5/2024 9:12,b\n",
        "date,time,label\n2024-05-04,09:05,a\n2024-05-04,09:12,b\n",
        "date,time,label\n45416,09:05,a\n45416,09:12,b\n",
        "2024-05-04 09:05:00\n2024-05-04 09:12:00\n",
        "timestamp,label\n1714813500,a\n1714813920,b\n",
        "time,label\n00:05:00,a\n00:12:00,b\n",
        "date,time,label\n2024-05-04,00:05:00,a\n2024-05-04,00:12:00,b\n",
        "time,label\n5:00,a\n12:00,b\n",
    ],
)
def test_a_way_to_write_two_moments(read, text):
    assert spans(read(text)) == [(300, 0), (720, 0)]


def test_times_that_could_be_either_are_elapsed_and_a_note_says_so(read):
    file = read("time,label\n09:05,a\n")
    assert spans(file) == [(545, 0)]
    assert "read as time elapsed" in file.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "start,end,label\n11:00 PM,7:00 AM,sleep\n10:30 PM,6:00 AM,sleep\n",
        "date,start,end,label\n2024-05-04,23:00,07:00,sleep\n2024-05-05,22:30,06:00,sleep\n",
    ],
)
def test_a_diary_runs_on_from_night_to_night(read, text):
    assert spans(read(text, DAYS)) == [(3600, 8 * 3600), (24.5 * 3600, 7.5 * 3600)]


def test_two_nights_at_the_same_hours_are_two(read):
    file = read("start,end,label\n" + "11:00 PM,7:00 AM,sleep\n" * 2, DAYS)
    assert [label.onset / 3600 for label in file.labels] == [1, 25]


@pytest.mark.parametrize(
    ("dates", "time"),
    [
        (pd.date_range("2010-01-01", periods=120, freq="MS"), 60),
        (pd.bdate_range("2014-12-01", periods=120), 31 * 86_400),
    ],
)
def test_a_date_falls_on_its_row(read, dates, time):
    assert spans(read("date,label\n2015-01-01,new law\n", recording(dates))) == [(time, 0)]


def test_a_clock_time_after_summer_time_begins(read):
    dates = pd.date_range("2024-03-31", periods=300, freq="min", tz="Europe/Berlin")
    file = read("time\n2024-03-31 03:30\n", recording(dates.tz_localize(None)))
    assert spans(file) == [(2.5 * 3600, 0)]


def test_elapsed_times_need_no_recording_even_if_one_is_named(read, tmp_path):
    assert spans(read("time,label\n5:00,a\n", tmp_path / "moved.edf")) == [(300, 0)]


def test_a_date_needs_a_dated_recording(read):
    with pytest.raises(InputError, match="Give a recording that states when"):
        read("date,label\n2015-01-01,new law\n", None)


@pytest.mark.parametrize(("early", "onset"), [(20, 30), (10**8, 50)])
def test_mne_counts_from_its_orig_time_unless_that_misses_the_recording(read, early, onset):
    origin = f"# orig_time : {START - timedelta(seconds=early):%Y-%m-%d %H:%M:%S.%f}"
    file = read(f"# MNE-Annotations\n{origin}\n# onset, duration, description\n50.0,10.0,sz\n")
    assert spans(file) == [(onset, 10)]
    assert file.notes[0].startswith("The labels count from")


def test_edf_annotations_count_from_their_own_start(tmp_path):
    edfio.Edf(
        [],
        recording=edfio.Recording(startdate=START.date()),
        starttime=(START + timedelta(seconds=45.5)).time(),
        annotations=[edfio.EdfAnnotation(5, 10, "seizure")],
    ).write(tmp_path / "marks.edf")
    assert spans(read_label_file(tmp_path / "marks.edf", recording=MORNING)) == [(50.5, 10)]
    assert spans(read_label_file(tmp_path / "marks.edf")) == [(5, 10)]
