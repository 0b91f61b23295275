import gzip

import pytest

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.text import recording as text_recording
from mogpcpd.data.formats.text.lines import MAX_LINE_BYTES

from .tables import cells, stamp, table


def spoilt(line):
    return table("x,y,z", lambda i: line if i == 60 else cells(i))


def clocked(time):
    return table("time,x", lambda i: f"{time(i):.2f},{cells(i, 1)}", 700)


FAULTS = {
    "blank": ("\n \n", "It is empty"),
    "header alone": ("x,y,z\n", "No rows of numbers"),
    "prose": ("Dear reader,\nthere is no table here.\n", "No rows of numbers"),
    "binary": (bytes(range(1, 9)) * 500, "not text"),
    "all missing": (table("time,x", lambda i: f"{i / 10},NaN"), "every other column is empty"),
    "word": (spoilt("1,error,3"), "Line 62 has 'error' in y, which is not a number"),
    "few cells": (spoilt("1,2"), "Line 62 has 2 cells, where the table has 3"),
    "many cells": (spoilt("1,2,3,4"), "Line 62 has 4 cells"),
    "open quote": (spoilt('1,2,"3'), "Line 62 opens a quotation mark"),
    "long line": ("1" * (MAX_LINE_BYTES + 2), "Line 1 is longer than the limit"),
    "many columns": ("1," * 5000 + "1\n", "5,001 columns, and the limit is 4,096"),
    "transposed": (table("", lambda i: ",".join([cells(i)] * 20), 3), "Transpose it"),
    "cut archive": (gzip.compress(table("", cells).encode())[:-30], "cut short or damaged"),
    "backwards": (clocked(lambda i: i % 600 / 100), "Line 602: The clock runs backwards by 5.99 s"),
    "years": (
        clocked(lambda i: i / 100 + 1e8 * (i >= 600)),
        "Line 602: The clock jumps ahead by 1157",
    ),
    "several series": (
        table("time,sensor,x", lambda i: f"{stamp(i // 2)},{'ab'[i % 2]},{cells(i, 1)}"),
        r"differ in sensor \(a, b\): they are several series",
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_named_with_its_file(opened, name):
    content, message = FAULTS[name]
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        opened(content)


@pytest.mark.parametrize("name", ["backwards", "years"])
def test_a_given_rate_steps_over_a_broken_clock(opened, name):
    assert opened(FAULTS[name][0], rate=100).n_samples == 700


def test_a_file_that_changes_after_opening_is_not_misread(opened):
    recording = opened(table("x,y,z", cells))
    recording.close()
    recording.path.write_text(table("x,y,z", lambda i: cells(i + 1)))
    with pytest.raises(InputError, match="has changed since it was opened"):
        recording.read()


def test_a_table_too_large_to_turn_round_is_refused(opened, monkeypatch):
    monkeypatch.setattr(text_recording, "MAX_REVERSED_VALUES", 1000)
    with pytest.raises(InputError, match=r"newest rows come first.*Sort the rows"):
        opened(clocked(lambda i: 100 - i / 100))
