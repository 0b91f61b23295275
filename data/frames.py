"""DataFrames."""

from typing import Any

import pandas as pd

from .arrays import ArrayRecording, distinct
from .recording import Recording


def open_frame(source: Any, rate: float | None, keep: Any = ()) -> Recording:
    frame = pd.DataFrame(source).select_dtypes("number")
    names = distinct([str(name) for name in frame.columns])
    return ArrayRecording(frame.to_numpy(float, na_value=float("nan")), names)
