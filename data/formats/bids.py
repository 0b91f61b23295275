"""BIDS: its folders, and the sidecars that name a recording's channels and say which are good."""

import csv
import io
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mogpcpd.data.errors import InputError, listing, read_errors
from mogpcpd.data.limits import checked_rate
from mogpcpd.data.source import Source

from .decoding import decode_text

NOT_RAW = ("code", "derivatives", "sourcedata")
"""The folders of a dataset that hold no raw recording."""
_BRAIN = ("EEG", "SEEG", "ECOG", "DBS")
_MOVEMENT = ("ACCEL", "ANGACCEL", "GYRO", "JNTANG", "MAGN", "ORNT", "POS", "VEL")
# By the last word of a recording's name: the types of its signals, and what to call them.
_SIGNALS = {"eeg": (_BRAIN, "EEG"), "ieeg": (_BRAIN, "EEG"), "motion": (_MOVEMENT, "motion")}
_UNKNOWN = ("", "N/A")
# A sidecar may lie beside its recording, or with the session, the subject or the whole dataset.
_LEVELS = 4


@dataclass(frozen=True)
class Sidecar:
    """What other files say of a table that has no header."""

    path: Path
    names: tuple[str, ...]
    units: tuple[str, ...]
    rate: float | None


def describe_table(path: Path) -> Sidecar | None:
    """The columns and the rate of a BIDS motion or physio table."""
    kind = _entities(path)[1]
    if kind not in ("motion", "physio"):
        return None
    described, listed = (_find_sidecar(path, end) for end in (f"{kind}.json", "channels.tsv"))
    about = _read_json(described) if described else {}
    rate = about.get("SamplingFrequencyEffective", about.get("SamplingFrequency", "n/a"))
    rate = None if rate == "n/a" else checked_rate(rate, f"The rate in {described}")
    if kind == "motion" and listed:
        rows = _read_rows(listed)
        # A latency is each sample's time, and so the table's clock.
        names = ("time" if r.get("type", "").upper() == "LATENCY" else r["name"] for r in rows)
        units = ("" if row.get("units", "").upper() in _UNKNOWN else row["units"] for row in rows)
        return Sidecar(listed, tuple(names), tuple(units), rate)
    stated = about.get("Columns")
    columns = tuple(map(str, stated)) if isinstance(stated, list) else ()
    return Sidecar(described, columns, ("",) * len(columns), rate) if described else None


def with_channel_table(source: Source, path: Path) -> Source:
    """The source, without the channels that a sidecar calls bad, or of another kind of signal."""
    types, signal = _SIGNALS.get(_entities(path)[1], ((), ""))
    if not (types and (sidecar := _find_sidecar(path, "channels.tsv"))):
        return source
    rows, names = {row["name"].lower(): row for row in _read_rows(sidecar)}, source.channels
    usual: list[int] = []
    bad: list[int] = []
    for at, name in enumerate(names):
        row = rows.get(name.lower(), {})
        kind = row.get("type", "").upper()
        if at in source.usual if kind in _UNKNOWN else kind in types:
            (bad if row.get("status", "").lower() == "bad" else usual).append(at)
    if not usual:
        note = f"{sidecar.name} lists no good {signal} channel, and is passed over."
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


def _entities(path: Path) -> tuple[list[str], str]:
    """ "sub-01_task-rest_eeg.edf" gives sub-01 and task-rest, and eeg."""
    *entities, kind = path.name.partition(".")[0].split("_")
    return entities, kind if entities else ""


def _find_sidecar(path: Path, ending: str) -> Path | None:
    """The nearest, and of those the most specific, whose name's entities are the recording's."""
    entities = _entities(path)[0]
    for folder in path.absolute().parents[:_LEVELS]:
        files = folder.glob(f"*_{ending}")
        if own := [file for file in files if set(file.name.split("_")[:-1]) <= set(entities)]:
            return max(own, key=lambda file: file.name.count("_"))
        if not any(part.startswith("sub-") for part in folder.parts):
            break
    return None


def _read_json(sidecar: Path) -> dict[str, Any]:
    with read_errors(sidecar):
        text = decode_text(sidecar.read_bytes())
    try:
        return dict(json.loads(text).items())
    except (AttributeError, RecursionError, ValueError):
        raise InputError(f"{sidecar} is not a JSON object. Mend it, or move it away.") from None


def _read_rows(sidecar: Path) -> list[dict[str, str]]:
    """Each channel's cells, by the names of their columns."""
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
    return [row for row in rows if row.get("name")]
