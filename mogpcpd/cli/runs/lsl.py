"""`lsl://NAME` in place of a file: finding the stream, and recording it."""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from mogpcpd.cli.console.terminal import show_notes
from mogpcpd.cli.options import Reading, Span
from mogpcpd.data.atomic import check_writable
from mogpcpd.data.durations import require_rate_for_units
from mogpcpd.data.errors import InputError
from mogpcpd.jobs.feeding import between, live_span
from mogpcpd.jobs.interrupts import CtrlC

if TYPE_CHECKING:
    from mogpcpd.data.lsl import LslStream


def stream_name(source: Path, wait: float | None) -> str | None:
    """The name in lsl://NAME, or None for a file. A Path has lost one of the slashes."""
    scheme, *name = source.parts or ("",)
    if scheme.lower() != "lsl:":
        if wait is not None:
            raise InputError("--wait is for a live stream, lsl://NAME. Leave it out.")
        return None
    if not name:
        raise InputError("lsl:// needs the name of a stream after it, as in lsl://Muse.")
    return "/".join(name)


def connect(name: str, rate: float | None, wait: float | None, *, quiet: bool) -> "LslStream":
    from mogpcpd.data.lsl import WAIT_SECONDS, LslStream

    wait = WAIT_SECONDS if wait is None else wait
    show_notes([f"Waiting up to {wait:g} s for the LSL stream {name!r}."], quiet=quiet)
    return LslStream(name, rate=rate, wait=wait)


def record(
    name: str,
    store: Path,
    reading: Reading,
    span: Span,
    wait: float | None,
    *,
    overwrite: bool,
    quiet: bool,
) -> None:
    """Write the stream to a store that others may follow, until --stop or Ctrl-C."""
    from mogpcpd.data.channels.choice import row_filter
    from mogpcpd.data.recording import CHUNK_VALUES
    from mogpcpd.data.store.live import StoreWriter
    from mogpcpd.data.store.naming import check_store_name

    if reading.dataset:
        raise InputError("A live stream has no datasets. Leave --dataset out.")
    check_store_name(store)
    check_writable(store, overwrite=overwrite)
    with connect(name, reading.rate, wait, quiet=quiet) as stream:
        require_rate_for_units(stream.rate, **vars(span))
        start, stop = live_span(span.start, span.stop, stream.rate)
        # As from a file, every channel is kept unless some are chosen.
        wanted = reading.channels or (None if reading.montage else stream.channels)
        chosen = row_filter(stream.channels, stream.units, wanted, reading.exclude, reading.montage)
        began = stream.start_time + timedelta(seconds=start / stream.rate) if stream.rate else None
        size = max(CHUNK_VALUES // len(stream.channels), 1)
        writer = StoreWriter(
            store,
            chosen.channels,
            rate=stream.rate,
            units=chosen.units,
            start_time=began,
            overwrite=overwrite,
        )
        with CtrlC() as ctrl_c, writer:
            show_notes([f"Recording to {store}. Press Ctrl-C to end."], quiet=quiet)
            try:
                for chunk in ctrl_c.until_pressed(between(stream, start, stop)):
                    for first in range(0, len(chunk), size):
                        writer.append(chosen(chunk[first : first + size]))
            except InputError as error:
                kept = f"{store} holds the {writer.n_samples:,} samples that came."
                raise InputError(f"{error} {kept}") from error
        show_notes(stream.notes, quiet=quiet)
