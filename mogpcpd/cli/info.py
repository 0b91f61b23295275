"""`mogpcpd info`."""

import json
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from . import options
from .console.terminal import printable

# Longer lists of gaps and labels are cut short in text, and whole in JSON.
SHOWN = 10


def info(
    file: options.OneRecording,
    reading: options.Reading,
    format: options.TableOrJson = "table",
) -> None:
    """Show what was understood of a file.

    Gives its channels, rate, length, gaps and annotations, and what was guessed or mended.
    """
    from mogpcpd.data.opening import choose_checked, open_source

    with closing(open_source(file, reading.dataset, reading.rate, reading.channels)) as source:
        recording = choose_checked(source, reading.channels, reading.exclude, reading.montage)
    step = 1 / (recording.rate or 1)
    positions = {} if reading.montage else {name: at for at, name in enumerate(source.channels)}
    facts = {
        "file": str(file),
        "format": source.format,
        "growing": source.growing,
        "rate": recording.rate,
        "n_samples": recording.n_samples,
        "duration": recording.n_samples / recording.rate if recording.rate else None,
        "start_time": recording.start_time and recording.start_time.isoformat(" "),
        "channels": list(recording.channels),
        "units": list(recording.units),
        "positions": [positions.get(name) for name in recording.channels],
        "left_out": [
            {
                "position": at,
                "name": name,
                "unit": part.units[source.places[at][1]],
                "rate": part.rate,
            }
            for name, at in positions.items()
            if name not in recording.channels and (part := source.part_of(at))
        ],
        "gaps": [
            {"onset": round(start * step, 9), "duration": round((stop - start) * step, 9)}
            for start, stop in recording.gaps
        ],
        "labels": [vars(label) for label in recording.labels],
        "notes": list(recording.notes),
    }
    if format == "json":
        print(json.dumps(facts, indent=2))
    else:
        print("\n".join(printable(line).rstrip() for line in _lines(facts)))


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    rate, samples = facts["rate"], f"{facts['n_samples']:,} samples"
    yield f"File      {facts['file']}"
    yield f"Format    {facts['format']}" + " (not closed by its writer)" * facts["growing"]
    yield f"Rate      {f'{rate:g} Hz' if rate else 'none, so times are sample numbers'}"
    yield "Length    " + (f"{_length(facts['duration'])}, {samples}" if rate else samples)
    yield f"Start     {facts['start_time'] or 'unknown'}"

    used = zip(facts["positions"], facts["channels"], facts["units"], strict=True)
    yield from _section("Channels", [["" if at is None else str(at), *rest] for at, *rest in used])
    yield from _section(
        "Left out",
        [
            [str(row["position"]), row["name"], row["unit"], f"{row['rate']:g} Hz" if rate else ""]
            for row in facts["left_out"]
        ],
    )
    unit = " s" if rate else ""
    for title in ("Gaps", "Labels"):
        rows = [
            [
                f"{row['onset']:,.{2 if rate else 0}f}{unit}",
                f"for {row['duration']:,.6g}{unit}" if row["duration"] else "",
                row.get("text", ""),
            ]
            for row in facts[title.lower()]
        ]
        yield from _section(title, rows, SHOWN)
    if facts["notes"]:
        yield from ("", "Notes", *(f"  {note}" for note in facts["notes"]))


def _section(title: str, rows: list[list[str]], most: int | None = None) -> Iterator[str]:
    if not rows:
        return
    shown = [list(map(printable, row)) for row in rows[:most]]
    first, *widths = (max(map(len, column)) for column in zip(*shown, strict=True))
    yield from ("", f"{title} ({len(rows):,})")
    for row in shown:
        yield "  ".join(["", row[0].rjust(first), *map(str.ljust, row[1:], widths)])
    if len(shown) < len(rows):
        yield f"  and {len(rows) - len(shown):,} more, which --format json lists"


def _length(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.6g} s"
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = {"d": days, "h": hours, "min": minutes, "s": rest}
    return " ".join(f"{count:,} {unit}" for unit, count in parts.items() if count)
