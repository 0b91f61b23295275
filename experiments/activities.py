"""How well activities are named from other people's labels, and found with none.

The recordings are those of a corpus that have `states`, and people are held out in four groups.
Each figure but the last is a share of the labelled time.
"""

import argparse
import re
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import mogpcpd
from mogpcpd import Activities, Result
from mogpcpd.data import Label
from mogpcpd.evaluation.names import NameScore, pool_names, score_names
from mogpcpd.tuning.activities import named_segments

from .comparison.command import expanded, plain_errors
from .comparison.tables import print_table, titled
from .datasets.corpus import Entry, person
from .datasets.states import rand_index, read_with_states
from .simulation.examples import simulate_motion

SUITES = ("hasc", "hapt", "hapt-gyro", "pac2016", "swim", "forearm")
GROUPS = 4
HEADER = ("suite", "people", "right", "unknown", "one bout each", "new is unknown", "shared")


class Case(NamedTuple):
    person: str
    result: Result
    labels: list[Label]


def splits(cases: Sequence[Case]) -> Iterator[tuple[list[Case], list[Case]]]:
    """The cases to learn from, and those of the people who are held out."""
    people = sorted({case.person for case in cases})
    for out in (people[group::GROUPS] for group in range(min(GROUPS, len(people)))):
        yield [x for x in cases if x.person not in out], [x for x in cases if x.person in out]


def scored(model: Activities, cases: Sequence[Case]) -> NameScore:
    return pool_names(score_names(named_segments(model, x.result), x.labels) for x in cases)


def learnt(cases: Sequence[Case]) -> Activities:
    return Activities.learn([x.result for x in cases], [x.labels for x in cases])


def first_bouts(cases: Sequence[Case]) -> list[Case]:
    """With only the first bout of each activity."""
    firsts: dict[str, Label] = {}
    for label in (label for case in cases for label in case.labels):
        firsts.setdefault(label.text, label)
    return [x._replace(labels=[y for y in x.labels if firsts[y.text] is y]) for x in cases]


def never_taught(taught: Sequence[Case], hidden: Sequence[Case]) -> Iterator[NameScore]:
    """Each activity's time, under a model of the other activities."""
    for name in {label.text for case in hidden for label in case.labels}:
        others = [x._replace(labels=[y for y in x.labels if y.text != name]) for x in taught]
        own = [x._replace(labels=[y for y in x.labels if y.text == name]) for x in hidden]
        yield scored(learnt(others), own)


def figures(cases: Sequence[Case]) -> list[float]:
    parts = list(splits(cases))
    named = pool_names(scored(learnt(taught), hidden) for taught, hidden in parts)
    few = pool_names(scored(learnt(first_bouts(taught)), hidden) for taught, hidden in parts)
    shared = scored(Activities.discover([case.result for case in cases]), cases)
    new = pool_names(never_taught(*parts[0]))
    people = len({case.person for case in cases})
    return [people, named.accuracy, named.unknown, few.accuracy, new.unknown, rand_index(shared)]


def wearer_of(entry: Entry) -> str:
    """HASC's label files name the person."""
    marks = entry["source"].with_name(entry["source"].name.replace("-acc.csv", ".label"))
    named = marks.suffix == ".label" and re.search(r"person\d+", marks.read_text("latin-1"))
    return named[0] if named else person(entry)


def read_cases(folder: Path, suites: Sequence[str], *, hindsight: bool) -> dict[str, list[Case]]:
    cases = defaultdict(list)
    for entry in read_with_states(folder):
        if entry["labels"] and entry["suite"] in suites:
            result = mogpcpd.detect(entry["source"], **entry["options"], hindsight=hindsight)
            cases[entry["suite"]].append(Case(wearer_of(entry), result, entry["labels"]))
    return cases


@plain_errors
def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m experiments.activities", description=__doc__)
    parser.add_argument("--data", type=expanded, help="see datasets/corpus.py; else simulated")
    parser.add_argument("--suites", nargs="+", default=SUITES, help="of that folder")
    parser.add_argument("--online", action="store_true", help="detect with no hindsight")
    options = parser.parse_args(arguments)
    hindsight = not options.online
    if options.data:
        suites = read_cases(options.data, options.suites, hindsight=hindsight)
    else:
        walks = [simulate_motion(seed=seed, rate=50) for seed in range(3)]
        results = [mogpcpd.detect(walk, hindsight=hindsight) for walk in walks]
        suites = {"walks": [Case(str(n), results[n], [*walks[n].labels]) for n in range(3)]}
    # Some suites mix rates, or hold a recording with no gravity.
    warnings.filterwarnings("ignore", "The activities were learnt")
    rows: list[list[str | float]] = [[suite, *figures(cases)] for suite, cases in suites.items()]
    print_table(titled("Activities", simulated=not options.data), HEADER, rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
