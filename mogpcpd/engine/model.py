"""The interface of a model, which is all that the engine knows of it.

A *row* holds the statistics of one step's samples. The *gain* of a split is twice the log
likelihood ratio of two segments to one, and is given for each *part* of the model, such as one
channel's power in one band. A *view* is a set of parts that are tested together.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from .carry import NoCarry
from .holes import plausible
from .refinement import REACH, most_changed, refine
from .runtime import tf

Table = Any
"""Any nest of tensors. Only the model that made it looks inside."""
Aspect = tuple[str, tuple[float, float] | None]
"""A way to change: "level", "power" or "coupling", and its band in cycles a sample."""


class OpenSegment(NamedTuple):
    """The rows since the last change."""

    table: Table
    start: tf.Tensor
    """The first of them that is still in the window."""
    memory: tf.Tensor
    """A float64 vector: what the model keeps of the rows before `start`, or its last fits."""


class Expectation(NamedTuple):
    """The null distribution of a model's gains. Each field broadcasts to [probes, parts]."""

    gain: tf.Tensor = np.float64(1)
    """What a split gains where nothing changes, if the model is right."""
    inflation: tf.Tensor = np.float64(1)
    """Multiplies the threshold."""
    wait: tf.Tensor = np.float64(0)
    """The fewest rows on each side of a split for the part to count."""


