import numpy as np
import pytest
from gpflow import kernels, set_trainable
from gpflow.kernels import RBF, Matern32, White

from mogpcpd import InputError
from mogpcpd.kernels import LMC, BandLimited, Dirac
from mogpcpd.models.dense.model import DenseModel
from mogpcpd.models.gaussian.samples import SampleModel
from mogpcpd.models.latents.model import LatentModel
from mogpcpd.models.plan import default_plan
from mogpcpd.models.registry import family_for
from mogpcpd.models.series.model import SeriesModel
from mogpcpd.models.spectral.model import SpectralModel
from mogpcpd.models.spectral.whittle import WhittleModel
from mogpcpd.settings import Settings

MOTION = {"preset": "motion", "rate": 50.0}
PAPER = {"method": "paper"}


class OwnRBF(RBF):
    pass


class OwnOutputs(kernels.SharedIndependent):
    pass


def fixed_rbf():
    kernel = RBF()
    set_trainable(kernel.lengthscales, False)
    return kernel


def family_of(kernel, *, rate=None, n_channels=2, n_inputs=0, **settings):
    names, given = tuple(map(str, range(n_channels))), Settings(**{"preset": "series"} | settings)
    inputs = np.tile(np.arange(20.0)[:, None], n_inputs)
    return family_for(given.request(kernel, rate, names, inputs))


def chosen(kernel, **source):
    return family_of(kernel, **source).model()


@pytest.mark.parametrize(
    ("make", "source", "expected"),
    [
        (lambda: None, {}, SeriesModel),
        (lambda: None, {"rank": 1}, SampleModel),
        (lambda: None, MOTION, SpectralModel),
        (lambda: "lmc", MOTION | PAPER, WhittleModel),
        (Dirac, {"n_channels": 25}, SpectralModel),
        (Dirac, {}, SampleModel),
        (Dirac, {"n_inputs": 2}, SampleModel),
        (Dirac, MOTION, SpectralModel),
        (Dirac, {"n_inputs": 2, "n_channels": 25}, LatentModel),
        (lambda: "rbf", {}, SampleModel),
        (lambda: "rbf", MOTION, SpectralModel),
        (lambda: RBF() + White() + kernels.Constant(), {}, LatentModel),
        (lambda: RBF() + White() + kernels.Constant(), PAPER, SampleModel),
        (lambda: LMC([Matern32()]), {}, LatentModel),
        (lambda: LMC([Matern32()]) + Dirac(), PAPER, SampleModel),
        (lambda: LMC([RBF()]), MOTION, LatentModel),
        (lambda: LMC([RBF()]), MOTION | PAPER, SampleModel),
        (lambda: LMC([BandLimited(1, 4), BandLimited(4, 9)]), MOTION, SpectralModel),
        (lambda: LMC([BandLimited(1, 4)]) + Dirac(), MOTION, LatentModel),
        (lambda: LMC([RBF(), Matern32()]), MOTION, LatentModel),
        (lambda: "lmc", MOTION, SpectralModel),
        (lambda: LMC([RBF(), Matern32()]), {"n_channels": 128}, LatentModel),
        (lambda: LMC([RBF(), Matern32()]), PAPER, DenseModel),
        (RBF, {"n_inputs": 1}, LatentModel),
        (RBF, {"n_inputs": 1} | PAPER, DenseModel),
        (lambda: None, {"n_inputs": 3}, LatentModel),
        (lambda: None, {"n_inputs": 3} | PAPER, DenseModel),
        (kernels.RationalQuadratic, {"rank": 1}, LatentModel),
        (kernels.RationalQuadratic, PAPER, DenseModel),
        (OwnRBF, PAPER, DenseModel),
        (fixed_rbf, PAPER, DenseModel),
        (lambda: OwnOutputs(RBF(), 2), {}, DenseModel),
    ],
)
def test_the_model_follows_from_the_kernel_and_equal_kernels_share_it(make, source, expected):
    model, again = chosen(make(), **source), chosen(make(), **source)
    assert type(model) is expected
    assert len({model, again}) == 1


def test_the_widest_dense_model_has_room_for_the_default_segments():
    parts = default_plan(family_of(OwnOutputs(RBF(), 12), n_channels=12), None)
    assert parts.least_samples < parts.method.model.window


def test_a_kernel_with_other_values_gets_another_dense_model():
    assert chosen(OwnRBF(lengthscales=2), **PAPER) != chosen(OwnRBF(lengthscales=3), **PAPER)


@pytest.mark.parametrize("n_channels", [None, 2])
@pytest.mark.parametrize("noise", [None, 0.1])
def test_as_printed_frequencies_outside_the_bands_count_if_the_kernel_has_noise(n_channels, noise):
    model = chosen(LMC([BandLimited(1, 4)], n_channels, noise=noise), **MOTION | PAPER)
    assert model.noise is (noise is not None)


def test_overlapping_bands_are_cut_at_every_edge_and_at_the_highest_frequency():
    model = chosen(BandLimited(1, 10) + BandLimited(5, 40), **MOTION)
    np.testing.assert_allclose(
        50 * np.array(model.features.spectra.bands), [[1, 5], [5, 10], [10, 25]]
    )


@pytest.mark.parametrize(
    ("make", "source", "message"),
    [
        (lambda: "gauss", {}, "Choose dirac, rbf, lmc"),
        (lambda: RBF, {}, "Give an instance"),
        (lambda: Dirac(3), {}, "for 3 channels, and the samples have 2"),
        (lambda: kernels.SharedIndependent(RBF(), 3), {}, "3 outputs"),
        (lambda: RBF(active_dims=[4]), {}, "active_dims"),
        (lambda: RBF(active_dims=[4]), PAPER, "active_dims"),
        (lambda: RBF(lengthscales=[1, 2, 3]), {"n_inputs": 2}, "2 column"),
        (lambda: BandLimited(30, 40), MOTION, "Lower the band"),
        (lambda: BandLimited(4, 8), {}, "Give the rate"),
        (lambda: BandLimited(1, 1.001), MOTION, "Widen the band"),
        (lambda: LMC([RBF(), Matern32()]), {"n_channels": 13} | PAPER, "at most 12 channels"),
        (lambda: LMC([RBF()], rank=1), {"rank": 2}, "Leave `rank` out"),
        (kernels.RationalQuadratic, {"rank": 1} | PAPER, "Leave `rank` out"),
        (Dirac, {"rank": 1.5}, "whole number"),
        (Dirac, {"preset": "eeg"}, "sampling rate"),
    ],
)
def test_a_kernel_that_cannot_serve_is_refused_with_the_remedy(make, source, message):
    with pytest.raises(InputError, match=message):
        chosen(make(), **source)


def test_each_band_has_the_ranks_of_the_latents_that_cover_it():
    kernel = LMC([BandLimited(5, 20), BandLimited(1, 10)], rank=[1, 2])
    assert family_of(kernel, **MOTION).ranks == (2, 3, 1)
