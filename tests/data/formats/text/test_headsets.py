"""Simulated exports that hold far more than their signals."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mogpcpd import InputError
from mogpcpd.data import open_recording

from .tables import VALUES, cells, noted, stamp, streamed, table

N = 1500
MUSE = ("TP9", "AF7", "AF8", "TP10")
INSIGHT = ("AF3", "T7", "Pz", "T8")
OPENBCI = "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 200 Hz\n"


def named(pattern, names):
    return ",".join(pattern.format(name) for name in names)


def others(i, count):
    return ",".join(map(str, VALUES[2000 + i // 7, np.arange(count) % 6]))


def mind_monitor(i):
    when = stamp(i / 256, "%Y-%m-%d %H:%M:%S.%f")
    blink = f"\n{when}{',' * 19}/muse/elements/blink" * (i % 300 == 99)
    return f"{when},{others(i, 4)},{cells(i, 4)},{others(i, 9)},85.0{blink}"


# The lines above the rows, a row, and the channels and rate that they mean.
EXPORTS = {
    "OpenBCI": (
        f"{OPENBCI}Index,{named('EXG Channel {}', range(4))},"
        f"{named('Other {}', range(9))},Timestamp",
        lambda i: f"{i % 200},{cells(i, 4)},{others(i, 9)},{1.7e9 + i // 2 / 100:.3f}",
        tuple(f"EXG Channel {i}" for i in range(4)), 200,
    ),
    "OpenBCI with no names": (
        OPENBCI + ",".join(["0.0"] * 9),
        lambda i: f"{i % 200}, {cells(i, 4)}, {others(i, 3)}, {stamp(i / 200, '%H:%M:%S.%f')}",
        ("ch0", "ch1", "ch2", "ch3"), 200,
    ),
    "Mind Monitor": (
        f"TimeStamp,{named('Alpha_{}', MUSE)},{named('RAW_{}', MUSE)},AUX_RIGHT,"
        f"{named('Optics{}', range(1, 9))},Battery,Elements",
        mind_monitor,
        tuple(f"RAW_{name}" for name in MUSE), 256,
    ),
    "Emotiv": (
        f"title:rest\nTimestamp,EEG.Counter,EEG.Interpolated,{named('EEG.{}', INSIGHT)},"
        f"EEG.RawCq,EEG.MarkerHardware,{named('CQ.{}', INSIGHT)},{named('POW.{}.Theta', INSIGHT)}",
        lambda i: f"{1.7e9 + i / 128:.6f},{i % 128},0,{cells(i, 4)},{i % 7},0,4,4,4,4,"
        f"{others(i, 4)}",
        tuple(f"EEG.{name}" for name in INSIGHT), 128,
    ),
    "muselsl": (
        f"timestamps,{named('{}', MUSE)},Right AUX,Marker0",
        lambda i: f"{1.7e9 + i / 256 + VALUES[i // 12, 5] / 200:.3f},{cells(i, 5)},0",
        MUSE, 256,
    ),
    "an activity's number after the clock": (
        "", lambda i: f"{8.38 + i / 100:.2f} {i // 600 * 4} {cells(i, 4, ' ')}",
        ("ch0", "ch1", "ch2", "ch3"), 100,
    ),
    "an activity's number last": (
        "", lambda i: f"{cells(i, 4)},{i // 600}", ("ch0", "ch1", "ch2", "ch3"), None,
    ),
    "ARFF": (
        "% A comment\n@RELATION eyes\n\n@attribute 'left side' real\n"
        "@ATTRIBUTE shut {0, 1}\n" + "".join(f"@attribute V{i} numeric\n" for i in "123")
        + "@data",
        lambda i: cells(i, 4).replace(",", f",{i % 2},", 1),
        ("left side", "V1", "V2", "V3"), None,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_signals_whole_and_says_what_it_left(opened, name):
    head, row, channels, rate = EXPORTS[name]
    recording = opened(table(head, row, N))
    assert (recording.channels, recording.rate) == (channels, rate)
    assert_array_equal(recording.read(), VALUES[:N, :4])
    assert noted(recording, "--channels" if name != "ARFF" else "text left out: shut")
    stream, samples = streamed(table(head, row, N), 997)
    assert_array_equal(samples[:, [stream.channels.index(n) for n in channels]], VALUES[:N, :4])


def test_remarks_may_stand_in_any_column(opened):
    head, row, *_ = EXPORTS["Mind Monitor"]
    frame = pd.read_csv(io.StringIO(table(head, row, N))).iloc[:, ::-1]
    assert_array_equal(opened(frame.to_csv(index=False)).read(), VALUES[:N, 3::-1])


def test_a_frame_of_mind_monitors_file_is_the_same():
    head, row, *_ = EXPORTS["Mind Monitor"]
    recording = open_recording(pd.read_csv(io.StringIO(table(head, row, N))))
    assert_array_equal(recording.read(), VALUES[:N, :4])


def test_the_epochs_below_actiwares_summaries(opened):
    def line(*values):
        return "".join(f'"{value}",' for value in values) + "\n"

    text = '"Actiware Export File"\n\n"Full Name:","Simulated Subject"\n\n"-- Statistics --"\n\n'
    text += line("Interval Type", "Interval#", "Start Date", "Duration", "Wake Time") + "\n"
    text += "".join(line("REST", i, f"5/{14 + i % 9}/2024", 480, i * 3) for i in range(90))
    text += '\n"-- Markers --"\n\n' + line("Line", "Date", "Time", "Marker") + "\n"
    text += "".join(line(i, "5/14/2024", f"1:{i:02}:00 PM", "Event") for i in range(40))
    text += '\n"-- Epochs --"\n\n'
    text += (
        line("Line", "Date", "Time", "Off-Wrist Status", "Activity", "Marker", "Sleep/Wake") + "\n"
    )
    counts = np.abs(VALUES[:N, 0] * 100).round()
    for i, count in enumerate(counts):
        when = stamp(30 * i, "%m/%d/%Y|%I:%M:%S %p").split("|")
        text += line(i + 1, *when, 0, int(count), 0, "NaN" if i < 4 else int(count > 40))
    recording = opened(text)
    assert (recording.channels, recording.rate) == (("Activity",), 1 / 30)
    assert_array_equal(recording.read()[:, 0], counts)
    assert not noted(recording, "Simulated")


def test_sparse_arff_is_refused(opened):
    with pytest.raises(InputError, match="sparse or relational"):
        opened(table("@attribute a real\n@attribute b real\n@data", lambda i: f"{{0 {i}, 1 5}}"))
