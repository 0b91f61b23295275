"""What a channel's name says: its kind, and for EEG its electrodes."""

import re
from collections.abc import Sequence
from typing import Literal

Kind = Literal["eeg", "marker", "body", "unknown"]

EARS = frozenset({"A1", "A2", "M1", "M2"})
# The 10-10 system renamed four electrodes of the 10-20 system.
RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}

_ROWS = ("Fp", "AF", "F", "FT", "FC", "T", "C", "TP", "CP", "P", "PO", "O", "I", "N", "Sp")
# The 10-05 system adds rows between those, and halves between the places.
_HALF_ROWS = (
    "AFp",
    "AFF",
    "FFT",
    "FFC",
    "FTT",
    "FCC",
    "TTP",
    "CCP",
    "TPP",
    "CPP",
    "PPO",
    "POO",
    "OI",
)
_PLACES = ("z", *(f"{place}{half}" for place in range(1, 11) for half in ("", "h")))
_ELECTRODES = {
    name.upper(): name
    for name in (*EARS, *(row + place for row in _ROWS + _HALF_ROWS for place in _PLACES))
    if name != "Tz" and not re.fullmatch(r"N\d+h?|Sp([3-9z]|10)|Sp.*h", name)
}
# Some systems write the letter of the occipital electrodes as a zero.
_OCCIPITAL = {"01": "O1", "02": "O2"}
_REFERENCES = {
    **dict.fromkeys(("", "REF", "REFERENCE", "RF", "G2", "0"), ""),
    **dict.fromkeys(("AVG", "AV", "AVE", "AVR", "AR", "CAR", "AVERAGE"), "Avg"),
}
_PREFIX = re.compile(r"^(EEG|POL|RAW)(?![A-Z])[\s_:.-]*|^EEG(?=[A-Z]{1,2}[\dZ])")
_SPARE_INPUTS = ("X", "AUX", "MISC", "BP", "BIP", "IN", "EX", "CH", "CHAN", "CHANNEL")
_MARKER = re.compile(
    r"(?<![A-Z])(STATUS|STIM?|TRIG(GER)?S?|MARK(ER)?S?|MKR?|EVENTS?|PHOTIC|ANNOTATIONS?)(?![A-Z])"
)
# What a headset writes beside each electrode's signal: how good it is, and its bands' powers.
_BESIDE_SIGNAL = re.compile(
    r"COUNTER|MARKER|INTERPOLATED|BATTERY|QUALITY|IMPEDANCE|"
    r"(?<![A-Z])((RAW)?CQ|DELTA|THETA|ALPHA|BETA[LH]?|GAMMA)(?![A-Z])"
)
_BODY = re.compile(
    r"E[CKMO]G|(?<![A-Z])(EXG|[LR]OC|HR|IBI|PULSE|PLETH|PPG|S[AP]O2|OSAT|(ET)?CO2|RESP[A-Z]*|"
    r"(AIR)?FLOW|THOR[A-Z]*|CHEST|ABD[A-Z]*|SNORE|CHIN|LEG|TEMP|GSR|EDA|ACC[A-Z]*|GYR[A-Z]*|DC)"
    r"(?![A-Z])"
)


def electrodes(name: str) -> tuple[str, str] | None:
    """A channel's electrode and reference in 10-10 spelling, or None if it names no electrode.

    The reference is empty when it is the recording's common one.

    >>> electrodes("EEG T3-REF"), electrodes("FP1-F7"), electrodes("ECG")
    (('T7', ''), ('Fp1', 'F7'), None)
    """
    text = _PREFIX.sub("", re.sub(r" #\d+$", "", name).strip().upper())
    words = [word for word in re.split(r"[\s_:./()\[\]-]+", text) if word and word != "EEG"]
    if len(words) == 1 and (joined := re.fullmatch(r"(\w+?[\dZ])([A-Z]+[\dZ])", words[0])):
        words = list(joined.groups()) if all(map(_electrode, joined.groups())) else words
    if len(words) > 1:
        words[0] = _OCCIPITAL.get(words[0], words[0]) if "-" in text else words[0]
        words[1] = _OCCIPITAL.get(words[1], words[1])
    if not words or not (active := _electrode(words[0])):
        return None
    second = words[1] if len(words) > 1 else ""
    if len(words) > 2 and _electrode(words[2]):
        return active, "+".join(words[1:])
    return active, _electrode(second) or _REFERENCES.get(second, second)


def respelled(names: Sequence[str]) -> list[str]:
    """The names, with O1 and O2 for a bare 01 and 02 that stand among electrodes.

    >>> respelled(["FP1", "CZ", "01"]), respelled(["CZ", "01", "02", "03"])
    (['FP1', 'CZ', 'O1'], ['CZ', '01', '02', '03'])
    """
    numbered = any(name.isdecimal() and name not in _OCCIPITAL for name in names)
    if numbered or not any(map(is_surely_eeg, names)):
        return list(names)
    return [_OCCIPITAL.get(name, name) for name in names]


def normalize(name: str) -> str:
    """One spelling for the names that mean the same channel: "EEG T3-REF" and "t7" give "T7"."""
    if pair := electrodes(name):
        return "-".join(filter(None, pair))
    return " ".join(re.sub(r" #\d+$", "", name).upper().split())


def kind(name: str) -> Kind:
    """EEG, a marker (status, trigger, quality), another signal of the body, or unknown."""
    text = name.strip().upper()
    # "EEG EKG1-REF" is common, so the prefix has the last word only.
    if _BODY.search(text):
        return "body"
    if _MARKER.search(text) or _BESIDE_SIGNAL.search(text):
        return "marker"
    return "eeg" if electrodes(name) or re.search(r"(?<![A-Z])EEG", text) else "unknown"


def is_eeg(name: str) -> bool:
    """Whether the name is that of an EEG channel."""
    return kind(name) == "eeg"


def is_surely_eeg(name: str) -> bool:
    """Whether the name can hardly be anything else. "T3" and "P1" may be any sensor's."""
    if not is_eeg(name):
        return False
    active, reference = electrodes(name) or ("", "")
    return (
        "EEG" in name.upper()
        or active.startswith(("Fp", "AF"))
        or active in ("Cz", "Oz")
        or reference.upper() in _ELECTRODES
    )


def is_contact(name: str) -> bool:
    """Whether the name is like those in a dense net or on a depth electrode: "E17", "POL LH3"."""
    found = re.match(r"([A-Z']+)[ _]?\d+\b", _PREFIX.sub("", name.strip().upper()))
    return found is not None and found[1] not in _SPARE_INPUTS


def _electrode(word: str) -> str | None:
    return _ELECTRODES.get(RENAMED.get(word, word))
