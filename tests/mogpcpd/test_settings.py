from pathlib import Path

import pytest

from mogpcpd import Detector, InputError
from mogpcpd.settings import Settings, read_config, write_config

STORED = Path(__file__).parents[1] / "stored" / "settings-1.toml"


def test_a_file_of_version_1_opens():
    assert read_config(STORED) == Settings(preset="eeg", false_alarm_interval=3600, min_segment=8)


def test_a_file_of_version_2_opens():
    assert read_config(STORED.with_stem("settings-2")) == Settings(preset="eeg", rank=2)


def test_settings_come_back_and_no_file_is_overwritten(tmp_path):
    settings = Settings(method="paper", nu_1=1.5, k_max=3)
    write_config(tmp_path / "a.toml", settings)
    with pytest.raises(InputError):
        write_config(tmp_path / "a.toml", Settings())
    assert read_config(tmp_path / "a.toml") == settings


def test_an_argument_comes_before_the_file():
    settings = Detector(config=STORED, min_segment=5).settings
    assert (settings.min_segment, settings.false_alarm_interval) == (5, 3600)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 3", "Upgrade"),
        ("threshold = 3", "no use for 'threshold'"),
        ("min_segment = 'long'", "min_segment must be"),
        ("k_max = 1.5", "whole number"),
        ("= =", "not TOML"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "a.toml")
