"""What counts as a seizure rhythm at each age."""

from dataclasses import dataclass

from mogpcpd.data.errors import InputError


@dataclass(frozen=True)
class Band:
    """Frequencies in Hz to look for rhythms in."""

    low: float
    high: float
    must_evolve: bool = False
    """Normal rhythms live here too, so one counts only if its frequency drifts."""
    broad: bool = False
    """Irregular sharp waves count too, which make a hump in the spectrum and no narrow peak."""
    lone: bool = False
    """One channel of many is enough."""
    caution: float = 0
    """Decibels that a peak needs beyond the usual margin."""


@dataclass(frozen=True, kw_only=True)
class Age:
    """Times are seconds."""

    bands: dict[float, tuple[Band, ...]]
    """By the length of the frames that they are looked for in. The first length is 2 s."""
    shortest: float
    """The least time that a rhythm lasts."""
    gap: float
    """Events closer than this are one."""
    memory: float
    """How far back the background reaches."""


_ADULT_BANDS = (Band(2.5, 7, broad=True), Band(2, 25, must_evolve=True))

AGES = {
    "adult": Age(bands={2: _ADULT_BANDS}, shortest=8, gap=30, memory=600),
    # An octave lower takes frames twice as long: a frame then holds as many cycles as before. Fewer
    # frames make the background less sure. Seizures recur for hours, so it reaches further back.
    "neonate": Age(
        bands={
            2: _ADULT_BANDS,
            # A newborn's seizure may keep to one electrode. An electrode's fault does not evolve.
            4: (Band(1, 3.5, caution=1), Band(1, 7, must_evolve=True, lone=True, caution=1)),
            # Breathing is steady and under 1 Hz. Sharp waves as slow have harmonics above that.
            8: (Band(1, 2.5, caution=1), Band(0.5, 1.5, must_evolve=True, caution=1)),
        },
        shortest=10,
        gap=15,
        memory=1800,
    ),
}


def age_named(name: str) -> Age:
    if not isinstance(name, str) or name not in AGES:
        raise InputError(f"There is no age {name!r}. Choose {' or '.join(map(repr, AGES))}.")
    return AGES[name]
