"""What no other model takes: any kernel as printed, and kernels that join their outputs freely."""

from dataclasses import dataclass
from typing import Any

from mogpcpd.data.errors import InputError
from mogpcpd.models.family import Family, Numbers, Request
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.gaussian.family import NUMBERS, independence_caveats
from mogpcpd.models.given.naming import name_of
from mogpcpd.models.given.precision import double_precision
from mogpcpd.models.rows import Rows
from mogpcpd.models.series.rows import series_rows

# isort: split
from gpflow import kernels

from .model import DenseModel, dense_model
from .segment import fit_dense


@double_precision()
def claim(request: Request) -> Family:
    if request.rank:
        raise InputError(
            "The dense model, which this kernel needs, takes its rank from the kernel alone. Leave "
            "`rank` out, and give the kernel as LMC([...], rank=...)."
        )
    if request.given:
        return Dense(request=request, kernel=request.given.kernel)
    return Dense(request=request, kernel=kernels.RBF(lengthscales=[1.0] * request.n_inputs))


@dataclass(frozen=True, kw_only=True, eq=False)
class Dense(Family):
    kernel: Any

    def model(self) -> DenseModel:
        request = self.request
        sizes = {"n_channels": len(request.channels), "n_inputs": request.n_inputs}
        return dense_model(self.kernel, rate=request.rate, refit_probes=request.printed, **sizes)

    def numbers(self) -> Numbers:
        return NUMBERS

    def rows(self, stretch: Stretch) -> Rows:
        """Its own rows are the samples themselves, so it borrows the features of a series."""
        return series_rows(stretch, self.request)

    def fit(self, stretch: Stretch) -> Fitted:
        return fit_dense(stretch, self.kernel)

    def description(self) -> str:
        return (
            f"{name_of(self.kernel)}, by its exact likelihood on the last {self.model().window} "
            "samples, with its parameters refitted at each."
        )

    def caveats(self) -> list[str]:
        slow = (
            "The dense model is slow: it takes 20 s to start, and a twentieth of a second or more "
            "for each sample. The default method is far quicker with an LMC."
        )
        return [slow, *independence_caveats(self.request)]
