"""What a model's folder is asked, and what it answers with."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    from mogpcpd.engine.acceptance import Rule
    from mogpcpd.engine.model import Model

    from .fitting.stretch import Fitted, Stretch
    from .given.terms import Given
    from .rows import Rows

OPENING = 20
"""The inputs that a model may see beforehand. No change is declared before they have come."""
KERNEL_NAMES = ("dirac", "rbf", "lmc")
# Beyond this many channels a full covariance costs too much, and one of this rank stands in.
MOST_COUPLED, WIDE_RANK = 24, 16


@dataclass(frozen=True, kw_only=True, eq=False)
class Request:
    """What the user asked for, and what is known of the samples before any is judged."""

    kernel: Any = None
    """A GPflow kernel, one of `KERNEL_NAMES`, or None for the preset's."""
    preset: str
    printed: bool = False
    """Whether the method is the paper's, which needs a likelihood of the samples themselves."""
    rank: int | None = None
    period: float | None = None
    """In seconds, or in samples where there is no rate. So is `min_segment`."""
    min_segment: float | None = None
    rate: float | None = None
    channels: tuple[str, ...]
    first_inputs: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    """[sample, dimension], with no column on a regular clock."""

    @property
    def n_inputs(self) -> int:
        return self.first_inputs.shape[1]

    @property
    def name(self) -> str | None:
        """The kernel's name, if it was given by one."""
        return self.kernel.lower() if isinstance(self.kernel, str) else None

    @cached_property
    def given(self) -> "Given | None":
        """The kernel, if it is an object. Only then is GPflow loaded."""
        if self.kernel is None or self.name is not None:
            return None
        from .given.terms import Given

        return Given.of(self.kernel, self.rank)

    def steps_in_min_segment(self, step: int) -> int | None:
        """How many steps of that many samples the user's `min_segment` is, if it was given."""
        return (
            max(round(self.min_segment * (self.rate or 1) / step), 2) if self.min_segment else None
        )

    def length(self, n_samples: int) -> str:
        """That many samples, in words."""
        if self.rate and self.rate >= 1 and not self.n_inputs:
            return f"{n_samples / self.rate:.3g} s"
        return f"{n_samples:,} samples"


@dataclass(frozen=True, kw_only=True)
class Numbers:
    """A model's defaults, and its values for `engine.acceptance.Rule`, which explains them."""

    false_alarm_interval: float
    min_segment: float
    in_samples: bool
    """Whether those two count samples, and not seconds."""
    least_steps: int = 4
    """The default `min_segment` is at least this many steps."""
    stricter: float = 1.0
    """Multiplies the interval for several channels, whose changes have evidence to spare."""
    least_gain: float
    least_step: float = 0.0
    multiple: float
    persistence: int = 1
    rest: float = 0.85
    least_is_an_effect: bool = False
    """Whether the least gain and step are an effect that matters, and so grow with the interval.
    Otherwise they only guard against a chance gain that is measured too low."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Family(ABC):
    """A kind of kernel: its model for the search, its rule's numbers, its fit and its words.

    Each folder's `family.py` has a function `claim(request)`, which returns one, or None.
    """

    request: Request
    first_checkpoint: ClassVar[int] = 2
    """The first version of checkpoint that holds this model's statistics."""
    keeps_spacing: ClassVar[bool] = False
    """Whether placing changes could bring them nearer than `min_segment`, which is then undone."""

    @abstractmethod
    def model(self) -> "Model": ...

    @abstractmethod
    def numbers(self) -> Numbers: ...

    @abstractmethod
    def fit(self, stretch: "Stretch") -> "Fitted":
        """A GPflow kernel for these samples, in their units."""

    @abstractmethod
    def description(self) -> str:
        """What runs, in a sentence or two."""

    @abstractmethod
    def rows(self, stretch: "Stretch") -> "Rows":
        """The features of these samples that hindsight judges."""

    def caveats(self) -> list[str]:
        """A sentence for each way in which the kernel is approximated, or the run will be slow."""
        return []

    @property
    def warns(self) -> bool:
        """Whether the caveats are warnings. A preset's own, which nobody chose, are only stated."""
        return True

    def last_look(self, rule: "Rule") -> "Rule":
        """The rule at the end of the stream, where there is nothing more to wait for."""
        return rule._replace(persistence=1)
