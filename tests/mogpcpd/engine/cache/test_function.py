"""Whatever the cache holds, the changes are the same. Only a new process shows that."""

import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from gpflow.kernels import RBF

from mogpcpd.engine.cache import keys
from mogpcpd.engine.cache.function import cached
from mogpcpd.engine.greedy import Greedy
from mogpcpd.engine.runtime import tf
from mogpcpd.models.series.model import SeriesModel
from tests.mogpcpd.signals import EEG

PROGRAM = """
import sys, numpy, mogpcpd
if sys.argv[2] == "warm":
    from mogpcpd.engine import graph
    graph._trace = lambda *_: sys.exit("It was traced again.")
print(mogpcpd.detect(numpy.load(sys.argv[1]), rate=128, preset="eeg").changes)
"""


def test_cold_shared_warm_and_damaged_caches_give_the_same_changes(tmp_path):
    samples = EEG.amplitudes(1, 4, 1)
    np.save(tmp_path / "eeg.npy", samples)
    expected = f"{EEG.detect(samples)}\n"

    def run(*kinds):
        environment = os.environ | {"MOGPCPD_CACHE": str(tmp_path)}
        commands = [[sys.executable, "-c", PROGRAM, tmp_path / "eeg.npy", kind] for kind in kinds]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        for process in [subprocess.Popen(one, env=environment, **options) for one in commands]:
            assert process.communicate()[0] == expected
        (entry,) = (tmp_path / "graphs").iterdir()
        with zipfile.ZipFile(entry) as archive:
            assert (len(archive.namelist()), archive.testzip()) == (2, None)
        return entry, entry.stat().st_ino

    entry, inode = run("cold", "cold")
    # Had XLA compiled anew, its second executable would have been written.
    assert run("warm") == (entry, inode)
    whole = entry.read_bytes()
    entry.write_bytes(whole[: len(whole) // 2] + bytes(100) + whole[len(whole) // 2 + 100 :])
    run("cold")


def test_a_key_follows_what_the_graph_depends_on(monkeypatch):
    model = SeriesModel(2)
    key = keys.key_of(Greedy(model))
    assert key == keys.key_of(Greedy(replace(model, period=24.0)))
    others = [keys.key_of(Greedy(other)) for other in (SeriesModel(3), replace(model, window=64))]
    monkeypatch.setattr(keys, "_surroundings", keys._surroundings.__wrapped__)
    assert keys.key_of(Greedy(model)) == key
    for name, value in [
        ("_processor", lambda: ["another"]),
        ("XLA_FLAGS", ["--other"]),
        ("tf.__version__", "3"),
        ("Path.read_bytes", lambda path: b"other code"),
    ]:
        monkeypatch.setattr(f"{keys.__name__}.{name}", value)
        others.append(keys.key_of(Greedy(model)))
    assert len({key, *others}) == 7


def test_a_users_kernel_or_model_has_no_key():
    class Own(SeriesModel):
        pass

    assert keys.key_of(RBF()) is keys.key_of(Greedy(Own(1))) is None


@pytest.mark.parametrize("when", ["gone", "other arguments"])
def test_a_function_runs_though_tensorflows_private_ones_have_changed(monkeypatch, when):
    def trace():
        return tf.function(lambda x: [x + 1]).get_concrete_function(tf.TensorSpec([]))

    if when == "gone":
        changed = SimpleNamespace()
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "tensorflow.python.eager.context", changed)
            function = cached("changed", trace)
    else:
        function = cached("changed", trace)
        function._context = lambda: SimpleNamespace(call_function=lambda name: None)
    assert function(tf.constant(1.0))[0] == 2
