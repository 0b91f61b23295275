"""`mogpcpd convert`."""

from pathlib import Path
from typing import Annotated

import typer

from mogpcpd.data.durations import Seconds, require_rate_for_units

from . import options
from .console.terminal import progress_bar, show_notes


def convert(
    file: options.OneRecording,
    reading: options.Reading,
    span: options.Span,
    store: Annotated[
        Path | None,
        typer.Argument(metavar="STORE", help="The file to write. Left out, FILE with .h5."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this file.")] = None,
    wait: options.Wait = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a recording to compressed HDF5.

    Its samples, metadata and annotations are kept without loss. Given lsl://NAME, it records that
    stream until --stop or Ctrl-C.
    """
    from mogpcpd import data
    from mogpcpd.data.opening import open_source

    from .runs.lsl import record, stream_name

    if store and out:
        raise typer.BadParameter("name the store once: after FILE, or with --out.")
    if name := stream_name(file, wait):
        if not (target := store or out):
            raise typer.BadParameter("name the store that is to hold the stream.")
        record(name, target, reading, span, wait, overwrite=overwrite, quiet=quiet)
    else:
        target = store or out or file.parent / f"{Path(file.name.removesuffix('.gz')).stem}.h5"
        if reading.rate is None and any(isinstance(time, Seconds) for time in vars(span).values()):
            with data.open_recording(file, reading.channels, reading.dataset) as recording:
                require_rate_for_units(recording.rate, **vars(span))
        with progress_bar(file.name, quiet=quiet) as progress:
            chosen = vars(reading) | vars(span)
            data.convert(file, target, overwrite=overwrite, progress=progress, **chosen)
    written = open_source(target)
    main, count = written.parts[0], len(written.channels)
    length = f"{main.n_samples / main.rate:,.6g} s" if main.rate else f"{main.n_samples:,} samples"
    size = f"{target.expanduser().stat().st_size / 1e6:,.2f} MB"
    summary = f"Wrote {target}: {count} channel{'s' * (count > 1)}, {length}, {size}."
    show_notes([*main.notes, summary], quiet=quiet)
