"""An estimator by scikit-learn's conventions, which needs no scikit-learn."""

from datetime import timedelta
from inspect import signature
from os import PathLike
from typing import Any, Self

import numpy as np

from mogpcpd.data import Recording, open_recording
from mogpcpd.data.errors import InputError
from mogpcpd.detector import detect
from mogpcpd.result import Result
from mogpcpd.second_look import segment_regimes


class Segmenter:
    """`detect` as a scikit-learn estimator. It has the options of `Detector`, and `hindsight`.

    Nothing is learnt from one recording for the next, so `predict` and `transform` need no `fit`.

    >>> import numpy as np
    >>> samples = np.random.default_rng(0).normal(size=200) + 5 * (np.arange(200) >= 120)
    >>> Segmenter(min_segment=20).fit_predict(samples)
    array([120])
    """

    def __init__(
        self,
        *,
        rate: float | None = None,
        hindsight: bool = False,
        preset: str | None = None,
        kernel: Any = None,
        rank: int | None = None,
        method: str | None = None,
        false_alarm_interval: float | None = None,
        min_segment: float | None = None,
        period: float | str | timedelta | None = None,
        nu_1: float | None = None,
        nu_2: float | None = None,
        k_max: int | None = None,
        t_ini: int | None = None,
        config: str | PathLike[str] | None = None,
        device: str | None = None,
    ) -> None:
        self.rate, self.preset, self.kernel, self.rank = rate, preset, kernel, rank
        self.method, self.false_alarm_interval = method, false_alarm_interval
        self.min_segment, self.period = min_segment, period
        self.nu_1, self.nu_2, self.k_max, self.t_ini = nu_1, nu_2, k_max, t_ini
        self.config, self.device, self.hindsight = config, device, hindsight

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the changes in samples [time, channel], and keep them as `result_`."""
        self.result_ = self._detect(X)
        self.n_features_in_ = len(self.result_.recording.channels)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The rows at which new segments begin."""
        return _rows(self._detect(X))

    def transform(self, X: Any) -> np.ndarray:
        """Each row's regime, numbered as in `Result.segment_table`."""
        return _regimes(self._detect(X))

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """`fit` and `predict` in one pass."""
        return _rows(self.fit(X).result_)

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """`fit` and `transform` in one pass."""
        return _regimes(self.fit(X).result_)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The options, by name."""
        return {name: getattr(self, name) for name in signature(type(self)).parameters}

    def set_params(self, **options: Any) -> Self:
        """Change some options."""
        known = self.get_params()
        if unknown := [name for name in options if name not in known]:
            raise InputError(f"There is no option {unknown[0]!r}. Choose from {', '.join(known)}.")
        vars(self).update(options)
        return self

    def __repr__(self) -> str:
        options = self.get_params().items()
        given = (f"{k}={v!r}" for k, v in options if v is not None and v is not False)
        return f"{type(self).__name__}({', '.join(given)})"

    def __sklearn_clone__(self) -> Self:
        """A kernel is never changed, so a clone shares it. GPflow's cannot always be copied."""
        return type(self)(**self.get_params())

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            estimator_type=None,
            target_tags=TargetTags(required=False),
            transformer_tags=TransformerTags(preserves_dtype=[]),
            requires_fit=False,
            input_tags=InputTags(one_d_array=True, allow_nan=True),
        )

    def _detect(self, samples: Any) -> Result:
        options = self.get_params()
        return detect(_row_by_row(samples, options.pop("rate")), **options)


def _row_by_row(samples: Any, rate: float | None) -> Recording:
    """A table whose clock has gaps would gain rows, and the answer must count the caller's own."""
    recording = open_recording(samples, rate=rate)
    if not hasattr(samples, "iloc") or recording.n_samples == len(samples):
        return recording
    table = samples.to_frame() if samples.ndim == 1 else samples
    kept = [name for name in table if str(name) in recording.channels] or list(table)
    return open_recording(table[kept].reset_index(drop=True), rate=recording.rate)


def _rows(result: Result) -> np.ndarray:
    return np.array([change.index for change in result.changes], int)


def _regimes(result: Result) -> np.ndarray:
    lengths = [segment.stop - segment.start for segment in result.segments]
    return np.repeat(segment_regimes(result), lengths)
