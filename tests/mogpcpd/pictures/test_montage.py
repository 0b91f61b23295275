import pytest

from mogpcpd.pictures.montage import arrange, longitudinal_bipolar

from .results import TEN_TWENTY, noise, result_of

BANANA = (
    "Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2 "
    "Fp1-F3 F3-C3 C3-P3 P3-O1 Fp2-F4 F4-C4 C4-P4 P4-O2 Fz-Cz Cz-Pz"
)
CHAINED = "F7 T3 T5 F8 T4 T6 Fp1 F3 C3 P3 O1 Fp2 F4 C4 P4 O2 Fz Cz Pz"


def arranged(names, **options):
    return arrange(result_of(noise(9, len(names)), names=names, **{"rate": 256, **options}))


@pytest.mark.parametrize("spelling", ["{}", "EEG {}-REF", "{}-A1", "{}-Oz"])
def test_referential_eeg_runs_in_chains_from_front_to_back(spelling):
    traces = arranged([spelling.format(name) for name in TEN_TWENTY.split()])
    assert [trace.name for trace in traces] == [spelling.format(name) for name in CHAINED.split()]
    assert [trace.side for trace in traces[2:4]] == ["left", "right"]


def test_bipolar_eeg_runs_as_the_double_banana_with_the_rest_below():
    traces = arranged(["ECG", "FT9-FT10", *sorted(BANANA.split())])
    assert [trace.name for trace in traces] == [*BANANA.split(), "FT9-FT10", "ECG"]
    assert [(trace.eeg, trace.side) for trace in traces[-2:]] == [(True, ""), (False, "")]
    assert longitudinal_bipolar(traces) == []


def test_a_repeated_derivation_stays_out_of_its_chain():
    traces = arranged([*BANANA.split(), "T4-T6 #2"])
    assert [trace.name for trace in traces] == [*BANANA.split(), "T4-T6 #2"]


def test_the_double_banana_is_derived_in_the_files_own_spelling():
    traces = arranged(TEN_TWENTY.split())
    links = longitudinal_bipolar(traces)
    assert [link.name for link in links] == BANANA.split()
    assert [f"{traces[link.plus].name}-{traces[link.minus].name}" for link in links] == (
        BANANA.split()
    )


@pytest.mark.parametrize("options", [{"preset": "series"}, {"rate": None}])
def test_other_signals_keep_their_order_and_sign(options):
    traces = arranged(["T4", "T3"], **options)
    assert [(trace.name, trace.eeg) for trace in traces] == [("T4", False), ("T3", False)]


def test_voltages_share_microvolts_and_another_unit_has_its_own_scale():
    traces = arranged(list("abcde"), units=["uV", "mV", "volts", "microvolt", "kg"])
    assert [(trace.unit, trace.factor, trace.eeg) for trace in traces] == [
        *(("µV", factor, True) for factor in (1, 1e3, 1e6, 1)),
        ("kg", 1, False),
    ]
