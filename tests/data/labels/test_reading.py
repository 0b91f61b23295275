from datetime import datetime

import edfio
import mne
import numpy as np
import pytest

from mogpcpd import InputError
from mogpcpd.data import Label
from mogpcpd.data.labels import find_labels, read_label_file, read_labels, seizures

SZCORE = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
SHEET = "start,end,label\n10.5,20,caf\xe9\n1230,1240.25,run\n"
SHEET_LABELS = [Label(10.5, 9.5, "caf\xe9"), Label(1230, 10.25, "run")]


@pytest.fixture
def write(tmp_path):
    def write(content, name="labels.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def write_edf(path, annotations, start=datetime(2020, 5, 4, 3, 2, 1)):
    edfio.Edf(
        [edfio.EdfSignal(np.sin(np.arange(600.0)), 10, label="Cz")],
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
        annotations=annotations,
    ).write(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "12\n30.5\n100\n",
        "12, 30.5, 100",
        "12 30.5 100",
        "[12, 30.5, 100]",
        "time\n12\n30.5\n100\n",
        "My changes\n\n# checked\n12\n30.5\n100\n",
        "time\n12\n30,5\n100\n",
        "0:12\n0:30.5\n0:01:40\n",
        "12 s\n30500 ms\n1e2\n",
        "Time (ms)\n12000\n30500\n100000\n",
        ",time\n0,12\n1,30.5\n2,100\n",
        "1.200000000000000000e+01\n3.050000000000000000e+01\n1.000000000000000000e+02\n",
    ],
)
def test_a_list_of_times(write, text):
    assert read_labels(write(text)) == [Label(time, 0, "") for time in (12, 30.5, 100)]


@pytest.mark.parametrize("text", ["", "\n", "# none\n", "[]", "onset\tduration\n"])
def test_a_file_may_hold_no_labels(write, text):
    assert read_labels(write(text)) == []


