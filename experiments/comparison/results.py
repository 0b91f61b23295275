"""The JSON record of an experiment, which lets one method be run again beside the others' rows."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

import mogpcpd
from mogpcpd.data.atomic import atomic_write, check_writable, write_errors
from mogpcpd.data.errors import InputError

from .methods import Method, Outcome, Study, figures

VERSION = 1
DIGEST_SAMPLES = 5000


class Results:
    """Runs methods on the studies, and saves after each, so that an interruption loses one row."""

    def __init__(
        self,
        path: Path,
        studies: Mapping[str, Study],
        *,
        chosen: Sequence[str] | None,
        simulated: bool,
        quick: bool,
    ) -> None:
        self._path, self._studies, self._chosen = path, studies, chosen
        with write_errors(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(path, overwrite=True)
        data = _digest(studies)
        self._content = _read_earlier(path, data) or {
            "version": VERSION,
            "simulated": simulated,
            "quick": quick,
            "digest": data,
            "studies": {name: _describe(study) for name, study in studies.items()},
        }

    def run(self, name: str, methods: Mapping[str, Method]) -> dict[str, Outcome]:
        """The rows of one study. Choosing "paper" also runs a row named "paper, LMC"."""
        study, rows = self._studies[name], self._content["studies"][name]["methods"]
        for row, method in methods.items():
            if not self._chosen or row.split(",")[0].lower() in self._chosen:
                print(f"{name}: running {row}", file=sys.stderr, flush=True)
                rows[row] = _record(study, method(study))
                self.save()
            elif row in rows:
                print(f"{name}: keeping {row} from an earlier run", file=sys.stderr)
        return {
            row: Outcome(**{field.name: rows[row][field.name] for field in fields(Outcome)})
            for row in methods
            if row in rows
        }

    def save(self, **extra: Any) -> None:
        self._content |= extra
        # JSON has no NaN, so a figure that is undefined becomes null.
        plain = json.loads(json.dumps(self._content), parse_constant=lambda _: None)
        with atomic_write(self._path, overwrite=True) as temporary:
            temporary.write_text(json.dumps(plain, indent=1) + "\n")


def _read_earlier(path: Path, digest: str) -> dict[str, Any] | None:
    """An earlier record of the same data. Only a quick or a simulated one may be replaced."""
    if not path.exists():
        return None
    try:
        earlier = json.loads(path.read_text())
        if earlier["version"] == VERSION:
            if earlier["digest"] == digest:
                return earlier
            if earlier["quick"] or earlier["simulated"]:
                return None
    except (OSError, LookupError, TypeError, ValueError):
        pass
    raise InputError(f"{path} holds the results of another run. Move it, or give another --out.")


def _digest(studies: Mapping[str, Study]) -> str:
    """Tells apart runs whose cases, labels, first samples, inputs or budgets differ."""
    digest = sha256()
    for name, study in studies.items():
        digest.update(repr((name, study.inputs, study.budget)).encode())
        for case in (*study.tuning, *study.test):
            marks = (case.margin, case.transitions, case.disputed)
            digest.update(repr((case.name, case.span, marks)).encode())
            digest.update(case.recording.read(0, DIGEST_SAMPLES).astype(np.float32).tobytes())
    return digest.hexdigest()


def _describe(study: Study) -> dict[str, Any]:
    return {
        "margin": study.test[0].margin,
        "settings_tried_for_each_input": study.budget.size,
        "tuning": {case.name: case.span for case in study.tuning},
        "test": {case.name: case.scored_span for case in study.test},
        "methods": {},
    }


def _record(study: Study, outcome: Outcome) -> dict[str, Any]:
    cases = {case.name: figures(case.score(outcome.times[case.name])) for case in study.test}
    pooled = figures(study.score(outcome.times))
    return {"mogpcpd": mogpcpd.__version__, **pooled, "cases": cases, **asdict(outcome)}
