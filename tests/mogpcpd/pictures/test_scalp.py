import math

import pytest

from mogpcpd.pictures.page.scalp import channel_place, pattern_data


@pytest.mark.parametrize(
    ("name", "degrees"),
    {
        "Fpz": 0,
        "Fp2": 18,
        "AF8": 36,
        "F8": 54,
        "T4": 90,
        "EEG T6-REF": 126,
        "O1": -162,
        "T7": -90,
    }.items(),
)
def test_the_outer_electrodes_lie_on_the_circle(name, degrees):
    angle = math.radians(degrees)
    assert channel_place(name) == pytest.approx((math.sin(angle), math.cos(angle)), abs=1e-3)


def test_a_bipolar_pair_lies_between_its_electrodes_unless_one_is_an_ear():
    places = [channel_place(name) for name in ("C3-A2", "T7-C3", "Fz-Cz", "E12")]
    assert places == [(-0.5, 0), (-0.75, 0), (0, 0.25), None]


@pytest.mark.parametrize(
    ("names", "head"), [("Fp1 Cz 01 X", True), ("Fp1 E2", False), ("F8", True)]
)
def test_a_head_needs_a_place_for_most_channels(names, head):
    assert pattern_data(dict.fromkeys(names.split(), 1.0), ())["head"] == head
