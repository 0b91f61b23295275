import numpy as np
import pytest
from gpflow.kernels import White

import mogpcpd
from mogpcpd.engine.carry import Running
from mogpcpd.engine.runtime import tf
from mogpcpd.kernels import LMC, BandLimited
from mogpcpd.models.family import Request
from mogpcpd.models.registry import family_for
from mogpcpd.models.spectral.totals import running_totals
from tests.mogpcpd.models.oracle import gpflow_likelihood, segment_of
from tests.mogpcpd.signals import EEG, MOTION


def model_for(n_channels, **settings):
    names = tuple(map(str, range(n_channels)))
    return family_for(Request(preset="eeg", rate=EEG.rate, channels=names, **settings)).model()


def test_the_gain_is_twice_gpflows_log_likelihood_ratio_of_the_rows():
    model = model_for(1)
    rows = model.features.rows(
        model.transform(EEG.amplitudes(1, 2)[: 80 * 128, :1]), model.initial_carry()
    )
    rows[[3, 50], 0] = np.nan
    table, memory = (
        model.tabulate(tf.constant(running_totals(rows, Running()))),
        model.initial_memory(),
    )
    for start in range(20):
        memory = model.absorb(segment_of(model, table, start, memory), start + 1)
    segment = segment_of(model, table, 20, memory)
    gains = model.gains(segment, segment.start, tf.constant([40]), 80)[0]
    for feature, found in zip(rows.T, gains.numpy(), strict=True):
        runs = feature[:40], feature[40:], feature
        fits = [gpflow_likelihood(White(1.0), run - np.nanmean(run)) for run in runs]
        assert found == pytest.approx(2 * (fits[0] + fits[1] - fits[2]))


def test_a_rank_keeps_the_leading_sources_of_each_sides_coherence():
    model = model_for(5, rank=2)
    coherence = np.corrcoef(np.random.default_rng(0).normal(size=(5, 8)))
    weight = model.framing.coupling
    means = np.append(np.zeros(25), weight * (coherence - np.eye(5)))
    values, vectors = np.linalg.eigh(coherence)
    expected = (vectors[:, 3:] * (values[3:] - values[:3].mean())) @ vectors[:, 3:].T
    found = model.at_rank(tf.constant(means[None]), weight)[0, 25:] / weight
    np.testing.assert_allclose(found, expected.ravel(), atol=1e-9)


def test_a_rank_of_one_passes_over_a_change_in_a_second_source():
    own, sources = EEG.noise(2, channels=6), EEG.noise(2, seed=1, channels=2)
    own[:, :4] += 3 * sources[:, :1]
    own[:, 4] += 1.5 * sources[:, 1]
    own[:, 5] += 1.5 * sources[:, 1] * np.repeat([1, -1], EEG.segment)
    assert EEG.detect(own, rank=1) == []
    EEG.check(EEG.detect(own, rank=2), 1)


def test_the_features_of_many_channels_grow_with_the_channels():
    narrow, wide = (len(model_for(n).initial_memory()) for n in (64, 256))
    assert wide == 4 * narrow


@pytest.mark.parametrize(
    "options",
    [{"rate": 128, "preset": "eeg"}, {"rate": 128, "preset": "eeg", "rank": 1}, {"kernel": "rbf"}],
    ids=["eeg", "rank 1", "rbf"],
)
def test_of_40_channels_a_shared_source_is_found_where_no_channel_changes(options):
    random, size = np.random.default_rng(0), round(60 * options.get("rate", 5))
    samples = random.normal(size=(2 * size, 40))
    samples[size:] = 0.6 * samples[size:] + 0.8 * random.normal(size=(size, 1))
    result = mogpcpd.detect(samples, **options)
    (change,) = result.changes
    assert (change.index, change.kind) == (pytest.approx(size, abs=size / 50), "coupling")
    covariance = result.segments[1].kernel.K_diag(np.zeros((1, 1)))[0]
    assert np.mean(covariance[0, 1:]) == pytest.approx(0.64, abs=0.4)


def test_a_users_bands_replace_the_presets():
    samples, waves = EEG.noise(3), 2 * np.pi * np.arange(EEG.segment)[:, None] / EEG.rate
    samples[EEG.segment : 2 * EEG.segment] += 9 * np.sin(10 * waves)
    samples[2 * EEG.segment :] += 3 * np.sin(50 * waves)
    changes = EEG.detect(samples, kernel=LMC([BandLimited(45, 55)]))
    EEG.check(changes, 2)
    assert changes[0].band == (45, 55)


@pytest.mark.parametrize("scale", [EEG, MOTION], ids=["eeg", "motion"])
def test_the_kernel_lmc_is_the_preset_itself(scale):
    samples = scale.amplitudes(1, 4, 1)
    assert scale.detect(samples, kernel="lmc") == scale.detect(samples) != []
