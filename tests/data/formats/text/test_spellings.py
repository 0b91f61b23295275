"""The same numbers, as different programs write them."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data.formats.text.numbers import Numbers

from .tables import ROWS, VALUES, cells, noted, table

XYZ, UNNAMED = ("x", "y", "z"), ("ch0", "ch1", "ch2")
PLAIN = table("x,y,z", cells)


def filled(shape):
    return lambda i: shape.format(*VALUES[i], i=i)


SPELLINGS = {
    "commas": (PLAIN, XYZ),
    "no header": (table("", cells), UNNAMED),
    "tabs": (PLAIN.replace(",", "\t"), XYZ),
    "tabs and words": (
        table("x\ty\tz\tsite", lambda i: cells(i, 3, "\t") + ("\tto do" if i % 9 else "\tgo")),
        XYZ,
    ),
    "bars": (PLAIN.replace(",", "|"), XYZ),
    "aligned": (table("   x        y        z", filled("{:7} {:8} {:8}")), XYZ),
    "padded": (PLAIN.replace(",", " , "), XYZ),
    "decimal commas": (PLAIN.replace(",", ";").replace(".", ","), XYZ),
    "quoted decimal commas": (
        table("x,y,z", filled('"{}";"{}";"{}"')).translate({46: 44, 59: 44}),
        XYZ,
    ),
    "single quotes": (table("'x','y','z'", filled("'{}',{},{}")), XYZ),
    "exponents": (table("x,y,z", filled("{:.3E},{:+.3e},{:.3E}")), XYZ),
    "Fortran": (table("", filled("{:.3E} {:.3E} {:.3E}")).replace("E", "D"), UNNAMED),
    "typographic minus": (PLAIN.replace("-", "\u2212"), XYZ),
    "units in the cells": (table("x,y,z", filled("{} g,{} g,{} g")), XYZ),
    "CRLF": (PLAIN.replace("\n", "\r\n"), XYZ),
    "CR": (PLAIN.replace("\n", "\r"), XYZ),
    "double spaced": (PLAIN.replace("\n", "\r\r\n"), XYZ),
    "no last line end": (PLAIN.rstrip(), XYZ),
    "trailing commas": (PLAIN.replace("\n", ",\n"), XYZ),
    "title": ("Trial 3,,\nMade on 2 May\n\n" + PLAIN, XYZ),
    "separator hint": ("sep=;\n" + PLAIN.replace(",", ";"), XYZ),
    "comments": (
        table("# made by a logger\nx,y,z", lambda i: "# ok\n" * (i == 50) + cells(i)),
        XYZ,
    ),
    "NumPy's header": (table("# x y z", lambda i: cells(i, 3, " ")), XYZ),
    "row of units": (table("x,y,z\nm/s,m/s,g", cells), XYZ),
    "header again": (table("x,y,z", lambda i: "x,y,z\n" * (i == 50) + cells(i)), XYZ),
    "footer": (PLAIN + "\nExported by Logger 2.1\n", XYZ),
    "totals": (table("name,x,y,z", filled("r{i},{},{},{}"), foot="Mean,1,2,3\n"), XYZ),
    "first line cut": ("3,0.12\n" + table("", cells), UNNAMED),
    "last line cut": (PLAIN + "0.1,0.", XYZ),
    "pandas": (table(",0,1,2", filled("{i},{},{},{}")), ("0", "1", "2")),
    "numbers as names": (table("400,500,600", cells), ("400", "500", "600")),
    "R": (table('"x","y","z"', lambda i: f'"{i + 1}",{cells(i)}'), XYZ),
    "Markdown": (table("| x | y | z |\n|---|---|---|", filled("| {} | {} | {} |")), XYZ),
    "lists": (table("", filled("[{}, {}, {}]")), UNNAMED),
    "keys": (table("", filled("x:{},y:{},z:{}")), XYZ),
    "keys and spaces": (table("", filled("x={} y={} z={}")), XYZ),
    "JSON lines": (table("", filled('{{"x": {}, "y": {}, "z": {}}}')), XYZ),
    "closing semicolons": (table("", filled("{},{},{};")), UNNAMED),
    "text of two lines": (table("x,y,z,site", filled('{},{},{},"a,\nb"')), XYZ),
    "rows that stop short": (table("x,y,z,site", lambda i: cells(i) + ",a" * (i == 70)), XYZ),
    "UTF-8 mark": (PLAIN.encode("utf-8-sig"), XYZ),
    "UTF-16": (PLAIN.encode("utf-16"), XYZ),
    "UTF-16 unmarked": (PLAIN.encode("utf-16-be"), XYZ),
    "gzip": (gzip.compress(PLAIN.encode()), XYZ),
    "bzip2": (bz2.compress(PLAIN.encode()), XYZ),
    "xz": (lzma.compress(PLAIN.encode()), XYZ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_spelling_gives_the_same_samples(opened, name):
    content, channels = SPELLINGS[name]
    recording = opened(content)
    assert (recording.channels, recording.rate) == (channels, None)
    assert_array_equal(recording.read(), VALUES[:ROWS, :3])


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1 234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("(12)", ".", -12),
        ("12-", ".", -12),
        ("1_000", ".", None),
        ("10²", ".", None),
        ("1.2.3", ".", None),
    ],
)
def test_a_number_is_read_by_its_column_s_decimal_mark(cell, decimal, value):
    assert Numbers(decimal).parse(cell) == value


@pytest.mark.parametrize("mark", ["", "NaN", "NA", "n/a", "null", "?", "-", "#DIV/0!", "inf"])
def test_a_missing_cell_keeps_its_row(opened, mark):
    rows = (0, 40, ROWS - 1)
    recording = opened(
        table("x,y", lambda i: f"{mark if i in rows else VALUES[i, 0]},{VALUES[i, 1]}")
    )
    expected = VALUES[:ROWS, :2].copy()
    expected[rows, 0] = np.nan
    assert_array_equal(recording.read(), expected)


def test_empty_rows_are_missing_samples_except_at_the_end(opened):
    samples = opened(
        table("x,y", lambda i: "," if i in (50, 51) else cells(i, 2), foot=",\n,\n")
    ).read()
    assert samples.shape == (ROWS, 2)
    assert np.flatnonzero(np.isnan(samples[:, 0])).tolist() == [50, 51]


def test_blank_lines_in_one_column_are_skipped_with_a_note(opened):
    recording = opened(table("x", lambda i: "" if i == 50 else cells(i, 1), foot="\n\n"))
    assert recording.n_samples == ROWS - 1
    assert noted(recording, "skipped: 1, the first at line 52")


def test_decimal_commas_in_one_column_do_not_make_two(opened):
    recording = opened(table("", lambda i: f"{3 + i % 7 / 100:.2f}".replace(".", ",")))
    assert recording.read(0, 3).tolist() == [[3.0], [3.01], [3.02]]


def test_decimal_commas_after_an_opening_of_whole_numbers_are_not_thousands(opened):
    recording = opened(table("a;b", lambda i: "0;0" if i < 70 else "1,234;2,345"))
    assert recording.read(-1).tolist() == [[1.234, 2.345]]


def test_channels_that_begin_late_are_read(opened):
    recording = opened(table("", lambda i: cells(i) if i >= 70 else f"{cells(i, 1)},,"))
    assert_array_equal(recording.read(70), VALUES[70:ROWS, :3])


def test_a_column_that_stays_empty_is_no_channel(opened):
    recording = opened(table("x,spare,y", lambda i: cells(i, 2, ",,")))
    assert recording.channels == ("x", "y")
    assert_array_equal(recording.read(), VALUES[:ROWS, :2])
    assert noted(recording, "no numbers left out: spare")


def test_a_guessed_code_page_is_noted(opened):
    text = table("température (°C),débit", lambda i: cells(i, 2))
    recording = opened(text.encode("cp1252"))
    assert (recording.channels, recording.units) == (("température (°C)", "débit"), ("°C", ""))
    assert noted(recording, "Windows-1252")
    assert not opened(text).notes
