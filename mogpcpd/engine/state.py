"""All that a stream remembers. What is saved is what runs."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mogpcpd.data.errors import InputError

from .carry import leaves
from .model import Model
from .recent import Recent
from .runtime import shareable

NEW_ROWS = 256
MISFIT = "The checkpoint's state does not fit its settings. Delete it to start again."


@dataclass
class State:
    """The page of rows, the search's place on it, and the samples that are not rows yet.

    The page has a fixed shape: the model's window of old rows, and room for new ones. When it is
    full it *turns*, dropping its oldest rows. That happens at fixed rows,
    so the arithmetic is the same however the samples are cut.
    """

    page: np.ndarray
    """[rows, features], NaN from row `filled` on."""
    steps: np.ndarray
    """Each row's block number in the stream. The numbers skip a gap, which has no rows."""
    memory: np.ndarray
    carry: Any
    """The model's own dataclass."""
    recent: Recent
    """The samples of the last rows, for the next frame and to place a change within its block."""
    pending: np.ndarray
    """Samples that do not fill a block yet."""
    filled: int = 0
    n_steps: int = 0
    missing: int = 0
    """The blocks since the last one that had a value."""
    start: int = 0
    candidate: int = 0
    streak: int = 0

    def __post_init__(self) -> None:
        self.page = shareable(self.page)

    @classmethod
    def initial(cls, model: Model, n_columns: int) -> Self:
        carry = model.initial_carry()
        blank = np.full(((model.overlap + 1) * model.block, n_columns), np.nan)
        n_rows = model.old_rows + NEW_ROWS
        n_features = model.summarize(model.transform(blank), carry).size
        return cls(
            page=np.full((n_rows, n_features), np.nan),
            steps=np.zeros(n_rows, np.int64),
            memory=np.asarray(model.initial_memory()),
            carry=carry,
            recent=Recent(blank[model.block :]),
            pending=blank[:0],
        )

    def turn_page(self) -> None:
        """Make room for new rows."""
        self.page[:-NEW_ROWS], self.page[-NEW_ROWS:] = self.page[NEW_ROWS:], np.nan
        self.steps[:-NEW_ROWS] = self.steps[NEW_ROWS:]
        self.filled -= NEW_ROWS
        self.start = max(self.start - NEW_ROWS, 0)
        self.candidate = max(self.candidate - NEW_ROWS, 0)

    def arrays(self) -> dict[str, np.ndarray]:
        values = {path: getattr(owner, name) for path, owner, name in leaves(self)}
        return {path: np.array(value) for path, value in values.items() if value is not None}

    def restored(self, arrays: dict[str, np.ndarray]) -> Self:
        """The state that gave these arrays, which must be of the same model as this one."""
        own = self.arrays()
        fixed = own.keys() - {"recent", "pending"}
        if own.keys() != arrays.keys() or any(own[k].shape != arrays[k].shape for k in fixed):
            raise InputError(MISFIT)
        state = deepcopy(self)
        for path, owner, name in leaves(state):
            if (stored := arrays.get(path)) is not None:
                setattr(owner, name, stored.copy() if stored.ndim else int(stored))
        state.page, state.recent = shareable(state.page), Recent(arrays["recent"])
        return state
