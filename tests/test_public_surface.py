"""What programs may rely on. A release may add to public_surface.txt, and never take from it."""

import dataclasses
import doctest
import inspect
from importlib import import_module
from pathlib import Path

import pytest

MODULES = ["", ".data", ".data.labels", ".kernels", ".pictures", ".tuning"]
PINNED = Path(__file__).with_name("public_surface.txt")


def signature(function):
    """Names, kinds and defaults of the arguments."""
    full = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values() if p.name != "self"]
    return str(full.replace(parameters=bare, return_annotation=full.empty))


def members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("mogpcpd")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    if "__init__" in names and not dataclasses.is_dataclass(cls):
        yield signature(cls.__init__)
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(cls, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        yield f".{name}{signature(member) if is_method else ''}"


def surface():
    for module in (import_module(f"mogpcpd{suffix}") for suffix in MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(thing):
                yield from (path + member for member in ("", *members(thing)))
            else:
                yield path + signature(thing)


def test_the_public_names_and_arguments_are_these():
    assert list(surface()) == PINNED.read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("name", ["detection", "detector", "seizures.annotator"])
def test_the_docstrings_examples_run(name):
    failed, attempted = doctest.testmod(import_module(f"mogpcpd.{name}"))
    assert (failed, attempted > 0) == (0, True)
