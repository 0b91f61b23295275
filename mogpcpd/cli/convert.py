"""`mogpcpd convert`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .durations import Seconds, require_rate_for_units
from .terminal import progress_bar, show_notes


def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any recording that can be read.")],
    store: Annotated[
        Path | None,
        typer.Argument(metavar="STORE", help="The file to write. Left out, FILE with .h5."),
    ] = None,
    channels: options.Channels = None,
    exclude: options.Exclude = None,
    dataset: options.Dataset = None,
    rate: options.Rate = None,
    montage: options.Montage = None,
    start: options.Start = None,
    stop: options.Stop = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a recording to compressed HDF5.

    Its samples, metadata and annotations are kept without loss.
    """
    from .. import data
    from ..data.opening import open_source

    if store and out:
        raise typer.BadParameter("name the store once: after FILE, or with --out.")
    target = store or out or file.parent / f"{Path(file.name.removesuffix('.gz')).stem}.h5"
    if rate is None and any(isinstance(time, Seconds) for time in (start, stop)):
        with data.open_recording(file, channels, dataset) as recording:
            require_rate_for_units(recording.rate, start=start, stop=stop)
    with progress_bar(file.name, quiet=quiet) as progress:
        data.convert(
            file,
            target,
            channels=channels,
            exclude=exclude,
            dataset=dataset,
            rate=rate,
            montage=montage,
            start=start,
            stop=stop,
            overwrite=overwrite,
            progress=progress,
        )
    written = open_source(target)
    main, count = written.parts[0], len(written.channels)
    length = f"{main.n_samples / main.rate:,.6g} s" if main.rate else f"{main.n_samples:,} samples"
    size = f"{target.expanduser().stat().st_size / 1e6:,.2f} MB"
    summary = f"Wrote {target}: {count} channel{'s' * (count > 1)}, {length}, {size}."
    show_notes([*main.notes, summary], quiet=quiet)
