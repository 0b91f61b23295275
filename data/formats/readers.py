"""The reader of each format, and the names by which a folder is searched for recordings."""

from importlib import import_module
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.source import Request, Source

from .bids import with_channel_table
from .mne_io.names import FOLDERS, NAMES, main_file
from .sniff import Format, sniff

# A reader is imported when its format is met, since each brings a heavy library.
_READERS: dict[Format, tuple[str, str]] = {
    "actigraph": (".wearables.actigraph", "open_actigraph"),
    "axivity": (".wearables.axivity", "open_axivity"),
    "edf": (".edf.reader", "open_edf"),
    "geneactiv": (".wearables.geneactiv", "open_geneactiv"),
    "hdf5": (".hdf5.reader", "open_hdf5"),
    "matlab": (".matlab", "open_matlab"),
    "mne": (".mne_io.files", "open_with_mne"),
    "npy": (".npy", "open_npy"),
    "parquet": (".parquet", "open_parquet"),
    "text": (".text", "open_delimited"),
    "workbook": (".workbook", "open_workbook"),
}
_HAVE_DATASETS = ("hdf5", "matlab", "workbook")

SIGNAL_ENDINGS = (".edf", ".bdf", ".h5", ".hdf5", ".nwb", ".npy", ".cwa", ".gt3x", *NAMES)
"""Of files that are surely recordings."""
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".arff", ".parquet", ".xlsx", ".mat")
"""Of files that may as well be labels or notes."""
SHARED_ENDINGS = (".bin", ".eeg", ".data")
"""Of files that `is_recording` must look into."""
ENDINGS = SIGNAL_ENDINGS + SHARED_ENDINGS + TABLE_ENDINGS


def open_file(path: Path, request: Request) -> Source:
    format = sniff(path, as_hdf5=request.dataset is not None)
    if request.dataset is not None and format not in _HAVE_DATASETS:
        raise no_datasets(path)
    module, function = _READERS[format]
    source = getattr(import_module(module, __package__), function)(path, request)
    return with_channel_table(source, path)


def no_datasets(name: object) -> InputError:
    return InputError(
        f"Only HDF5 files, MATLAB files and workbooks have datasets, and {name} is not one."
    )


def is_recording(path: Path) -> bool:
    """Whether a file with one of the SHARED_ENDINGS is a device's, and not a part of another."""
    try:
        return sniff(path) != "text" and not main_file(path)
    except InputError:
        return False


def is_folder_of_files(path: Path) -> bool:
    """False also for a folder that is one recording, as EGI's and CTF's are."""
    return path.is_dir() and path.suffix.lower() not in FOLDERS
