"""Sums over runs of rows, at a cost that does not grow with the run."""

from mogpcpd.engine.runtime import tf


def prefix_sums(rows: tf.Tensor) -> tf.Tensor:
    """[rows, ...] -> [rows + 1, ...], in which entry i sums the rows before i."""
    return tf.concat([tf.zeros_like(rows[:1]), tf.cumsum(rows)], 0)


def scanned_sums(rows: tf.Tensor) -> tf.Tensor:
    """`prefix_sums` for a compiled graph, where a loop beats `cumsum` several times over."""

    def add(row: tf.Tensor, total: tf.Tensor, sums: tf.Tensor) -> tuple[tf.Tensor, ...]:
        total += tf.gather(rows, row)
        return row + 1, total, tf.tensor_scatter_nd_update(sums, [[row + 1]], [total])

    size, *shape = rows.shape
    if 0 in shape:
        return prefix_sums(rows)
    empty = tf.zeros(shape, rows.dtype), tf.zeros([size + 1, *shape], rows.dtype)
    return tf.while_loop(lambda row, *_: row < size, add, (0, *empty))[2]


def trailing_sums(rows: tf.Tensor, length: int) -> tf.Tensor:
    """Each row plus the `length` - 1 before it."""
    sums = tf.cumsum(rows)
    return sums - shifted(sums, length, 0.0)


def shifted(rows: tf.Tensor, by: int, fill: float) -> tf.Tensor:
    """Row i of the result is row i - `by`, or `fill` where there is none."""
    padding = [[max(by, 0), max(-by, 0)]] + [[0, 0]] * (len(rows.shape) - 1)
    padded = tf.pad(rows, padding, constant_values=tf.constant(fill, rows.dtype))
    return padded[: rows.shape[0]] if by >= 0 else padded[-by:]


def observed(values: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
    """The values with 0 where they are missing, and 1 where they are not."""
    seen = tf.math.is_finite(values)
    return tf.where(seen, values, tf.zeros_like(values)), tf.cast(seen, values.dtype)


def first_values(values: tf.Tensor) -> tf.Tensor:
    """The first value in each column of [rows, columns]. Sums about it keep their precision."""
    size, seen = values.shape[0], tf.math.is_finite(values)
    places = tf.where(seen, tf.range(size)[:, None], size)
    first = seen & (places == tf.reduce_min(places, 0))
    return tf.reduce_sum(tf.where(first, values, tf.zeros_like(values)), 0)
