"""The stretches between changes, each with a Gaussian process to predict with."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .data.errors import InputError
from .segment_samples import Stretch

if TYPE_CHECKING:
    from .result import Result
    from .segment_fit import Fitted


class Prediction(NamedTuple):
    """Of a new observation, noise included. Each is [point, channel]."""

    mean: np.ndarray
    variance: np.ndarray


@dataclass(frozen=True, kw_only=True, eq=False)
class Segment:
    """Samples `start` to `stop`, the latter left out. Its model is fitted on first use."""

    start: int
    stop: int
    _result: "Result" = field(repr=False)

    @property
    def kernel(self) -> Any:
        """A GPflow kernel over seconds or the `inputs`, in the data's units, noise included."""
        return self._fitted.kernel

    @property
    def mean(self) -> np.ndarray:
        """[channel]. NaN for a channel that has no value."""
        return self._fitted.mean.copy()

    def predict(self, points: Any) -> Prediction:
        """Predict from this segment's samples alone: within it, or as a forecast after it.

        `points` are seconds from the recording's first sample, or sample numbers where it has no
        rate. If `detect` was given `inputs`, they are such inputs, [point, dimension].
        """
        from .segment_prediction import predict

        return Prediction(*predict(self._stretch, self._fitted, self._checked(points)))

    @cached_property
    def _stretch(self) -> Stretch:
        return Stretch(self._result.recording, self.start, self.stop, self._result.inputs)

    @cached_property
    def _fitted(self) -> "Fitted":
        from .segment_fit import fit_segment

        return fit_segment(self._stretch, self._result.kernel, self._result.settings)

    def _checked(self, points: Any) -> np.ndarray:
        width = max(self._stretch.n_inputs, 1)
        wanted = "times" if not self._stretch.n_inputs else f"inputs [point, {width}]"
        try:
            table = np.asarray(points, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"Give {wanted} as numbers ({error}).") from error
        if table.ndim < 2:
            table = table.reshape((-1, 1) if width == 1 else (1, -1))
        if table.shape[1:] != (width,) or not np.isfinite(table).all():
            raise InputError(f"Give finite {wanted}. These have the shape {np.shape(points)}.")
        return table


def split_into_segments(result: "Result") -> list[Segment]:
    edges = [result.span[0], *(change.index for change in result.changes), result.span[1]]
    return [Segment(start=start, stop=stop, _result=result) for start, stop in pairwise(edges)]
