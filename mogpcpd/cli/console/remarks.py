"""The sentences that tell a user what was chosen."""

from mogpcpd.data import Recording
from mogpcpd.data.calendars import DAY, HOUR
from mogpcpd.data.errors import listing
from mogpcpd.event import NOTICE
from mogpcpd.jobs.job import Job
from mogpcpd.jobs.wording import count_of


def introduce(job: Job, recording: Recording) -> list[str]:
    """The channels, the reader's notes and the preset."""
    channels = f"{count_of(len(recording.channels), 'channel')}{_pace(recording.rate)}"
    preset, reason = job.preset(recording)
    lines = [f"{channels}: {listing(recording.channels, 24)}", *recording.notes]
    if job.age:
        chosen = job.annotating
        sensitivity = f", sensitivity {chosen['sensitivity']:g}" if "sensitivity" in chosen else ""
        weights = ", your own weights" * ("weights" in chosen)
        return [*lines, f"Preset {preset}, age {job.age}{sensitivity}{weights}.", NOTICE]
    why = f", because {reason}. If that is wrong, give --preset" if reason else ""
    return [*lines, f"Preset {preset}{why}."]


def _pace(rate: float | None) -> str:
    if not rate:
        return ", no rate (times are samples)"
    for unit, seconds in (("minute", 60), ("hour", HOUR), ("day", DAY), ("week", 7 * DAY)):
        if rate < 1 and round(rate * seconds, 3) >= 1:
            return f" at {rate * seconds:.4g} per {unit}"
    return f" at {rate:.6g} Hz"
