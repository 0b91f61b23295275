"""What differs between an adult's seizures and a newborn's, apart from the weights."""

from dataclasses import dataclass

from mogpcpd.data.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Age:
    """Times are seconds."""

    name: str
    ictal: slice
    """The bands in which seizures rise, as positions in `bands.EDGES`."""
    lone: bool
    """Whether a seizure may keep to one electrode of many."""
    shortest: int
    gap: int
    """Events closer than this are one."""
    latitude: float
    """How far the threshold falls as the sensitivity goes from 0 to 1."""


AGES = {
    age.name: age
    for age in (
        Age(name="adult", ictal=slice(1, 4), lone=False, shortest=8, gap=30, latitude=6),
        Age(name="neonate", ictal=slice(0, 3), lone=True, shortest=10, gap=15, latitude=2.5),
    )
}


def age_named(name: str) -> Age:
    if not isinstance(name, str) or name not in AGES:
        raise InputError(f"There is no age {name!r}. Choose {' or '.join(map(repr, AGES))}.")
    return AGES[name]
