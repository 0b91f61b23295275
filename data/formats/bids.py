"""BIDS: its folders, and the channels.tsv that says which channels are good EEG."""

import csv
import io
from dataclasses import replace
from pathlib import Path

from mogpcpd.data.errors import InputError, listing, read_errors
from mogpcpd.data.source import Source

NOT_RAW = ("code", "derivatives", "sourcedata")
"""The folders of a dataset that hold no raw recording."""
_BRAIN = ("EEG", "SEEG", "ECOG", "DBS")
_UNKNOWN = ("", "N/A")
# A sidecar may lie beside its recording, or with the session, the subject or the whole dataset.
_LEVELS = 4


def with_channel_table(source: Source, path: Path) -> Source:
    """The source, without the channels that a sidecar calls bad, or of a type that is not EEG."""
    if not (sidecar := _find_sidecar(path)):
        return source
    rows, names = _read_rows(sidecar), source.channels
    usual: list[int] = []
    bad: list[int] = []
    for at, name in enumerate(names):
        row = rows.get(name.lower(), {})
        kind = row.get("type", "").upper()
        if at in source.usual if kind in _UNKNOWN else kind in _BRAIN:
            (bad if row.get("status", "").lower() == "bad" else usual).append(at)
    if not usual:
        note = f"{sidecar.name} lists no good EEG channel, and is passed over."
    elif not rows.keys() & {name.lower() for name in names}:
        note = f"{sidecar.name} names none of this recording's channels, and is passed over."
    elif tuple(usual) == source.usual:
        return source
    else:
        marked = f", which marks {listing((names[at] for at in bad), 12)} as bad" * bool(bad)
        note = f"The channels' types and status are those of {sidecar.name}{marked}."
    for part in source.parts:
        part.notes += (note,)
    return replace(source, usual=tuple(usual) or source.usual)


def _find_sidecar(path: Path) -> Path | None:
    """The nearest, and of those the most specific, whose name's entities are the recording's."""
    *entities, kind = path.name.partition(".")[0].split("_")
    if kind not in ("eeg", "ieeg") or not entities:
        return None
    for folder in path.absolute().parents[:_LEVELS]:
        files = folder.glob("*_channels.tsv")
        if own := [file for file in files if set(file.name.split("_")[:-1]) <= set(entities)]:
            return max(own, key=lambda file: file.name.count("_"))
        if not any(part.startswith("sub-") for part in folder.parts):
            break
    return None


def _read_rows(sidecar: Path) -> dict[str, dict[str, str]]:
    """Each channel's cells, by its name in lower case."""
    # The text reader is slow to import, and most recordings have no sidecar.
    from .text import decode_text

    with read_errors(sidecar):
        text = decode_text(sidecar.read_bytes())
    try:
        lines = list(csv.reader(io.StringIO(text), "excel-tab"))
    except csv.Error:
        lines = []
    header = [cell.strip().lower() for cell in lines[0]] if lines else []
    if "name" not in header:
        raise InputError(
            f"{sidecar} is not a table of channels, with tabs between its cells and a column "
            "`name`. Mend it, or move it away."
        )
    rows = (dict(zip(header, map(str.strip, cells), strict=False)) for cells in lines[1:])
    return {row.get("name", "").lower(): row for row in rows}
