"""Write the reference of the public Python names, from their docstrings."""

import argparse
import ast
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator, Sequence
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

MODULES = [
    f"mogpcpd{end}" for end in ("", ".data", ".data.labels", ".kernels", ".pictures", ".tuning")
]
PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
OPENING = """# Python reference

Every public name. All else is private, and may change. Times are seconds, or samples where there
is no rate. `./run python -m experiments.reference` makes this page from the docstrings.
"""


def signature(function: Any) -> str:
    """Names, kinds and defaults of the arguments."""
    full = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values() if p.name != "self"]
    return str(full.replace(parameters=bare, return_annotation=full.empty))


def constructor(cls: type) -> str:
    """Its signature, or nothing for a class that programs are given and do not make."""
    written = any("__init__" in vars(base) for base in _own_bases(cls))
    return signature(cls) if written and not dataclasses.is_dataclass(cls) else ""


def members(cls: type) -> dict[str, str]:
    """Each public member's name, in the source's order, with its signature if it is a method."""
    found = {}
    for base in _own_bases(cls):
        for name in (*inspect.get_annotations(base), *vars(base)):
            member = getattr(cls, name, None)
            if not name.startswith("_"):
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                found[name] = signature(member) if is_method else ""
    return found


def _own_bases(cls: type) -> list[type]:
    return [base for base in cls.__mro__ if base.__module__.startswith("mogpcpd")]


def _member_docstrings(cls: type) -> dict[str, str]:
    """From the source, since Python keeps no docstring of a field."""
    found = {}
    for base in reversed(_own_bases(cls)):
        (definition,) = ast.parse(inspect.getsource(base)).body
        assert isinstance(definition, ast.ClassDef)
        for node, after in pairwise([*definition.body, None]):
            match node, after:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = text
                case ast.FunctionDef(name) as function, _ if own := ast.get_docstring(function):
                    found[name] = own
    return found


def _as_markdown(docstring: str) -> Iterator[str]:
    for paragraph in docstring.split("\n\n"):
        if paragraph.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        elif paragraph.startswith("Args:"):
            entries = re.split(r"\n(?=\S)", textwrap.dedent(paragraph.partition("\n")[2]))
            pairs = (entry.split(": ", 1) for entry in entries)
            yield _table("Argument", [(f"`{names}`", text) for names, text in pairs])
        else:
            yield paragraph


def _table(heading: str, rows: Sequence[tuple[str, str]]) -> str:
    lines = (f"| {name} | {' '.join(text.replace('|', '&#124;').split())} |" for name, text in rows)
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *lines])


def _section(name: str, thing: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if arguments := constructor(thing) if inspect.isclass(thing) else signature(thing):
        call = textwrap.fill(name + arguments, 100, subsequent_indent="    ")
        yield f"```text\n{call}\n```"
    yield from _as_markdown(inspect.cleandoc(thing.__doc__))
    if inspect.isclass(thing) and (own := members(thing)):
        texts = _member_docstrings(thing)
        yield _table(
            "Member", [(f"`{key}{call}`", texts.get(key, "")) for key, call in own.items()]
        )


def page() -> str:
    paragraphs = []
    for module in map(import_module, MODULES):
        paragraphs += [f"## `{module.__name__}`", str(module.__doc__).partition("\n\n")[0]]
        # Functions first: they are where a reader begins.
        for name in sorted(module.__all__, key=lambda name: name[0].isupper()):
            paragraphs += _section(name, getattr(module, name))
    return OPENING + "".join(f"\n{paragraph}\n" for paragraph in paragraphs)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m experiments.reference", description=__doc__)
    parser.add_argument("--out", type=Path, default=PAGE, help="default: docs/reference.md")
    parser.parse_args(arguments).out.write_text(page(), "utf-8")


if __name__ == "__main__":
    main()
