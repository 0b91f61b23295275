"""What programs may rely on. A release may add to public_surface.txt, and never take from it."""

import doctest
import inspect
from importlib import import_module
from pathlib import Path

import pytest

from experiments.reference import MODULES, PAGE, constructor, members, page, signature

PINNED = Path(__file__).with_name("public_surface.txt")


def surface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(thing):
                yield from dict.fromkeys([path, path + constructor(thing)])
                yield from (f"{path}.{key}{call}" for key, call in sorted(members(thing).items()))
            else:
                yield path + signature(thing)


def test_the_public_names_and_arguments_are_these():
    assert list(surface()) == PINNED.read_text(encoding="utf-8").splitlines()


def test_the_reference_is_current_and_explains_every_name():
    """To renew it: ./run python -m experiments.reference"""
    assert PAGE.read_text(encoding="utf-8") == page()
    assert [line for line in page().splitlines() if line.endswith("` |  |")] == []


@pytest.mark.parametrize("name", ["adapters.segmenter", "detector", "seizures.annotator"])
def test_the_docstrings_examples_run(name):
    failed, attempted = doctest.testmod(import_module(f"mogpcpd.{name}"))
    assert (failed, attempted > 0) == (0, True)
