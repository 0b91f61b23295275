"""A colour for each activity or regime, and where its bouts lie."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from matplotlib.patches import Patch

from mogpcpd.activity.minutes import read_minutes
from mogpcpd.activity.names import UNKNOWN
from mogpcpd.activity.pieces import cut_up, names_in, segment_names
from mogpcpd.activity.wear import can_judge_wear, non_wear, spans_off
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label
from mogpcpd.data.spans import merge
from mogpcpd.result import Result, segment_edges

from .fonts import fitted
from .key import NAME_LENGTH, Key
from .marks import LABELS, NON_WEAR, runs_of
from .sheet import RULE

if TYPE_CHECKING:
    from pandas import DataFrame

    from mogpcpd.activity.names import Activities

# All are light, so that a trace shows on them, and none is that of non-wear or of no data.
COLOURS = (
    *("#77b5e8", "#ecd04f", "#c49ae0", "#9bd06e", "#f0907e"),
    *("#5fcdbd", "#f59ac4", "#b8976a", "#8f93e8", "#a8a84a"),
)
NO_NAME, OTHERS, HATCH = "#b9c0c7", "#87919b", "#d9b382"


def choose_colours(times: Mapping[str, float]) -> dict[str, str]:
    """In the order given. With more names than colours, those of least time get none."""
    names = [name for name in times if name != UNKNOWN]
    longest = sorted(names, key=lambda name: -times[name])[: len(COLOURS)]
    colours = dict(zip((name for name in names if name in longest), COLOURS, strict=False))
    return colours | ({UNKNOWN: NO_NAME} if UNKNOWN in times else {})


def name_of_others(count: int) -> str:
    return f"{count:,} more"


@dataclass(frozen=True)
class Bouts:
    """Of a whole result, so that a part of it is drawn with the same names and colours."""

    title: str
    edges: np.ndarray
    """[segment + 1], in samples."""
    names: list[str]
    colours: dict[str, str]

    @classmethod
    def of(cls, result: Result, activities: "Activities | None", table: "DataFrame | None") -> Self:
        edges = segment_edges(result)
        names = segment_names(result, activities) if table is None else names_in(table)
        if len(names) != len(edges) - 1:
            raise InputError("This table is not of this result. Give its whole segment_table().")
        # The model's order gives an activity the same colour in every recording.
        times = dict.fromkeys([*(activities.names if activities else ()), *names], 0)
        for name, length in zip(names, np.diff(edges).tolist(), strict=True):
            times[name] += length
        return cls("activity" if activities else "regime", edges, names, choose_colours(times))

    def coloured(
        self, span: tuple[int, int], blank: np.ndarray
    ) -> list[tuple[str, str, np.ndarray]]:
        """Each name, its colour and its spans of samples [bout, 2], but for the `blank` spans."""
        pieces, segments = cut_up(self.edges, np.append(blank, span))
        shown = (pieces[:, 0] >= span[0]) & (pieces[:, 1] <= span[1])
        shown &= np.searchsorted(blank.ravel(), pieces[:, 0], "right") % 2 == 0
        pieces, names = pieces[shown], np.array(self.names, object)[segments[shown]]
        groups = [(name, colour, names == name) for name, colour in self.colours.items()]
        others = np.array([name not in self.colours for name in names], bool)
        groups.append((name_of_others(len(set(names[others]))), OTHERS, others))
        return [(name, colour, _joined(pieces[own])) for name, colour, own in groups if own.any()]


def unworn(result: Result, bouts: Bouts | None) -> tuple[np.ndarray, np.ndarray]:
    """The spans of samples [span, 2] that are non-wear, and those that are that or have no data.

    With bouts it judges their whole result, or a close look at non-wear would show an activity.
    """
    off, (first, last) = np.empty((0, 2), int), result.span
    span = (int(bouts.edges[0]), int(bouts.edges[-1])) if bouts else result.span
    if not can_judge_wear(result.recording, span, result.settings.preset):
        return off, off
    with result.recording as recording:
        minutes = read_minutes(recording, span)
    if (flags := non_wear(minutes)) is not None:
        off = spans_off(minutes, flags, bouts.edges if bouts else minutes.edges)
        off = np.clip(off[(off[:, 1] > first) & (off[:, 0] < last)], first, last)
    missing = minutes.edges[runs_of(np.isnan(minutes.movement))]
    return off, np.reshape(merge(map(tuple, np.r_[off, missing])), (-1, 2))


def style_of(colour: str, *, among_bouts: bool = True) -> dict[str, Any]:
    """Among the colours of activities non-wear is hatched, so that it is not taken for one."""
    hatched = among_bouts and colour == NON_WEAR
    return {"facecolor": colour, "lw": 0} | (
        {"hatch": "////", "edgecolor": HATCH} if hatched else {}
    )


def key_of(coloured: Sequence[tuple[str, str, np.ndarray]]) -> Key:
    return [(Patch(**style_of(colour)), fitted(name, NAME_LENGTH)) for name, colour, _ in coloured]


def label_colours(labels: Sequence[Label], bouts: Bouts | None) -> dict[str, str]:
    """By text. A label that names an activity has its colour, and no other label has."""
    texts = dict.fromkeys(label.text for label in labels)
    if bouts is None:
        return dict(zip(texts, cycle(LABELS), strict=False))
    free = [colour for colour in COLOURS if colour not in bouts.colours.values()]
    return {text: bouts.colours.get(text) or (free.pop() if free else RULE) for text in texts}


def _joined(spans: np.ndarray) -> np.ndarray:
    apart = spans[1:, 0] > spans[:-1, 1]
    return np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])
