"""What a review file holds, and reading and writing it.

Times are those of a result: seconds from the first sample, or samples where there is no rate.
"""

import os
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct

from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.spans import Span

FORMAT = "mogpcpd-review"
VERSION = 1
ENDING = "_review.json"

Kind = Literal["events", "segments"]
"""Events lie on a background, as seizures do. Segments fill the time, as bouts of activity do."""
Verdict = Literal["kept", "rejected", ""]


class Proposal(Struct, frozen=True, kw_only=True, omit_defaults=True):
    onset: float
    end: float
    name: str
    confidence: float | None = None
    origin: Literal["analysis", "learnt", "doubted"] = "analysis"
    """What is "doubted" was proposed before learning from the decisions, and not after."""
    channels: tuple[str, ...] = ()
    reason: str = ""
    pattern: dict[str, float] = {}


class Decision(Struct, frozen=True, kw_only=True, omit_defaults=True):
    onset: float
    end: float
    verdict: Verdict
    """A segment has none, and no name, while only its edges are the reader's."""
    name: str = ""
    channels: tuple[str, ...] = ()
    answers: tuple[Span, ...] = ()
    """Where the events lay that it was made from, as they were proposed."""


class Step(Struct, frozen=True, kw_only=True):
    """One action, as undo and redo need it."""

    number: int
    action: str
    removed: tuple[Decision, ...]
    added: tuple[Decision, ...]


class Subject(Struct, frozen=True, kw_only=True):
    """The recording, and enough to notice when another has taken its name."""

    path: str
    """From the review file's folder, so that the two can move together."""
    reading: dict[str, Any]
    """The arguments of `open_recording`."""
    channels: tuple[str, ...]
    rate: float | None
    start_time: datetime | None
    length: float
    opening: int
    checksum: int
    """Of the `opening` samples."""


class Scores(Struct, frozen=True):
    """The seizure score, as coarsely as a trend shows it."""

    step: int
    highest: tuple[float | None, ...]
    """Of each `step` seconds."""


class Review(Struct, frozen=True, kw_only=True):
    format: str = FORMAT
    version: int = VERSION
    revision: int = 0
    kind: Kind
    recording: Subject
    preset: str
    analysis: dict[str, Any] = {}
    """The options that led to the proposals."""
    result: int | None = None
    """The checksum of the last result file that gave the proposals."""
    span: Span | None = None
    """What was analysed, or None until something is."""
    watched: tuple[Span, ...] = ()
    """The parts of the span that had a signal."""
    scores: Scores | None = None
    changes: tuple[float, ...] = ()
    """Those that were found beside the events."""
    proposed: tuple[Proposal, ...] = ()
    decided: tuple[Decision, ...] = ()
    names: tuple[str, ...] = ()
    """Those that the reader has given, in the order of first use."""
    seen: tuple[Span, ...] = ()
    """The pages that the reader has had on screen, at a length that can be read."""
    undo: tuple[Step, ...] = ()
    redo: tuple[Step, ...] = ()


class _Header(Struct):
    version: int


def is_review(path: Path) -> bool:
    """By its content. One that has its usual name may have been laid out anew, or emptied."""
    if path.suffix.lower() != ".json" or not path.is_file():
        return False
    named = path.name.endswith(ENDING)
    with read_errors(path), path.open("rb") as file:
        content = file.read(-1 if named else 200)
    return f'"{FORMAT}"'.encode() in content or (named and not content)


def read_review(path: Path) -> Review:
    with read_errors(path):
        content = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    try:
        if (version := msgspec.json.decode(content, type=_Header).version) > VERSION:
            raise InputError(
                f"{path} is a review of version {version}, and this mogpcpd reads up to "
                f"{VERSION}. Upgrade mogpcpd."
            )
        return msgspec.json.decode(content, type=Review)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path} is damaged, or is no review ({error}). Put a copy back, or move it away to "
            "begin anew."
        ) from error


def encode_review(review: Review) -> bytes:
    """A line for each part, so that it can be read and compared as text."""
    lines = []
    for name, value in msgspec.structs.asdict(review).items():
        if name in ("proposed", "decided", "undo", "redo") and value:
            text = b"[\n  %s\n]" % b",\n  ".join(map(msgspec.json.encode, value))
        else:
            text = msgspec.json.encode(value)
        lines.append(b'"%s": %s' % (name.encode(), text))
    return b"{\n%s\n}\n" % b",\n".join(lines)


def recording_of(path: Path, review: Review) -> Path:
    """Where the review at `path` says that its recording is, or else beside it."""
    stated = Path(os.path.normpath(path.parent / review.recording.path))
    beside = path.with_name(stated.name)
    return beside if not stated.exists() and beside.exists() else stated
