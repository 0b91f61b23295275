"""What every model promises. A new model adds a line to `CASES`.

Each case compiles a graph, which its tests share.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pytest
from gpflow.kernels import RBF, SharedIndependent, White

import mogpcpd
from experiments.calibration import stationary_process
from mogpcpd.data import open_recording
from mogpcpd.engine.model import GaussianProcess, Model
from mogpcpd.kernels import LMC, BandLimited, Delta, Dirac
from mogpcpd.settings import Settings
from tests.mogpcpd.graphs import ops_without_gpu_kernel
from tests.mogpcpd.models.oracle import draw, gpflow_likelihood, likelihoods, table_of

ROOT = np.array([[1.0, 0], [0.8, 0.6]])
pytestmark = pytest.mark.filterwarnings("ignore:The dense model is slow")


class OwnOutputs(SharedIndependent):
    """A subclass may be anything, so only the dense model takes it."""


def coupling_flips(random):
    noise = random.normal(size=(900, 2))
    sign = np.repeat([1, -1, 1], 300)
    return np.column_stack([noise[:, 0], 0.95 * sign * noise[:, 0] + 0.3 * noise[:, 1]])


def lengthscale_shrinks(random):
    kernels = (RBF(lengthscales=scale) + White(0.01) for scale in (8, 1, 8))
    return np.vstack([draw(k, np.arange(300), random.integers(100)) for k in kernels])


def rhythm_comes_and_goes(random):
    samples = random.normal(size=(4500, 2))
    samples[1500:3000, 1] += 9 * np.sin(2 * np.pi * 7.3 * np.arange(1500) / 50)
    return samples


def louder_for_a_while(random):
    return random.normal(size=(4500, 2)) * np.repeat([1, 5, 1], 1500)[:, None]


def level_steps(random):
    return random.normal(size=(75, 1)) + np.repeat([0, 12, 0], 25)[:, None]


def smooth(n_channels):
    root = ROOT[:n_channels, :n_channels]
    return LMC([RBF(lengthscales=3), Delta()], mixing=[root, 0.3 * root], noise=None)


def two_bands(rate=1):
    bands = [BandLimited(1 / rate, 5 / rate), BandLimited(5 / rate, 12 / rate)]
    return LMC(bands, mixing=[ROOT, ROOT[::-1]], noise=0.1)


@dataclass(frozen=True, eq=False)
class Case:
    simulate: Callable
    """Samples in three equal regimes."""
    tolerance: int
    truth: Callable
    """A kernel of the model's family, over sample numbers."""
    kernel: Callable = lambda: None
    options: dict = field(default_factory=dict)
    inputs: bool = False

    def samples(self):
        return self.simulate(np.random.default_rng(0))

    def clock(self, samples):
        return (
            np.arange(len(samples)) + 0.3 * np.sin(np.arange(len(samples))) if self.inputs else None
        )

    def detect(self, samples):
        return mogpcpd.detect(
            samples, inputs=self.clock(samples), kernel=self.kernel(), **self.options
        )

    def detector(self):
        return mogpcpd.Detector(kernel=self.kernel(), **self.options)

    def feed(self, detector, samples, rows):
        return detector.update(samples[rows], self.clock(samples)[rows] if self.inputs else None)

    def assert_thirds(self, samples, slack=1):
        found = [change.index for change in self.detect(samples).changes]
        thirds = [len(samples) / 3, 2 * len(samples) / 3]
        assert found == pytest.approx(thirds, abs=slack * self.tolerance)


EEG, MOTION = ({"rate": 50, "preset": preset} for preset in ("eeg", "motion"))
CASES = {
    "series": Case(lengthscale_shrinks, 8, lambda: smooth(1)),
    "dirac": Case(coupling_flips, 5, lambda: Dirac(covariance=ROOT @ ROOT.T), Dirac),
    "rbf": Case(lengthscale_shrinks, 8, lambda: smooth(1), lambda: "rbf"),
    "latents": Case(lengthscale_shrinks, 8, lambda: smooth(1), RBF),
    "uneven": Case(level_steps, 0, lambda: smooth(1), inputs=True),
    "dense": Case(level_steps, 0, lambda: smooth(1), lambda: OwnOutputs(RBF(), 1), inputs=True),
    "eeg": Case(louder_for_a_while, 25, lambda: two_bands(50), options=EEG),
    "motion": Case(rhythm_comes_and_goes, 25, lambda: two_bands(50), options=MOTION),
    "own bands": Case(rhythm_comes_and_goes, 25, lambda: two_bands(50), two_bands, MOTION),
    "rank 1": Case(louder_for_a_while, 25, lambda: two_bands(50), options=EEG | {"rank": 1}),
    "rbf on frames": Case(louder_for_a_while, 25, lambda: smooth(2), lambda: "rbf", MOTION),
    "latents on frames": Case(louder_for_a_while, 25, lambda: smooth(2), RBF, MOTION),
}
WHITTLE = replace(CASES["own bands"], options=MOTION | {"method": "paper"})
every_model = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
by_either_method = pytest.mark.parametrize(
    "case", [*CASES.values(), WHITTLE], ids=[*CASES, "whittle"]
)


@cache
def unbroken(case):
    changes = case.detect(case.samples()).changes
    assert changes
    return [
        (change.index, change.declared_index, change.score, change.channels) for change in changes
    ]


