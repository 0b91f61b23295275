"""The rule's floors on real recordings. With `-s`, these tests print the figures of docs/eeg.md."""

import json
import re
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest

import mogpcpd
from mogpcpd.data import open_recording
from mogpcpd.seizures import rhythms, ridges
from mogpcpd.seizures.placement import merge

from .signals import change_at, finder_for, spans

MARGINS = (1, 2, 3, 4, 5)
EVIDENCES = (2.5, 5, 10, 20, 40)


@dataclass
class Tally:
    seizures: int
    found: int
    false: int
    flagged: float
    watched: float

    def check(self, title):
        print(
            f"\n{title}: {self.found} of {self.seizures} seizures, {self.false} false events in "
            f"{self.watched / 60:.0f} min, {self.flagged / self.watched:.2%} of that flagged"
        )
        assert self.found >= 0.8 * self.seizures
        assert self.false <= 3 * self.watched / 3600
        assert self.flagged <= 0.03 * self.watched


def overlap(span, others):
    return sum(max(min(span[1], stop) - max(span[0], start), 0) for start, stop in others)


def tally(judged):
    """From pairs of a case and the spans of its events."""
    total = Tally(0, 0, 0, 0.0, 0.0)
    for case, events in judged:
        excused = [overlap(event, case["ignore"]) for event in events]
        total.seizures += len(case["seizures"])
        total.found += sum(overlap(seizure, events) > 0 for seizure in case["seizures"])
        total.false += excused.count(0)
        total.flagged += overlap((0, np.inf), events) - sum(excused)
        total.watched += case["duration"] - overlap((0, np.inf), case["ignore"])
    return total


@pytest.fixture(scope="module")
def cases(shared):
    listed = json.loads((shared / "corpus" / "cases.json").read_text())
    return [
        case
        | {"path": shared / "corpus" / case["file"], "person": re.split("[-_.]", case["file"])[0]}
        for case in listed
        if "seizures" in case
    ]


def fed(case):
    with open_recording(case["path"]) as recording:
        samples = recording.read()
    finder = finder_for(samples, rate=recording.rate)
    finder.update(samples)
    return finder, recording.rate


def test_the_floors_hold_with_the_detector(cases):
    judged = [(case, spans(mogpcpd.annotate(case["path"]).events)) for case in cases]
    tally(judged).check("With the detector")
    errors, shares = [], []
    for case, events in judged:
        for seizure in case["seizures"]:
            if hits := [event for event in events if overlap(event, [seizure])]:
                errors.append(hits[0][0] - seizure[0])
                shares.append(overlap(seizure, hits) / (seizure[1] - seizure[0]))
                print(f"{case['file']}: begins {errors[-1]:+.1f} s from its label")
    print(f"Median share covered {np.median(shares):.0%}")
    assert np.median(np.abs(errors)) < 8
    assert np.median(shares) > 0.75


def test_the_floors_hold_wherever_changes_fall(cases):
    finders, random = [fed(case) for case in cases], np.random.default_rng(0)
    for apart in (np.inf, 60, 10):
        judged = []
        for case, (finder, rate) in zip(cases, finders, strict=True):
            times = random.uniform(0, case["duration"], int(case["duration"] / apart))
            judged.append((case, spans(finder.finish([change_at(time, rate) for time in times]))))
        tally(judged).check(f"With a random change in {apart} s")


def test_the_floors_hold_for_people_whom_the_thresholds_were_not_chosen_on(cases, monkeypatch):
    monkeypatch.setattr(rhythms, "ENOUGH", min(EVIDENCES))
    found = {}
    for margin, (number, case) in product(MARGINS, enumerate(cases)):
        monkeypatch.setattr(ridges, "MARGIN", margin)
        finder, _ = fed(case)
        finder.finish([])
        for enough in EVIDENCES:
            kept = merge([one for one in finder.rhythms if one.evidence >= enough], 0)
            found[margin, enough, number] = case, [(one.start, one.stop) for one in kept]

    def errors(setting, numbers):
        total = tally(found[*setting, number] for number in numbers)
        return total.seizures - total.found, total.false

    print(f"\nMissed and false, for margins {MARGINS} down and evidences {EVIDENCES} across")
    for margin in MARGINS:
        print(*(errors((margin, enough), range(len(cases))) for enough in EVIDENCES))

    left_out = []
    for number, case in enumerate(cases):
        others = [n for n, other in enumerate(cases) if other["person"] != case["person"]]
        costs = {setting: sum(errors(setting, others)) for setting in product(MARGINS, EVIDENCES)}
        best = [setting for setting, cost in costs.items() if cost == min(costs.values())]
        # Of settings that are equally good on the others, the worst for this person counts.
        left_out.append(found[*max(best, key=lambda one: sum(errors(one, [number]))), number])
    tally(left_out).check("Leaving one person out")
