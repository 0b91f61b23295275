"""How a fast signal is cut into frames, and what the features of a frame are worth."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Framing:
    """A preset's frames and bands, and the weights of its features, of which a log power has 1."""

    block: float
    """Seconds in a step."""
    blocks: int
    """Steps in a frame. A frame ends with every step, so more than one overlap."""
    band_edges: tuple[float, ...] = ()
    """In Hz, for a kernel that brings no bands of its own."""
    floor: float
    """The band power that counts as none, as a share of the sensor's squared scale."""
    gravity: bool = False
    """Whether channels are axes of sensors, whose scale is their steady field if they have one."""
    level: float = 0.0
    """The weight of a move of the mean by the sensor's scale. With 0, the mean is only drift."""
    coupling: float
    """The weight of a coherence of 1."""
    coupling_share: float
    """The share of coupling in the view of all the features."""
    most_freedom: float
    """The limit of a view's effective degrees of freedom, since its features are correlated."""
    narrow_view: float
    """A view of one channel, or of coupling alone, must pass this multiple of its threshold."""
    phases: bool = False
    """Whether coherence is complex and by band, or one real number for all the bands."""