@pytest.mark.parametrize(
    "content",
    [
        SHEET,
        SHEET.encode("utf-8-sig"),
        SHEET.encode("utf-16"),
        SHEET.encode("cp1252"),
        SHEET.replace("\n", "\r\n"),
        SHEET.replace("\n", "\r"),
        SHEET.replace("\n", ",,\n") + ",,,,\n",
        SHEET.replace(",", "\t"),
        SHEET.replace(",", ";").replace(".", ","),
        "sep=;\n" + SHEET.replace(",", ";"),
        "Onset of each task\n\n" + SHEET,
        "Label, End (s), Start (s)\ncaf\xe9, 20, 10.5\nrun, 1240.25, 1230\n",
        'start,end,label\n10.5,20,caf\xe9\n"1,230.00","1,240.25","run"\n',
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(write, content):
    assert read_labels(write(content, "labels.csv")) == SHEET_LABELS


def test_a_bids_event_with_no_onset_is_left_out_with_a_note(write):
    file = read_label_file(write("onset\tduration\tchannels\nn/a\t1\tn/a\n1.234\t2\t0,1\n"))
    assert file.labels == (Label(1.234, 2, ""),)
    assert "left out 1 of its rows" in file.notes[0]


def test_an_open_quote_does_not_swallow_later_rows(write):
    path = write('onset\tduration\ttrial_type\n1\tn/a\t"5 Hz\n2\t3\tn/a\n')
    assert read_labels(path) == [Label(1, 0, "5 Hz"), Label(2, 3, "")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset,duration\n1,2\nsoon,2\n", "line 3: the onset 'soon' is not a time"),
        ("onset,duration\n,2\n", "line 2: the onset is empty"),
        ("start,end\n5,2\n", "line 2: the label ends before it starts"),
        ("onset,duration\n1,5,2,5\n", "decimal commas"),
        ("onset\tduration\n1,234\t2\n", "may be 1234 or 1.234"),
        ("start;end\n10,5;20\n1.300;1.400,5\n", "may be 1300 or 1.300"),
        ("onset,duration\n#REF!,2\n5,2\n", "line 2: the onset '#REF!'"),
        ("onset,duration\n2020-01-01 10:00:00,2\n", "is a date"),
        ("1,2\n5,9\n", "may be an end, a duration"),
        ("1\ninf\n", "line 2"),
        ("Dear colleague\n", "holds no labels"),
        ('{"changes": [{"time": 1}', "cut short"),
        ('{"name": "x"}', "not of labels"),
        ("[1, NaN]", "labels.txt, label 2: its times are missing"),
        ('{"version": 2, "changes": []}', "Upgrade"),
        ("time,x\n" + "".join(f"{n / 10},{n % 7}\n" for n in range(200)), "looks like a recording"),
        ("".join(f"{n / 10},{n % 7}\n" for n in range(200)), "looks like a recording"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_labels(write(text))


def test_what_is_no_label_file_is_refused(write, tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_labels(tmp_path / "none.tsv")
    with pytest.raises(InputError, match="is a folder"):
        read_labels(tmp_path)
    with pytest.raises(InputError, match="has no experts"):
        read_labels(write("1\n"), expert="A")
    with pytest.raises(InputError, match="plain EDF"):
        read_labels(write_edf(tmp_path / "plain.edf", None))


def test_szcore_background_marks_nothing_but_gives_the_length(write):
    file = read_label_file(write(SZCORE + "0.00\t600.00\tbckg\tn/a\tn/a\tn/a\t600.00\n"))
    assert (file.labels, file.span, file.kind) == ((), (0, 600), "events")


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        ("0,9,walk\n10,20,run\n21,30,walk\n", "activities"),
        ("0,10,task\n30,40,cue\n", "marks"),
        ("0,10,rest\n10,20,seizure\n", "marks"),
        ("0,10,task\n11,20,task\n", "marks"),
    ],
)
def test_named_spans_that_fill_their_time_are_activities(write, rows, kind):
    assert read_label_file(write("start,end,label\n" + rows)).kind == kind


def test_hasc_labels_are_on_the_signals_clock(write):
    signal = write("".join(f"{500 + n / 10},{n % 3},1,{n % 5}\n" for n in range(300)), "a-acc.csv")
    text = "#targetfile:$(root)/p/a-acc.csv\n501,509.5,walk;floor;1F\n505,,walk;turn\n510,529,jog"
    path = write(text, "a.label")
    file = read_label_file(path)
    expected = Label(1, 8.5, "walk;floor;1F"), Label(5, 0, "walk;turn"), Label(10, 19, "jog")
    assert (file.labels, file.kind, file.span) == (expected, "activities", pytest.approx((0, 30)))
    assert find_labels(signal) == path

    moved = signal.rename(signal.with_name("other.csv"))
    assert read_label_file(path, recording=moved).labels == expected
    with pytest.raises(InputError, match="--recording"):
        read_labels(path)


def test_edf_annotations(tmp_path):
    marks = [edfio.EdfAnnotation(3.5, None, "Augen ge\xf6ffnet"), edfio.EdfAnnotation(20, 8, "sz")]
    file = read_label_file(write_edf(tmp_path / "a.edf", marks))
    assert file.labels == (Label(3.5, 0, "Augen ge\xf6ffnet"), Label(20, 8, "sz"))
    assert file.span == (0, 60)


@pytest.mark.parametrize("name", ["marks.txt", "marks.csv"])
@pytest.mark.parametrize("start", [None, "2020-05-04 03:02:01.000000"])
def test_what_mne_writes(tmp_path, name, start):
    mne.Annotations([1.5, 20], [0, 8], ["blink", "sz"], start).save(tmp_path / name)
    labels = read_labels(tmp_path / name, recording=write_edf(tmp_path / "a.edf", None))
    assert labels == [Label(1.5, 0, "blink"), Label(20, 8, "sz")]


def test_seizures_are_told_by_name_and_two_instants_make_a_span():
    texts = ["Seizure onset", "no seizure", "interictal", "Seizure end", "size", "post-ictal"]
    labels = [Label(10 * n, 0, text) for n, text in enumerate(texts)] + [Label(90, 5, "sz_foc")]
    assert seizures(labels) == [Label(0, 30, "Seizure onset"), Label(90, 5, "sz_foc")]


@pytest.mark.parametrize(
    ("recording", "labels"),
    [
        ("a.edf", "a.tsv"),
        ("a.EDF", "A_labels.csv"),
        ("sub-1_run-2_eeg.edf", "sub-1_run-2_events.tsv"),
    ],
)
def test_labels_are_found_beside_a_recording(write, recording, labels):
    path = write("", recording)
    write("", "a.json")
    assert find_labels(path) is None
    expected = write("", labels)
    assert find_labels(path) == expected


def test_real_bids_events(shared):
    file = read_label_file(shared / "formats/annotations/bids_events.tsv")
    assert (len(file.labels), file.span) == (3, (0, 64979))
    assert seizures(file.labels) == [Label(57975, 72, "sz_foc_ia_nm")]


def test_a_real_hypnogram_is_activities(shared):
    path = shared / "formats/edf/SC4001EC-Hypnogram.edf"
    file = read_label_file(path)
    assert file.labels == tuple(Label(*mark) for mark in edfio.read_edf(path).annotations)
    assert file.kind == "activities"
