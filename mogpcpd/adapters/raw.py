"""Mending the bad stretches of an MNE `Raw`."""

import warnings
from typing import Any

import numpy as np

from mogpcpd.data import open_recording
from mogpcpd.data.errors import InputError, listing
from mogpcpd.detector import detect

MENDED = "imputed"


def impute_raw(raw: Any, **options: Any) -> Any:
    """A copy of an MNE `Raw`, with its bad stretches filled in by `Result.impute`.

    A bad stretch is NaN, or has an annotation that begins with "BAD" and names its channels. In the
    copy, such an annotation is called "imputed". One that names no channel is left as it is, and
    nothing is learnt from its samples. `options` are those of `detect`.
    """
    import mne

    if not isinstance(raw, mne.io.BaseRaw):
        raise InputError(
            f"Give an MNE Raw, not a {type(raw).__name__}. For others, use detect(...).impute()."
        )
    if fixed := sorted(options.keys() & {"montage", "rate", "start", "stop"}):
        raise InputError(f"The Raw is mended as it is. Leave out `{fixed[0]}`.")
    mended = raw.copy().load_data(verbose="error")
    marks = mended.annotations
    picks = open_recording(mended, options.get("channels"), exclude=options.get("exclude"))
    names, originals, unmended = list(picks.channels), [], set()
    for at, mark in enumerate(marks):
        if not mark["description"].lower().startswith("bad"):
            continue
        ends = np.array([0, mark["duration"]]) + mark["onset"] - mended.first_time
        rows = slice(*np.clip(np.round(ends * mended.info["sfreq"]).astype(int), 0, mended.n_times))
        named = mark.get("ch_names", ())
        if not named:
            originals.append((rows, raw.get_data(names, rows.start, rows.stop, verbose="error")))
        if watched := [name for name in named or names if name in names]:
            mended[watched, rows] = np.nan
        unmended |= set(named) - set(names)
        if named and len(watched) == len(named):
            marks.description = np.where(np.arange(len(marks)) == at, MENDED, marks.description)
    filled = detect(mended, **options).impute().mean
    volts = np.where(np.equal(picks.units, "uV"), 1e-6, 1.0)
    values = mended.get_data(names, verbose="error")
    values = np.where(np.isnan(values), (filled * volts).T, values)
    for rows, original in originals:
        values[:, rows] = original
    if empty := [name for name, own in zip(names, filled.T, strict=True) if np.isnan(own).all()]:
        raise InputError(
            f"No good sample is left of {listing(empty)}, so nothing can be learnt of it. Put it "
            'in raw.info["bads"], and use raw.interpolate_bads().'
        )
    if unmended:
        warnings.warn(
            f"{listing(sorted(unmended))}: not among the channels read, and not mended.",
            stacklevel=2,
        )
    mended[names] = values
    return mended
