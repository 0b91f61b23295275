"""What differs between an adult's seizures and a newborn's, apart from the weights."""

from dataclasses import dataclass

from mogpcpd.data.errors import InputError

from .waveform.network import ADULT, NEONATE


@dataclass(frozen=True, kw_only=True)
class Age:
    """Times are seconds."""

    name: str
    ictal: slice
    """The bands in which seizures rise, as positions in `bands.EDGES`."""
    lone: bool
    """Whether a seizure may keep to one electrode of many."""
    output: int
    """Which of the network's outputs is for this age."""
    most_heard: int
    """The most channels on which the network must agree."""
    neutral: float
    """Its log odds that neither help nor hinder a rise."""
    patience: int
    """For how long it must be sure, to mark a seizure alone. An adult's EEG has many rhythms."""
    hold: float
    """An event goes on while the score stays within this of the threshold."""
    quiet: float
    """A second that scores under this looks back on no seizure."""
    shortest: int
    gap: int
    """Events closer than this are one."""
    latitude: float
    """How far the threshold falls as the sensitivity goes from 0 to 1."""


AGES = {
    age.name: age
    for age in (
        Age(
            name="adult",
            ictal=slice(1, 4),
            lone=False,
            output=ADULT,
            most_heard=3,
            neutral=-2.5,
            patience=16,
            hold=3,
            quiet=-5.5,
            shortest=8,
            gap=30,
            latitude=6,
        ),
        Age(
            name="neonate",
            ictal=slice(0, 3),
            lone=True,
            output=NEONATE,
            most_heard=1,
            neutral=0,
            patience=1,
            hold=1.5,
            quiet=-2.5,
            shortest=10,
            gap=15,
            latitude=2.5,
        ),
    )
}


def age_named(name: str) -> Age:
    if not isinstance(name, str) or name not in AGES:
        raise InputError(f"There is no age {name!r}. Choose {' or '.join(map(repr, AGES))}.")
    return AGES[name]
