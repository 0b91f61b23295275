"""A cohort's table, with a row for each recording."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mogpcpd.data.atomic import atomic_write, check_writable
from mogpcpd.data.labels.cells import as_cell, format_number

SUMMARY = "summary.tsv"
_COLUMNS = (
    "recording",
    "status",
    "duration",
    "rate",
    "channels",
    "preset",
    "changes",
    "events",
    "event_duration",
    "result",
    "notes",
)


def check_summary(folder: Path, *, overwrite: bool) -> None:
    """Every run replaces an earlier run's summary, but no other file of that name."""
    path = folder / SUMMARY
    if path.exists():
        header = path.read_bytes().splitlines()[:1] if path.is_file() else []
        check_writable(path, overwrite=overwrite or header == ["\t".join(_COLUMNS).encode()])


def write_summary(folder: Path, rows: Iterable[dict[str, Any]]) -> None:
    with (
        atomic_write(folder / SUMMARY, overwrite=True) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(_COLUMNS)
        for row in sorted(rows, key=lambda row: (row["recording"], row.get("result", ""))):
            writer.writerow(_cell(row.get(name)) for name in _COLUMNS)


def _cell(value: Any) -> str:
    if value is None or value == "":
        return "n/a"
    return as_cell(value) if isinstance(value, str) else format_number(value)
