"""The manual's examples run, and its links lead somewhere.

On each page, in order and in a folder of simulated files, the `python` blocks run in one namespace,
and so does each line of an `sh` block that starts with `mogpcpd`. Such a line may use `<`, `>`,
`&&` and wildcards. What cannot run that way belongs in a `console` or `text` block.
"""

import glob
import re
import shlex
import shutil
import sys
import textwrap
from contextlib import ExitStack, redirect_stdout
from itertools import groupby
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from experiments.examples import write_examples
from mogpcpd.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^ *```(?P<language>\w*)\n(?P<body>.*?)^ *```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)|(?:src|href)=\"([^\"]+)", re.MULTILINE)


def examples(page):
    """(line number, language, code) of each Python block and each command."""
    text = page.read_text(encoding="utf-8")
    for block in FENCE.finditer(text):
        line, body = text.count("\n", 0, block.start("body")) + 1, textwrap.dedent(block["body"])
        if block["language"] == "python":
            yield line, "python", body
        elif block["language"] == "sh":
            for command in re.finditer(r"^mogpcpd\b(.*\\\n)*.*", body, re.MULTILINE):
                yield line + body.count("\n", 0, command.start()), "sh", command[0]


def run_examples(page):
    namespace = {"__name__": "__main__"}
    for line, language, code in examples(page):
        if language == "python":
            # The blank lines make a traceback point into the page.
            exec(compile("\n" * (line - 1) + code, str(page), "exec"), namespace)
            continue
        words = shlex.shlex(code.replace("\\\n", " "), posix=True, punctuation_chars=True)
        words.whitespace_split = True
        for joiner, command in groupby(words, lambda word: word == "&&"):
            if not joiner:
                run_command(list(command), f"{page.name}:{line}: {code}")


def run_command(words, where):
    needs_shell = words[0] != "mogpcpd" or {"|", "||", "&", ";", ">>", ">&"} & set(words)
    assert not needs_shell, f"{where} needs a shell: put it in a console block"
    arguments, rest = [], iter(words[1:])
    with ExitStack() as stack:
        for word in rest:
            if word == ">":
                stack.enter_context(redirect_stdout(stack.enter_context(open(next(rest), "w"))))
            elif word == "<":
                patch = stack.enter_context(pytest.MonkeyPatch.context())
                patch.setattr(sys, "stdin", stack.enter_context(open(next(rest))))
            else:
                arguments += sorted(glob.glob(word)) or [word]
        assert main(arguments) == 0, f"{where} failed"


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The headings of a page, as GitHub spells them in links."""
    headings = re.findall(r"^#+ +(.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text.strip().lower()).replace(" ", "-") for text in headings}


def links(page):
    """(as written, file, anchor) of each relative link."""
    for match in LINK.finditer(re.sub(r"`[^`\n]*`", "", prose(page))):
        address = urlsplit(match[match.lastindex])
        if not address.scheme:
            target = page.parent / unquote(address.path) if address.path else page
            yield address.geturl(), target.resolve(), address.fragment


def broken_links(page):
    return [
        written
        for written, target, anchor in links(page)
        if not target.exists()
        or (anchor and target.suffix == ".md" and anchor not in anchors(target))
    ]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    write_examples(folder)
    return folder


@pytest.fixture
def scratch(example_files, tmp_path, monkeypatch):
    shutil.copytree(example_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=name_of)
def test_the_examples_run(page, scratch):
    run_examples(page)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_resolve(page):
    assert broken_links(page) == []


def test_the_readme_leads_to_every_page():
    linked = {target for _, target, _ in links(ROOT / "README.md")}
    pages = (ROOT / "docs").glob("*.md")
    assert [name_of(page) for page in pages if page.resolve() not in linked] == []


def test_commands_and_python_share_a_folder_and_run_in_order(scratch):
    page = scratch / "page.md"
    page.write_text(
        "```sh\npip install nothing\nmogpcpd \\\n  --version > version.txt  # a remark\n```\n"
        "```console\nmogpcpd never run\n```\n"
        "```python\nfrom pathlib import Path\n```\n"
        "1. In a list:\n   ```python\n   Path('version.txt').rename('moved.txt')\n   ```\n"
    )
    run_examples(page)
    assert (scratch / "moved.txt").read_text().startswith("mogpcpd ")


@pytest.mark.parametrize(
    "block",
    ["sh\nmogpcpd --no-such-flag", "sh\nmogpcpd --version | head", "python\nassert 1 == 2"],
)
def test_a_wrong_example_is_caught(block, tmp_path):
    (tmp_path / "page.md").write_text(f"```{block}\n```\n")
    with pytest.raises(AssertionError):
        run_examples(tmp_path / "page.md")


def test_a_wrong_link_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `a` key\n[a](#the-a-key) [b](page.md#b) ![c](c.png) `[d](d)` [e](x://e)")
    assert broken_links(page) == ["page.md#b", "c.png"]
