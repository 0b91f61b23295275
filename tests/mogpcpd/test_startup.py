"""Memory growth, on a stand-in for a GPU: none has been at hand."""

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
