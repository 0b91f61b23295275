"""The text of a label file."""

from pathlib import Path

from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.formats.decoding import decode_text

# Far more than any label file has. A recording given by mistake must not fill the memory.
_MOST_BYTES = 64 * 2**20


def read_text(path: Path) -> str:
    with read_errors(path), path.open("rb") as file:
        content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise InputError(
            f"{path} is too large to be a label file. Give the labels, not the signal."
        )
    return decode_text(content)
