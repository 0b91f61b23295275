"""The Helsinki neonatal EEG (Stevenson et al. 2019, CC BY 4.0), fetched from Zenodo."""

import json
from collections.abc import Sequence
from pathlib import Path

import pooch

from mogpcpd.data.errors import InputError

RECORD = "https://zenodo.org/api/records/4940267"
LABEL_FILES = ("annotations_2017_A_fixed.csv", "annotations_2017_B.csv", "annotations_2017_C.csv")
_REMEDY = "Try again later, or download the files yourself and give their folder to --data."


def cache_folder() -> Path:
    return Path(pooch.os_cache("mogpcpd")) / "helsinki"


def fetch_babies(babies: Sequence[int]) -> list[Path]:
    """The babies' recordings, with the experts' labels beside them.

    Every file is checked against the record's checksum. Sound copies need no network.
    """
    # pooch's own log advises on matters that are settled here.
    pooch.get_logger().setLevel("WARNING")
    checksums = _checksums()
    recordings = [f"eeg{baby}.edf" for baby in babies]
    for name in (*LABEL_FILES, *recordings):
        if name not in checksums:
            raise InputError(f"{RECORD} lists no file {name}. {_REMEDY}")
        _retrieve(f"{RECORD}/files/{name}/content", name, checksums[name])
    return [cache_folder() / name for name in recordings]


def _checksums() -> dict[str, str]:
    """A published record never changes, so its list of files is fetched once."""
    listing = _retrieve(RECORD, "record.json", None)
    try:
        return {file["key"]: file["checksum"] for file in json.loads(listing.read_bytes())["files"]}
    except (ValueError, KeyError, TypeError) as error:
        listing.unlink()
        raise InputError(f"{RECORD} did not answer with a list of files. {_REMEDY}") from error


def _retrieve(url: str, name: str, checksum: str | None) -> Path:
    def download(*arguments: object) -> None:
        print(f"Fetching {name} into {cache_folder()}", flush=True)
        pooch.HTTPDownloader(timeout=60, chunk_size=2**18)(*arguments)

    try:
        return Path(pooch.retrieve(url, checksum, name, cache_folder(), downloader=download))
    # The errors of requests are OSErrors too.
    except OSError as error:
        raise InputError(f"Cannot fetch {url}: {_cause(error)}. {_REMEDY}") from error
    except ValueError as error:
        raise InputError(f"{name} arrived damaged: its checksum is wrong. {_REMEDY}") from error


def _cause(error: OSError) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    return error.strerror.lower() if isinstance(error.strerror, str) else "the connection failed"
