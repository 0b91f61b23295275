"""The order, units and derivations in which channels are shown."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from mogpcpd.data.channels import montage
from mogpcpd.data.channels.electrodes import EARS, electrodes, kind
from mogpcpd.data.units import microvolts_in

if TYPE_CHECKING:
    from mogpcpd.result import Result

# The longitudinal bipolar montage ("double banana"), left before right.
CHAINS = [montage.CHAINS[at] for at in (0, 3, 1, 2, 4)]
LINKS = {pair: group for group, chain in enumerate(CHAINS) for pair in pairwise(chain)}
MIDLINE, OTHER_EEG, NOT_EEG = 4, 5, 6
FRONT_TO_BACK = ("N", "Fp", "AF", "F", "Sp", "FT", "FC", "T", "C", "TP", "CP", "P", "PO", "O", "I")


@dataclass(frozen=True, kw_only=True)
class Trace:
    """A channel as it is shown."""

    position: int
    """Its column in the recording."""
    name: str
    unit: str
    factor: float = 1.0
    """From the recording's unit to `unit`."""
    eeg: bool = False
    """Drawn negative up, at the gain that all EEG shares."""
    side: str = ""
    """Of the head: "left", "right" or neither."""
    group: int = NOT_EEG
    """A gap parts the traces of two groups."""


@dataclass(frozen=True, kw_only=True)
class Derivation:
    """One trace less another, each given by its place in the arrangement."""

    name: str
    plus: int
    minus: int
    side: str
    group: int


def shows_eeg(result: "Result") -> bool:
    return result.settings.preset == "eeg" and result.recording.rate is not None


def arrange(result: "Result") -> list[Trace]:
    """The channels from top to bottom: EEG in chains from front to back, others as in the file."""
    names, units = result.recording.channels, result.recording.units
    brain = _brain_channels(names, units) if shows_eeg(result) else []
    pairs = {position: electrodes(names[position]) for position in brain}
    references = Counter(pair[1] for pair in pairs.values() if pair)
    # No electrode ends more than three links of a bipolar montage.
    common = {name for name, count in references.items() if count > 3}
    placed = []
    seen: set[tuple[str, str] | None] = set()
    for position, (name, unit) in enumerate(zip(names, units, strict=True)):
        if position not in pairs:
            placed.append(((NOT_EEG, 0, 0), Trace(position=position, name=name, unit=unit)))
            continue
        place, side = _place(pairs[position], common)
        # A repeated derivation would break the chain in which a reader looks for a phase reversal.
        if pairs[position] in seen:
            place = (OTHER_EEG, 0, 0)
        seen.add(pairs[position])
        shown, factor = _display_unit(unit)
        trace = Trace(
            position=position,
            name=name,
            unit=shown,
            factor=factor,
            eeg=True,
            side=side,
            group=place[0],
        )
        placed.append((place, trace))
    return [trace for _, trace in sorted(placed, key=lambda item: item[0])]


def referential(traces: list[Trace]) -> dict[str, int]:
    """The places of the electrodes that share the commonest reference, if there is one."""
    pairs = {
        place: pair
        for place, trace in enumerate(traces)
        if trace.eeg and (pair := electrodes(trace.name))
    }
    for reference, count in Counter(pair[1] for pair in pairs.values()).most_common(1):
        if count > 3:
            return {pair[0]: place for place, pair in pairs.items() if pair[1] == reference}
    return {}


def longitudinal_bipolar(traces: list[Trace]) -> list[Derivation]:
    """The links of the double banana that can be derived from referential traces."""
    places = referential(traces)

    def spelling(electrode: str) -> str:
        # A reader expects T3 where the file says T3, though it is T7 to us.
        old = re.search(r"T[3-6](?!\d)", traces[places[electrode]].name.upper())
        return old[0] if old and electrode in ("T7", "T8", "P7", "P8") else electrode

    return [
        Derivation(
            name=f"{spelling(plus)}-{spelling(minus)}",
            plus=places[plus],
            minus=places[minus],
            side=_side(plus),
            group=group,
        )
        for (plus, minus), group in LINKS.items()
        if plus in places and minus in places
    ]


def _brain_channels(names: tuple[str, ...], units: tuple[str, ...]) -> list[int]:
    """The channels that can share one gain: of the commonest unit, and not named as another
    signal."""
    candidates = {
        position: _display_unit(units[position])[0]
        for position, name in enumerate(names)
        if kind(name) in ("eeg", "unknown")
    }
    commonest = [unit for unit, _ in Counter(candidates.values()).most_common(1)]
    return [position for position, unit in candidates.items() if unit in commonest]


def _display_unit(unit: str) -> tuple[str, float]:
    return ("µV", size) if (size := microvolts_in(unit)) else (unit, 1.0)


def _place(pair: tuple[str, str] | None, common: set[str]) -> tuple[tuple[int, int, int], str]:
    """Where a channel goes, as (group, column, row), and its side of the head."""
    if pair is None:
        return (OTHER_EEG, 0, 0), ""
    active, reference = pair
    side = _side(active)
    if reference not in {*common, *EARS} and electrodes(reference):
        side = side if side == _side(reference) else ""
        if pair in LINKS:
            return (LINKS[pair], 0, list(LINKS).index(pair)), side
        return (OTHER_EEG, 0, 0), side
    if active in EARS:
        return (OTHER_EEG, 0, 0), side
    row = active.rstrip("z0123456789")
    if not side:
        return (MIDLINE, 0, FRONT_TO_BACK.index(row)), side
    # Odd and even numbers mirror each other. The poles belong to the F3 and F4 chains.
    number = int(active[len(row) :])
    column = 2 if row in ("Fp", "O") else (number + 1) // 2
    temporal = column >= 4 or row in ("T", "Sp")
    return ((0 if temporal else 2) + (side == "right"), -column, FRONT_TO_BACK.index(row)), side


def _side(electrode: str) -> str:
    if not electrode[-1].isdigit():
        return ""
    return "left" if int(electrode[-1]) % 2 else "right"
