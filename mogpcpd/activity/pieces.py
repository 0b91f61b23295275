"""What each segment is called, and segments cut into pieces."""

from typing import TYPE_CHECKING

import numpy as np

from mogpcpd.data.regime_names import regime_name
from mogpcpd.result import Result
from mogpcpd.second_look import segment_regimes

from .names import Activities, name_segments

if TYPE_CHECKING:
    from pandas import DataFrame


def segment_names(result: Result, activities: Activities | None) -> list[str]:
    """Each segment's activity, or with no model its regime."""
    if activities is None:
        return list(map(regime_name, segment_regimes(result)))
    return name_segments(activities, result)[0]


def names_in(table: "DataFrame") -> list[str]:
    return list(table["activity"] if "activity" in table else map(regime_name, table["regime"]))


def cut_up(edges: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pieces [piece, 2] into which these cuts part the segments, and each one's segment."""
    ends = np.union1d(edges, np.clip(cuts, edges[0], edges[-1]))
    return np.column_stack([ends[:-1], ends[1:]]), np.searchsorted(edges, ends[:-1], "right") - 1
