"""Random tables from fixed seeds. A failure names its seed."""

import csv
import io
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.text import lines, parser

from .tables import stamp, streamed

CLOCKS = (
    None,
    lambda i: f"{i / 4:.2f}",
    lambda i: f"{1_700_000_000_000 + 250 * i}",
    lambda i: stamp(i / 4 - 10, "%Y-%m-%dT%H:%M:%S.%f"),
    lambda i: stamp(i / 4 - 10, "%d/%m/%Y %H:%M:%S.%f"),
)
SCRAPS = ("", "\n\n", "e9", "\nTotal,1\n", *"\n,;\"'#x-.0 \t:é[")


def random_table(random):
    """Text in a random dialect, and the samples that it holds."""

    def pick(*options):
        return options[random.integers(len(options))]

    rows, width, clock = random.integers(40, 120), random.integers(2, 6), pick(*CLOCKS)
    separator, missing, labelled = pick(",", ";", "\t"), pick("", "NaN", "NA", "?"), pick(0, 1)
    decimal, headed = pick(".", ","), pick(0, 1)
    values = (random.normal(size=(rows, width)) * 10.0 ** random.integers(-1, 5, width)).round(4)
    values[1:-1][random.random((rows - 2, width)) < pick(0, 0.1)] = np.nan
    lost = range(34, 34 + pick(0, 1, 4)) if clock else ()
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=separator,
        lineterminator=pick("\n", "\r\n"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    if headed:
        writer.writerow(
            ["time"] * bool(clock) + [f"s{k}" for k in range(width)] + ["site"] * labelled
        )
    for i, row in enumerate(values.tolist()):
        numbers = [missing if np.isnan(v) else str(v).replace(".", decimal) for v in row]
        label = [pick("north", "a, b", 'the "top"', "two\nlines")] * labelled
        if i not in lost:
            writer.writerow(([clock(i)] if clock else []) + numbers + label)
    values[list(lost)] = np.nan
    return text.getvalue(), values


def damaged(random):
    text = random_table(random)[0]
    for place in random.integers(len(text), size=random.integers(1, 4)):
        text = text[:place] + random.choice(SCRAPS) + text[place + random.choice([0, 1, 9]) :]
    return text


def outcome(text, size=2**20):
    try:
        stream, samples = streamed(text, size)
    except InputError as error:
        return str(error)
    return stream.channels, stream.rate, stream.notes, samples.tobytes()


@pytest.mark.parametrize("seed", [*range(60), 217, 248, 573])
def test_a_table_reads_back_whole_in_pieces_and_as_a_stream(opened, monkeypatch, seed):
    random = np.random.default_rng(seed)
    text, values = random_table(random)
    content = text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    monkeypatch.setattr(lines, "BLOCK_BYTES", int(random.choice([301, 2**20])))
    recording = pickle.loads(pickle.dumps(opened(content)))
    assert_array_equal(recording.read(), values)
    start, stop = np.sort(random.integers(len(values), size=2))
    assert_array_equal(recording.read(start, stop), values[start:stop])
    assert_array_equal(streamed(content, 97)[1], values)


@pytest.mark.parametrize("seed", range(60))
def test_damage_has_one_outcome_in_any_blocks_and_cell_by_cell(monkeypatch, seed):
    text = damaged(np.random.default_rng(seed))
    whole = outcome(text)
    assert outcome(text, 61) == whole
    monkeypatch.setattr(parser, "read_regular", lambda *_: None)
    assert outcome(text) == whole
