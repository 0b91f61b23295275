"""Labels as MNE's text and as EDF+ annotations."""

import io
import re
from collections.abc import Iterable
from datetime import datetime
from urllib.parse import quote

from mogpcpd.data.recording import Label

from .cells import format_number, one_line

MNE_HEADER = "# MNE-Annotations\n# onset, duration, description\n"
_EDF_YEARS = range(1985, 2085)


def format_mne(labels: Iterable[Label]) -> str:
    """The rows that go under MNE_HEADER."""
    return "".join(
        f"{format_number(label.onset)},{format_number(label.duration)},{_for_mne(label.text)}\n"
        for label in labels
    )


def _for_mne(text: str) -> str:
    # MNE's reader has no quoting, stops at a #, and fails on any letter outside ASCII.
    # A spreadsheet might start a cell, and so a formula, at a semicolon.
    return re.sub(r'[^ -~]|[,;#%"]', lambda match: quote(match[0], errors="replace"), text)


def encode_edf(labels: Iterable[Label], *, start_time: datetime | None) -> bytes:
    """An EDF+ file with annotations and no signal."""
    import edfio

    dated = start_time is not None and start_time.year in _EDF_YEARS
    edf = edfio.Edf(
        [],
        recording=edfio.Recording(startdate=start_time.date() if start_time and dated else None),
        starttime=start_time.time() if start_time else None,
        # edfio refuses an empty list, but a recording with nothing to mark still needs its file.
        annotations=(
            edfio.EdfAnnotation(round(x.onset, 6), round(x.duration, 6) or None, one_line(x.text))
            for x in labels
        ),
    )
    file = io.BytesIO()
    edf.write(file)
    return file.getvalue()