def places(detector):
    return [(c.index, c.declared_index, c.score, c.channels) for c in detector.changes]


def stream_of(case):
    detector = case.detector()
    case.feed(detector, case.samples(), slice(20))
    return detector._run.search.stream


def test_every_model_is_here():
    def concrete(base):
        own = [sub for sub in base.__subclasses__() if sub.__module__.startswith("mogpcpd.")]
        return {leaf for sub in own for leaf in concrete(sub)} or {base}

    assert {type(stream_of(case).model) for case in [*CASES.values(), WHITTLE]} == concrete(Model)


@every_model
def test_both_changes_are_found_in_any_units(case):
    for same in (case.samples(), 1e-6 * case.samples(), case.samples() + 1e6):
        case.assert_thirds(same)


@by_either_method
def test_hindsight_finds_both_changes_and_the_regime_that_recurs(case):
    samples = case.samples()
    result = replace(case, options=case.options | {"hindsight": True}).detect(samples)
    thirds = [len(samples) / 3, 2 * len(samples) / 3]
    assert [change.index for change in result.changes] == pytest.approx(thirds, abs=case.tolerance)
    assert result.segment_table()["regime"].tolist() == [1, 2, 1]


BLIND = pytest.mark.xfail(
    strict=True, reason="with holes, a joint dense kernel misses short segments"
)


@pytest.mark.parametrize(
    "case",
    [pytest.param(own, id=name, marks=[BLIND] * (name == "dense")) for name, own in CASES.items()],
)
def test_holes_neither_hide_a_change_nor_make_one(case):
    samples = case.samples()
    samples[np.random.default_rng(1).random(samples.shape) < 0.05] = np.nan
    samples[len(samples) // 9 : len(samples) // 6] = np.nan
    case.assert_thirds(samples, slack=2)


@every_model
@pytest.mark.parametrize("freedom", [1000, 3], ids=["gaussian", "heavy tails"])
def test_noise_holds_no_change(case, freedom):
    noise = np.random.default_rng(2).standard_t(freedom, case.samples().shape)
    assert case.detect(noise).changes == []


@by_either_method
def test_chunks_and_checkpoints_change_nothing_and_trace_nothing(case, tmp_path, monkeypatch):
    samples, expected, detector = case.samples(), unbroken(case), case.detector()
    monkeypatch.delattr("mogpcpd.engine.graph.tf.function")
    for rows in np.split(np.arange(len(samples)), [1, 8, len(samples) // 3 + 5, len(samples) // 2]):
        detector.save(tmp_path / "state")
        detector = mogpcpd.Detector.load(tmp_path / "state", kernel=case.kernel())
        case.feed(detector, samples, rows)
    detector.finish()
    assert places(detector) == expected


@by_either_method
def test_a_change_depends_on_no_sample_after_its_declaration(case):
    first, detector = unbroken(case)[0], case.detector()
    assert case.feed(detector, case.samples(), slice(first[1])) == []
    case.feed(detector, case.samples(), slice(first[1], first[1] + 1))
    assert places(detector) == [first]


@by_either_method
def test_a_fit_is_about_as_likely_under_gpflow_as_the_kernel_that_drew_the_samples(case):
    """And a model that has a likelihood of the samples gives what GPflow does."""
    times = case.clock(np.empty(250)) if case.inputs else np.arange(250)
    samples = draw(case.truth(), times)
    segment = fitted_segment(case, samples)
    seconds = times / case.options.get("rate", 1)
    fitted = gpflow_likelihood(segment.kernel, samples - segment.mean, seconds)
    assert fitted == pytest.approx(
        gpflow_likelihood(case.truth(), samples, times), abs=0.2 * samples.size
    )
    model = stream_of(case).model
    if isinstance(model, GaussianProcess) and not case.inputs:
        own = likelihoods(model, table_of(model, samples), (0, 250 // model.block))[0]
        assert own == pytest.approx(fitted, abs=0.25 * samples.size)


def fitted_segment(case, samples):
    settings = Settings(
        **{"preset": "series"} | {k: v for k, v in case.options.items() if k != "rate"}
    )
    with open_recording(samples, rate=case.options.get("rate")) as recording:
        inputs = case.clock(samples)[:, None] if case.inputs else None
        whole = {"changes": [], "span": (0, len(samples)), "recording": recording}
        return mogpcpd.Result(
            settings=settings, kernel=case.kernel(), inputs=inputs, **whole
        ).segments[0]


@by_either_method
def test_every_op_could_run_on_a_gpu(case):
    assert ops_without_gpu_kernel(stream_of(case).graph) == []


def test_a_change_on_an_uneven_clock_is_timed_by_it():
    case = CASES["uneven"]
    samples = case.samples()
    assert case.detect(samples).changes[0].time == case.clock(samples)[25]


@pytest.mark.parametrize("kernel", ["rbf", RBF()])
def test_scattered_holes_raise_no_run_of_false_alarms_in_a_smooth_series(kernel):
    (samples,) = stationary_process(3000, 1, lengthscale=12, correlation=0)
    samples[np.random.default_rng(1).random(samples.shape) < 0.3] = np.nan
    # Runs between holes, taken as independent, give about thirty.
    assert len(mogpcpd.detect(samples, kernel=kernel).changes) <= 1