class Model(ABC):
    """Turns samples into a row a step, and scores the splits of a run of rows.

    A model is immutable and hashable, and equal models share their traced graphs.
    """

    block: int = 1
    """Samples in a step."""
    overlap: int = 0
    """Earlier blocks that a row is made from, beside its own."""
    lag: int = 0
    """How many rows late the model's statistics are. The engine waits for those rows."""
    window: int = 0
    """How many of the newest rows are kept singly. Older ones are summed into the memory."""
    widens: bool = True
    """Whether the window may be lengthened to suit a long `min_segment`."""
    longest_gap: int = 0
    """Of a run of missing blocks, this many become rows. The rest are stepped over."""
    whole_blocks: bool = True
    """Whether a channel's block is of use only whole, so that short holes must be bridged."""
    dear_transform: bool = False
    """Whether `transform` is work enough for one thread, so that the search's runs `summarize`."""
    needs_clock: bool = False
    """Whether, with no inputs, each sample's time must follow the channels as its input."""
    aspects: tuple[Aspect, ...] = (("level", None), ("power", None), ("coupling", None))

    @property
    def reach(self) -> int:
        """How many rows back a change is searched for."""
        return self.window

    @property
    def old_rows(self) -> int:
        """The rows that stay on the page when it turns."""
        return self.window + self.lag

    @property
    def least(self) -> int:
        """The fewest rows that determine a fit."""
        return 1

    @property
    def compilable(self) -> bool:
        """Whether every shape is static, and XLA is faster than the plain graph."""
        return True

    def transform(self, samples: np.ndarray) -> Any:
        """The first stage of making rows, such as a Fourier transform. The annotator shares it.

        The samples are [(overlap + steps) * block, columns]: the channels, then any inputs. NaN is
        missing.
        """
        return samples

    def initial_carry(self) -> Any:
        """What `summarize` keeps from one chunk for the next, before any: a dataclass."""
        return NoCarry()

    def summarize(self, samples: Any, carry: Any) -> np.ndarray:
        """The rows [steps, features] of transformed samples. `carry` is updated in place."""
        return plausible(samples)

    @abstractmethod
    def tabulate(self, rows: tf.Tensor) -> Table:
        """A table, such as prefix sums, in which any run of rows [rows, features] is quick to sum.

        Rows that hold no data yet are NaN. No answer may depend on a row past its `stop + lag`.
        """

    @abstractmethod
    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """What cutting each run in two gains in each of the model's parts: [probes, parts].

        `starts` is one row for all the splits, or one for each. A run from `segment.start` takes
        in what the memory holds. A part that a side lacks is NaN.
        """

    def expect(self, segment: OpenSegment, splits: tf.Tensor, stop: tf.Tensor) -> Expectation:
        """What these splits of the whole segment would gain if nothing had changed."""
        return Expectation()

    def pool(self, parts: tf.Tensor) -> tf.Tensor:
        """The gain of each view, [..., views], from those of the parts [..., parts]."""
        return parts

    @abstractmethod
    def thresholds(self, surprise: tf.Tensor) -> tf.Tensor:
        """For each view, the pooled gain that chance passes with probability exp(-surprise)."""

    @abstractmethod
    def explain(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """How much each channel changed in each aspect: [channels, aspects]."""

    def place(self, samples: np.ndarray, split: int, shares: np.ndarray, row: np.ndarray) -> int:
        """The first sample of a change that was found at the start of a block, `split`.

        `samples` are the open segment's, `shares` are from `explain`, and `row` is the newest.
        """
        # A frame lies mostly past a change once its middle does.
        middle, reach = split - self.overlap * self.block // 2, REACH * self.block
        first, channels = max(middle - reach, 0), most_changed(shares)
        return first + refine(samples[first : middle + reach, channels], middle - first, self.block)

    def initial_memory(self) -> tf.Tensor:
        """The memory of a segment that has just begun."""
        return tf.zeros([0], tf.float64)

    def absorb(self, segment: OpenSegment, start: tf.Tensor) -> tf.Tensor:
        """The memory once the rows up to `start`, at most one, have left the window."""
        return segment.memory

    def refit(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """The memory after a step with this candidate, for a fit that needs a warm start."""
        return segment.memory


class Likelihood(NamedTuple):
    """The maximum likelihood fit to each run of rows that is probed. Each field is [probes]."""

    value: tf.Tensor
    """The maximum of the log likelihood."""
    optimism: tf.Tensor
    """How far that is expected to exceed the log likelihood of the true parameters."""
    count: tf.Tensor
    """The values that are not missing."""


class GaussianProcess(Model):
    """A model with the likelihood of the samples themselves, which the printed method needs."""

    @property
    @abstractmethod
    def n_parameters(self) -> int: ...

    @abstractmethod
    def log_likelihood(
        self, segment: OpenSegment, starts: tf.Tensor, stops: tf.Tensor
    ) -> Likelihood:
        """Fit rows `starts[i]` to `stops[i]`, for each probe i.

        The run that the probes span together sets the least variance, so that a flat or a
        duplicated channel weighs the same in all of them. Compare values from one call only.
        """

    @abstractmethod
    def distances(self, segment: OpenSegment, split: tf.Tensor, stop: tf.Tensor) -> tf.Tensor:
        """Equation 3 of the paper, squared, for the rows before `split` and the rest: [2].

        The posterior is that of one model, fitted to all the rows and conditioned on them.
        """

    def gains(
        self, segment: OpenSegment, starts: tf.Tensor, splits: tf.Tensor, stop: tf.Tensor
    ) -> tf.Tensor:
        """The log likelihood ratio over its mean under no change (Bartlett's correction)."""
        starts, size = tf.reshape(starts, [-1]), splits.shape[0]
        firsts = tf.concat([tf.broadcast_to(starts, [size]), splits, starts], 0)
        lasts = tf.concat([splits, tf.fill([size + starts.shape[0]], stop)], 0)
        fits = tf.stack(self.log_likelihood(segment, firsts, lasts))
        left, right, whole = tf.split(fits, [size, size, starts.shape[0]], axis=1)
        gain, expected, _ = tf.unstack(left + right - whole, 3)
        ratio = tf.maximum(gain, 0.0) / tf.maximum(expected, self.n_parameters / 2)
        return tf.where(tf.minimum(left[2], right[2]) > 0, ratio, NAN)[:, None]

    def thresholds(self, surprise: tf.Tensor) -> tf.Tensor:
        return chi_squared_bound(np.array([self.n_parameters], float), surprise)


NAN = np.float64("nan")


def chi_squared_bound(freedom: Any, surprise: tf.Tensor) -> tf.Tensor:
    """An upper bound on the quantile 1 - exp(-surprise) of chi-squared / `freedom`.

    It is the bound of Laurent and Massart, for each number of degrees of freedom.
    """
    share = surprise / freedom
    return 1 + 2 * tf.sqrt(share) + 2 * share
