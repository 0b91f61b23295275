"""What starting TensorFlow does to the program that hosts it."""

import os
import subprocess
import sys

import pytest

from mogpcpd import startup


@pytest.mark.parametrize(
    ("growth", "limited", "variable", "expected"),
    [
        (None, None, None, {"first": True, "second": True}),
        (False, None, None, {"first": False, "second": None}),
        (None, ["2 GB"], None, {"first": None, "second": None}),
        (None, None, "false", {"first": None, "second": None}),
    ],
)
def test_growth_is_asked_for_unless_the_user_chose(
    monkeypatch, growth, limited, variable, expected
):
    """On a stand-in for a GPU: none has been at hand."""
    gpus, config = {"first": growth, "second": None}, startup.tf.config
    monkeypatch.setattr(config, "list_physical_devices", lambda kind: list(gpus))
    monkeypatch.setattr(config, "get_logical_device_configuration", lambda gpu: limited)
    monkeypatch.setattr(config.experimental, "get_memory_growth", gpus.get)
    monkeypatch.setattr(config.experimental, "set_memory_growth", gpus.__setitem__)
    monkeypatch.delenv("TF_FORCE_GPU_ALLOW_GROWTH", raising=False)
    if variable:
        monkeypatch.setenv("TF_FORCE_GPU_ALLOW_GROWTH", variable)
    startup._ask_for_memory_growth()
    assert gpus == expected


PROGRAM = """
import os, numpy
before = dict(os.environ)
{first}
import mogpcpd
from mogpcpd import startup
from mogpcpd.kernels import LMC
result = mogpcpd.detect(numpy.arange(990) % 7.0, rate=32, preset="eeg")
result.predict([0])
print(dict(os.environ) == before, bool(startup.tf.io.gfile.listdir(startup.EXECUTABLES)))
"""


KERNELS_FIRST = """
from mogpcpd.kernels import Dirac
import tensorflow as tf
tf.config.threading.set_inter_op_parallelism_threads(1)  # It fails once the runtime has started.
Dirac(2)
"""


@pytest.mark.parametrize("first", ["", KERNELS_FIRST], ids=["detect", "kernels"])
def test_the_environment_is_left_alone_and_xla_has_our_flags_whatever_is_imported_first(first):
    """XLA leaves its executables where we ask only if it has read the flags."""
    usual = {k: v for k, v in os.environ.items() if not k.startswith(("TF", "XLA_", "TPU_"))}
    command = [sys.executable, "-c", PROGRAM.format(first=first)]
    done = subprocess.run(command, capture_output=True, text=True, env=usual)
    assert (done.stdout, done.stderr) == ("True True\n", "")
