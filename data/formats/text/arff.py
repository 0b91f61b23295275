"""ARFF, whose rows are a table like any other, and whose columns are declared above it."""

import re
from collections.abc import Sequence

from mogpcpd.data.errors import InputError

DECLARATION = re.compile(r"\s*@(?:relation|attribute|data|end)\b", re.IGNORECASE)
_ATTRIBUTE = re.compile(
    r"""\s*@attribute\s+(?:"([^"]*)"|'([^']*)'|([^\s{]+))\s*(\{|\w+)""", re.IGNORECASE
)


def declared_columns(lines: Sequence[str]) -> list[tuple[str, bool]]:
    """Each attribute's name, and whether it is nominal or text, and so no signal."""
    found = [match for line in lines if (match := _ATTRIBUTE.match(line))]
    return [(m[1] or m[2] or m[3] or "", m[4].lower() in ("{", "string")) for m in found]


def refuse_unless_flat(lines: Sequence[str]) -> None:
    """Sparse rows and series within a cell would be misread as a table of their own."""
    types = [match[4].lower() for line in lines if (match := _ATTRIBUTE.match(line))]
    if "relational" in types or (types and any(line.lstrip()[:1] == "{" for line in lines)):
        raise InputError(
            "It is sparse or relational ARFF. Save it with a row for each moment, and every "
            "value written out."
        )
