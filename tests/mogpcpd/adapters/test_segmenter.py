import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from gpflow.kernels import Matern32
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mogpcpd import InputError, Segmenter

SAMPLES = np.random.default_rng(0).normal(np.repeat([0.0, 5, 0], 150))[:, None]


def test_it_is_cloned_and_set_and_gives_rows_and_regimes():
    segmenter = clone(Segmenter(preset="series")).set_params(min_segment=20)
    assert repr(segmenter) == "Segmenter(preset='series', min_segment=20)"
    assert (
        segmenter.fit_predict(SAMPLES).tolist() == segmenter.predict(SAMPLES).tolist() == [150, 300]
    )
    assert (segmenter.result_.settings.min_segment, segmenter.n_features_in_) == (20, 1)
    np.testing.assert_array_equal(segmenter.transform(SAMPLES), np.repeat([1, 2, 1], 150))
    assert not hasattr(clone(segmenter), "result_")
    assert pickle.loads(pickle.dumps(segmenter)).result_.changes == segmenter.result_.changes


def test_it_ends_a_pipeline_with_a_kernel_that_has_been_used():
    pipeline = make_pipeline(StandardScaler(), Segmenter(kernel=Matern32()))
    assert pipeline.fit(SAMPLES).predict(SAMPLES).tolist() == [150, 300]
    assert len(clone(pipeline).fit_transform(SAMPLES)) == 450


def test_the_rows_are_the_tables_own_though_its_clock_has_a_gap():
    clock = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.r_[0:100, 500:850], "min")
    table = pd.DataFrame({"time": clock, "flow": SAMPLES[:, 0]})
    assert Segmenter().predict(table).tolist() == [150, 300]
    assert len(Segmenter().transform(table)) == 450


def test_an_unknown_option_is_refused():
    with pytest.raises(InputError, match="no option 'penalty'"):
        Segmenter().set_params(penalty=3)


def test_it_needs_no_scikit_learn():
    script = (
        "import sys, mogpcpd; mogpcpd.Segmenter().get_params(); print('sklearn' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
