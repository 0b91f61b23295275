"""Which labels are seizures."""

import re
from collections.abc import Iterable

from mogpcpd.data.recording import Label

# The Temple University corpus writes a seizure's type before "sz". Its "nesz" is non-epileptic.
_TYPES = "fn|gn|sp|cp|ab|tn|cn|tc|at|my"
_SEIZURE = re.compile(rf"(?<![a-z])(({_TYPES})?sz|seiz|seizures?|ictal)(?![a-z])")
_DENIED = re.compile(
    r"(?<![a-z])(no|non|not|pre|post|inter)[\s_-]*(sz|seiz|ictal)|seizure[\s_-]free"
)
_END = re.compile(r"(?<![a-z])(ends?|ended|offset|off|stops?)(?![a-z])")


def is_seizure(label: Label) -> bool:
    text = label.text.lower()
    return bool(_SEIZURE.search(text)) and not _DENIED.search(text)


def seizures(labels: Iterable[Label]) -> list[Label]:
    """The labels that name a seizure, in order.

    Viewers often mark one with two instants, such as "Seizure onset" and "Seizure end". Such a
    pair becomes one span.
    """
    found: list[Label] = []
    for label in sorted(filter(is_seizure, labels), key=lambda label: label.onset):
        if label.duration or not _END.search(label.text.lower()):
            found.append(label)
        elif found and not found[-1].duration:
            found[-1] = Label(found[-1].onset, label.onset - found[-1].onset, found[-1].text)
    return found
