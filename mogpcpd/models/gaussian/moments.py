"""Statistics of whitened values that add over rows.

A model whitens samples y into e = A y, such that e is A 1 times the mean, plus white noise with
an unknown covariance across the channels of a group. Groups are independent of each other.
"""

from typing import NamedTuple

from mogpcpd.engine.runtime import tf
from mogpcpd.models.sums import prefix_sums

# Up to this many channels, matrix products would cost more in calls than in arithmetic.
FEW = 4


class Moments(NamedTuple):
    """Sums over the values that are present, [..., channel]. With u = A 1:"""

    count: tf.Tensor
    weight: tf.Tensor
    """u u"""
    total: tf.Tensor
    """e u"""
    log_gain: tf.Tensor
    """log det A"""
    apart: tf.Tensor
    """Above 0 if the channel's values cannot be paired with those of the others."""
    product: tf.Tensor
    """e e', [..., channel, channel]"""

    def packed(self) -> tf.Tensor:
        """One tensor, [..., 5 + channel, channel]."""
        return tf.concat([tf.stack(self[:5], -2), self.product], -2)

    @classmethod
    def unpack(cls, packed: tf.Tensor) -> "Moments":
        return cls._make([*tf.unstack(packed[..., :5, :], axis=-2), packed[..., 5:, :]])

    def about(self, centre: tf.Tensor) -> "Moments":
        """The moments of y - centre. Between channels they hold only where neither is apart."""
        halfway = self.total - self.weight * centre / 2
        cross = halfway[..., :, None] * centre[..., None, :]
        return self._replace(
            total=self.total - self.weight * centre,
            product=self.product - cross - tf.linalg.matrix_transpose(cross),
        )


class Whitened(NamedTuple):
    """Each field is [..., value, channel], or broadcasts to it, and 0 for a missing value."""

    values: tf.Tensor
    """e"""
    units: tf.Tensor
    """u"""
    present: tf.Tensor
    log_gain: tf.Tensor
    apart: tf.Tensor

    def summed(self, *, coupled: bool) -> tf.Tensor:
        """Packed moments [..., group, 5 + size, size]: one group, or else one for each channel."""
        values, units = self.values, self.units
        vectors = [self.present, units**2, values * units, self.log_gain, self.apart]
        sums = [tf.reduce_sum(vector, -2) for vector in vectors]
        sums = [tf.broadcast_to(vector, tf.shape(sums[2])) for vector in sums]
        if not coupled:
            return tf.stack([*sums, tf.reduce_sum(values**2, -2)], -1)[..., None]
        if values.shape[-1] > FEW:
            product = tf.matmul(values, values, transpose_a=True)
        else:
            product = tf.reduce_sum(values[..., :, None] * values[..., None, :], -3)
        return Moments._make([*sums, product]).packed()[..., None, :, :]


class Running(NamedTuple):
    """Prefix sums with what their rounding lost, so that one huge value spoils no later run."""

    rough: tf.Tensor
    lost: tf.Tensor

    @classmethod
    def of(cls, rows: tf.Tensor) -> "Running":
        rough = prefix_sums(rows)
        return cls(rough, prefix_sums(rows - (rough[1:] - rough[:-1])))

    def between(self, starts: tf.Tensor, stops: tf.Tensor) -> tf.Tensor:
        rough, lost = (tf.gather(sums, stops) - tf.gather(sums, starts) for sums in self)
        return rough + lost
