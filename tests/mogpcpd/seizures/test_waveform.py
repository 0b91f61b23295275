"""The network's fast paths against plain readings of their definitions. All is simulated."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mogpcpd import InputError
from mogpcpd.seizures.joining import loudest
from mogpcpd.seizures.waveform.listener import Listener
from mogpcpd.seizures.waveform.network import (
    CONVOLUTIONS,
    LAGS,
    SPANS,
    Network,
    shipped_network,
)
from mogpcpd.seizures.waveform.traces import RATE, filter_matrix, filtered

from .signals import background, with_discharges

STORED = Path(__file__).parents[2] / "stored"


def plain_odds(weights, trace):
    """Of one channel's filtered trace [second, sample], with loops over time."""
    levels = np.log(np.abs(trace).mean(1))
    seen = np.isfinite(levels)
    units = np.zeros_like(trace)
    for second in np.flatnonzero(seen):
        units[second] = trace[second] / np.exp(np.nanmean(levels[max(second - 7, 0) : second + 1]))
    units = units.clip(-20, 20)
    maps, layers = (units / np.sqrt(1 + abs(units))).reshape(-1, 1), []
    for number, (length, stride, _) in enumerate(CONVOLUTIONS):
        padded = np.pad(maps, [(length - stride, 0), (0, 0)])
        windows = [padded[at : at + length] for at in range(0, len(maps), stride)]
        own = np.tensordot(windows, weights[f"convolution {number}"], 2)
        own = own + weights[f"convolution {number} bias"]
        layers.append(own * seen.repeat(len(own) // len(seen))[:, None])
        maps = np.maximum(layers[-1], 0)

    pulse = np.c_[layers[0] @ weights["waves"], np.maximum(layers[0], 0) @ weights["envelopes"]]
    pulse = pulse.reshape(len(trace), -1, pulse.shape[1])
    centred, n_steps, rows = np.zeros_like(pulse), pulse.shape[1], []
    for second in np.flatnonzero(seen):
        last = slice(max(second - 3, 0), second + 1)
        centred[second] = pulse[second] - pulse[last][seen[last]].mean((0, 1))
    series = np.pad(centred.reshape(-1, pulse.shape[2]), [(LAGS, 0), (0, 0)])
    for second in range(len(trace)):
        now = LAGS + np.arange(max(second - 7, 0) * n_steps, (second + 1) * n_steps)
        sums = np.array([(series[now] * series[now - lag]).sum(0) for lag in range(LAGS + 1)])
        rhythm = (sums[1:] / (sums[0] + 1)).T.ravel() @ weights["rhythm"] + weights["rhythm bias"]
        rows.append(np.r_[maps[second], np.maximum(rhythm, 0), 1] * seen[second])
    means = [
        np.concatenate([np.sum(rows[max(end - span, 0) : end], 0) / span for span in SPANS])
        for end in range(1, len(trace) + 1)
    ]
    hidden = np.maximum(means @ weights["hidden"] + weights["hidden bias"], 0)
    return np.where(seen[:, None], hidden @ weights["output"] + weights["output bias"], np.nan)


def traces():
    samples = with_discharges(background(230), 90, 60, 1.5).reshape(-1, RATE, 4)
    samples[40:45, :, 1] = np.nan
    return filtered(samples, np.full((RATE, 4), np.nan))


def test_the_graph_on_its_pages_agrees_with_loops_over_the_whole():
    network, own = shipped_network(), traces()
    _, odds = Listener.empty(4).hear(0, own, network)
    for channel in (0, 1):
        assert_allclose(odds[:, channel], plain_odds(network.weights, own[..., channel]), atol=2e-3)


@pytest.mark.parametrize("n_channels", [1, 7, 10, 25, 41])
def test_a_channel_is_heard_alike_in_a_montage_of_any_size(n_channels):
    network, own = shipped_network(), traces()[70:130]
    columns, listener = np.arange(n_channels) % 3, Listener.empty(n_channels)
    odds = [listener.hear(at, own[at : at + 20, :, columns], network)[1] for at in (0, 20, 40)]
    _, expected = Listener.empty(4).hear(0, own, network)
    assert_allclose(np.concatenate(odds), expected[:, columns], atol=1e-3)


def test_chunks_change_no_bit_and_a_skipped_second_is_a_missing_one():
    network, own, listener = shipped_network(), traces(), Listener.empty(4)
    own[95:105] = own[150:190] = np.nan
    _, whole = Listener.empty(4).hear(0, own, network)
    for first, stop in ((0, 1), (1, 95), (105, 150), (190, 230)):
        assert np.array_equal(
            listener.hear(first, own[first:stop], network)[1], whole[first:stop], True
        )


@pytest.mark.parametrize("block", [20, 64, 174, 512])
def test_the_filter_in_pieces_is_its_whole_matrix(block):
    seconds = np.random.default_rng(0).normal(size=(4, block, 3))
    whole = filter_matrix(block) @ np.concatenate([seconds[:-1], seconds[1:]], 1)
    assert_allclose(filtered(seconds[1:], seconds[0]), whole, atol=1e-12)


@pytest.mark.parametrize("block", [128, 250, 1000])
@pytest.mark.parametrize(("hertz", "low", "high"), [(0, 0, 1e-9), (8, 0.9, 1.2), (50, 0, 0.01)])
def test_the_filter_keeps_a_rhythm_and_drops_an_offset_and_the_mains(block, hertz, low, high):
    seconds = np.cos(2 * np.pi * hertz * np.arange(3 * block) / block).reshape(3, block, 1)
    assert low <= np.abs(filtered(seconds[1:], seconds[0])).max() < high


def test_more_channels_must_agree_where_more_are_alive():
    odds = np.full((4, 8), np.nan)
    odds[0], odds[1, :4], odds[2, 5] = range(8), range(4), 9
    means, channels = loudest(odds, 3)
    assert_allclose(means, [6, 2.5, 9, np.nan])
    assert channels.tolist() == [[7, 6, 5], [3, 2, -1], [5, -1, -1], [-1, -1, -1]]


def test_the_shipped_network_is_small():
    assert len(shipped_network().flat) < 50_000


def test_a_stored_network_opens():
    """Its weights are 0, but for the outputs' biases."""
    _, odds = Listener.empty(4).hear(0, traces()[:9], Network.read(STORED / "network-1.npz"))
    assert (odds == [4, -4, 4, -4]).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"version": 2}, "Upgrade"), ({"waves": [1.0]}, "damaged"), ({"waves": [None]}, "damaged")],
)
def test_a_file_that_is_no_network_of_ours_is_refused(tmp_path, changes, words):
    np.savez(tmp_path / "a.npz", **{"version": 1, **shipped_network().weights, **changes})
    with pytest.raises(InputError, match=words):
        Network.read(tmp_path / "a.npz")
