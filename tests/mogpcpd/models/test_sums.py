import numpy as np
import pytest

from mogpcpd.engine.runtime import tf
from mogpcpd.models import sums

ROWS = np.random.default_rng(0).normal(size=(9, 2))


@pytest.mark.parametrize("prefix", [sums.prefix_sums, sums.scanned_sums])
def test_entry_i_sums_the_rows_before_it(prefix):
    wanted = [ROWS[:i].sum(0) for i in range(10)]
    np.testing.assert_allclose(prefix(tf.constant(ROWS)), wanted, atol=1e-14)


def test_trailing_sums_end_with_their_own_row():
    wanted = [ROWS[max(i - 2, 0) : i + 1].sum(0) for i in range(9)]
    np.testing.assert_allclose(sums.trailing_sums(tf.constant(ROWS), 3), wanted, atol=1e-14)


def test_each_column_gives_its_first_value():
    values = tf.constant([[np.nan, 1, np.nan], [5, 2, np.nan], [7, np.nan, np.nan]], tf.float64)
    np.testing.assert_array_equal(sums.first_values(values), [5, 1, 0])
