"""Excel workbooks. A sheet becomes lines of text, so that every rule for tables applies to it."""

import csv
import io
import warnings
import zipfile
from contextlib import closing
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl

from mogpcpd.data.channels.choice import table_source
from mogpcpd.data.errors import InputError, damage_errors, listing
from mogpcpd.data.limits import check_expansion, check_size
from mogpcpd.data.source import Request, Source

from .text import open_text

# About a million rows of ten columns, which take minutes to read.
MAX_BYTES = 2**29


def open_workbook(path: Path, request: Request) -> Source:
    """The sheet that `dataset` names, or else the first that holds a table."""
    with damage_errors(path, "Excel"), path.open("rb") as file:
        with zipfile.ZipFile(file) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_expansion(path, path.stat().st_size, unpacked, MAX_BYTES)
        # openpyxl warns of every style and extension that it passes over.
        with (
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            return _first_table(path, book.worksheets, request)


def _first_table(path: Path, sheets: list[Any], request: Request) -> Source:
    titles, wanted = [sheet.title for sheet in sheets], request.dataset
    faults = []
    for sheet in sheets:
        if wanted is not None and sheet.title.casefold() != str(wanted).casefold():
            continue
        content = _as_text(path, sheet)
        try:
            recording = open_text(path, rate=request.rate, keep=request.keep, content=content)
        except InputError as error:
            faults.append((len(content), InputError(f"Sheet {sheet.title} of {error}")))
            continue
        if wanted is None and (others := [title for title in titles if title != sheet.title]):
            note = f"Read the sheet {sheet.title}. Use --dataset for {listing(others, 12)}."
            recording.notes += (note,)
        return table_source(f"Excel sheet {sheet.title}", recording)
    if faults:
        raise max(faults, key=lambda fault: fault[0])[1]
    raise InputError(f"{path} has no sheet {wanted!r}. Choose from: {listing(titles)}.")


def _as_text(path: Path, sheet: Any) -> bytes:
    text = io.StringIO()
    lines = csv.writer(text, delimiter="\t", lineterminator="\n")
    # The size that a sheet states is often wrong, and would pad or cut its rows.
    sheet.reset_dimensions()
    width, size = 0, path.stat().st_size
    for row in sheet.iter_rows(values_only=True):
        cells = [_cell(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        lines.writerow(cells + [""] * (width - len(cells)) if cells else [])
        check_size(path, 0, width)
        check_expansion(path, size, text.tell(), MAX_BYTES)
    return text.getvalue().encode(errors="replace")


def _cell(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, date | time):
        # A cell that shows a date alone holds its midnight.
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else " ".join(str(value).split())
