"""The sentences that tell a user what was chosen, and how far a run came."""

from ..annotation import NOTICE
from ..data import Recording
from ..data.errors import listing
from .job import Job

_NOUNS = {"changes": "change", "segments": "segment", "events": "seizure candidate"}


def introduce(job: Job, recording: Recording) -> list[str]:
    """The channels, the reader's notes and the preset."""
    rate = f" at {recording.rate:.6g} Hz" if recording.rate else ", no rate (times are samples)"
    channels = f"{count_of(len(recording.channels), 'channel')}{rate}"
    preset, reason = job.preset(recording)
    lines = [f"{channels}: {listing(recording.channels, 24)}", *recording.notes]
    if job.age:
        return [*lines, f"Preset {preset}, age {job.age}.", NOTICE]
    return [*lines, f"Preset {preset}, because {reason}." if reason else f"Preset {preset}."]


def count_of(count: int, thing: str) -> str:
    """As in "1 change" and "3 recordings". `thing` is a singular noun or a kind of table."""
    return f"{count:,} {_NOUNS.get(thing, thing)}{'s' * (count != 1)}"


def place_in(index: int, rate: float | None) -> str:
    return f"{index / rate:,.1f} s" if rate else f"sample {index:,}"
