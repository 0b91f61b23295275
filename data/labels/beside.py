"""The label file that lies beside a recording."""

import os
import re
from pathlib import Path

from mogpcpd.data.recording import stem_of
from mogpcpd.data.reviews.document import ENDING, is_review, read_review
from mogpcpd.data.reviews.entries import how_far_reviewed

from .chb_mit import covers, split_entries
from .helsinki import baby_of, expert_files
from .text import read_text

# A plain .csv, .txt or .json of the same name is more often the signal again, or its description.
_ENDINGS = (
    ".label",
    ".csv_bi",
    "_events.tsv",
    ".tsv",
    *(
        f"{joint}{word}.{suffix}"
        for word in ("labels", "annotations")
        for joint in "_-."
        for suffix in ("tsv", "csv", "txt", "json", "edf")
    ),
    "_kept.tsv",
)


def find_labels(recording: str | os.PathLike[str]) -> Path | None:
    """The file (for Helsinki, the folder) that labels this recording, or None."""
    path = Path(recording)
    found, review = labels_beside(path), path.with_name(stem_of(path) + ENDING)
    # A review is newer than its export, but never takes the place of anyone else's labels.
    own = found is None or found.name.lower().endswith("_kept.tsv")
    if own and is_review(review) and how_far_reviewed(read_review(review)) != "no":
        return review
    return found


def labels_beside(path: Path) -> Path | None:
    folder = path.parent
    if not folder.is_dir():
        return None
    files = {file.name.lower(): file for file in folder.iterdir() if file.name != path.name}
    stem = path.stem.lower()
    # BIDS and HASC end a signal's name with its kind, and the label file's without.
    for base in (stem, re.sub(r"(_i?eeg|_meg|_motion|-acc|-gyro|-mag)$", "", stem)):
        for ending in _ENDINGS:
            if base + ending in files:
                return files[base + ending]
    summaries = [file for name, file in sorted(files.items()) if name.endswith("-summary.txt")]
    listing = (file for file in summaries if stem in split_entries(read_text(file)))
    if summary := next(listing, None) or next((f for f in summaries if covers(f, path)), None):
        return summary
    if baby_of(path) is not None and expert_files(folder):
        return folder
    return None
