"""Files that hold the labels of many recordings: Helsinki's and CHB-MIT's."""

import numpy as np
import pandas as pd
import pytest

from mogpcpd import InputError
from mogpcpd.data import Label
from mogpcpd.data.labels import find_labels, read_label_file, read_labels

SUMMARY = """\
File Name: chb90_01.edf
File Start Time: 23:30:00
File End Time: 00:30:00
Number of Seizures in File: 0

File Name: chb90_02+.edf
Number of Seizures in File: 2
Seizure 1 Start Time:  10 seconds
Seizure 1 End Time: 25 seconds
Seizure 2 Start Time: 300 seconds
Seizure 2 End Time: 340 seconds
"""


@pytest.fixture
def helsinki(tmp_path):
    """Baby 1 has 3 s and no seizure. On baby 2's 6 s the experts differ."""
    for name, marks in {"A": "000000", "A_fixed": "111001", "B": "011001", "C": "001100"}.items():
        rows = (f"{'0' if second < 3 else ''},{mark}\n" for second, mark in enumerate(marks))
        (tmp_path / f"annotations_2017_{name}.csv").write_text("1,2\n" + "".join(rows))
    return tmp_path


@pytest.mark.parametrize(
    ("expert", "spans"),
    [
        (None, [(2, 1)]),
        ("consensus", [(2, 1)]),
        ("majority", [(1, 2), (5, 1)]),
        ("any", [(0, 4), (5, 1)]),
        ("A", [(0, 3), (5, 1)]),
        ("c", [(2, 2)]),
    ],
)
def test_helsinki_experts_and_votes(helsinki, expert, spans):
    labels = read_labels(helsinki, recording="eeg2.edf", expert=expert)
    assert labels == [Label(*span, "sz") for span in spans]


def test_one_helsinki_file_is_one_expert_and_gives_the_length(helsinki):
    path = helsinki / "annotations_2017_C.csv"
    assert read_labels(path, recording="eeg2.edf") == [Label(2, 2, "sz")]
    file = read_label_file(path, recording="eeg1.edf")
    assert (file.labels, file.span) == ((), (0, 3))
    assert find_labels(helsinki / "eeg1.edf") == helsinki


def test_helsinki_faults(helsinki):
    def refused(message, **options):
        with pytest.raises(InputError, match=message):
            read_labels(helsinki, **options)

    refused("--recording eeg4.edf")
    refused("no column for baby 3", recording="eeg3.edf")
    refused("no expert 'D'", recording="eeg1.edf", expert="D")
    (helsinki / "annotations_2017_B.csv").write_text("1,2\n0,0\n0,2\n")
    refused("disagree on the length", recording="eeg1.edf")
    refused("line 3: baby 2 has '2'", recording="eeg2.edf")
    (helsinki / "annotations_2017_B.csv").unlink()
    refused("no annotations_2017_B.csv", recording="eeg1.edf")


@pytest.mark.parametrize("baby", [1, 79])
def test_real_helsinki_consensus_agrees_with_pandas(shared, baby):
    folder = shared / "formats/annotations"
    files = sorted(folder.glob("annotations_2017_*"))
    expected = np.all([pd.read_csv(f, usecols=[str(baby)]).dropna() == 1 for f in files], axis=0)
    file = read_label_file(folder, recording=f"eeg{baby}.edf")
    marked = np.zeros((int(file.span[1]), 1), bool)
    for label in file.labels:
        marked[int(label.onset) : int(label.onset + label.duration)] = True
    assert marked.any()
    assert np.array_equal(marked, expected)


def test_a_summary_gives_each_recording_its_entry(tmp_path):
    path = tmp_path / "chb90-summary.txt"
    path.write_text(SUMMARY)
    first = read_label_file(path, recording="chb90_01.edf")
    assert (first.labels, first.span) == ((), (0, 3600))
    assert read_labels(path, recording="chb90_02+.edf") == [
        Label(10, 15, "sz"),
        Label(300, 40, "sz"),
    ]
    assert find_labels(tmp_path / "chb90_01.edf") == path
    assert find_labels(tmp_path / "chb90_02.edf") is None
    with pytest.raises(InputError, match="no entry for chb90_02"):
        read_labels(path, recording="chb90_02.edf")


def test_a_summary_that_is_cut_short_is_refused(tmp_path):
    path = tmp_path / "chb90-summary.txt"
    path.write_text(SUMMARY[: SUMMARY.rindex("0 seconds")])
    with pytest.raises(InputError, match="states 2 seizures"):
        read_labels(path, recording="chb90_02+.edf")


def test_a_real_summary(shared):
    path = shared / "formats/annotations/chb01-summary.txt"
    assert read_labels(path, recording="chb01_03.edf") == [Label(2996, 40, "sz")]
    assert read_labels(path, recording="chb01_01.edf") == []
