import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from mogpcpd.cli.app import app
from mogpcpd.cli.console.terminal import progress_bar, say
from mogpcpd.cli.options import typed_duration
from mogpcpd.data.durations import Seconds, parse_duration
from mogpcpd.version import __version__

READING = "--channels --exclude --dataset --rate --montage --start --stop"
SETTINGS = "--false-alarm-interval --min-segment --config --device"
WRITING = "--format --out --plot --report --labels --overwrite --quiet"
SHARED = f"{READING} {SETTINGS} {WRITING} --checkpoint --jobs --scheduler"
FLAGS = {
    "detect": f"{SHARED} --preset --kernel --rank --method --period --segments --follow --wait "
    "--activities --regimes --hindsight",
    "annotate": f"{SHARED} --age --sensitivity --min-duration --follow --wait",
    "summary": "--by --patient --reviewed --duration --format --out --plot --overwrite --quiet "
    "--activities --timezone",
    "review": f"{READING} {SETTINGS} --preset --age --sensitivity --min-duration --hindsight "
    "--activities --labels --patient --out --port --no-browser --quiet",
    "convert": f"{READING} --out --overwrite --quiet --wait",
    "info": "--channels --exclude --dataset --rate --montage --format",
}
COMMANDS = typer.main.get_command(app).commands


def flags_of(command):
    return {flag for one in COMMANDS[command].params for flag in one.opts if flag[0] == "-"}


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags_are_these(command):
    assert flags_of(command) == set(FLAGS[command].split())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_names_every_flag(command):
    manual = (Path(__file__).parents[3] / "docs/commands.md").read_text(encoding="utf-8")
    assert flags_of(command) <= set(re.findall(r"--[a-z-]+", manual))


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from mogpcpd.cli import main\n"
        f"assert not any(main([name, '--help']) for name in {list(COMMANDS)})\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.count("Usage: mogpcpd") == len(COMMANDS), done.stderr
    assert not {"numpy", "tensorflow", "h5py", "matplotlib", "dask"} & set(done.stderr.split())


def test_the_version_is_shown(run):
    assert run("--version").out == f"mogpcpd {__version__}\n"


@pytest.mark.parametrize(
    "arguments", [["detect"], ["detect", "x", "--stop", "soon"], ["detect", "x", "--jobs", "0"]]
)
def test_wrong_usage_has_status_2(run, arguments):
    outcome = run(*arguments)
    assert (outcome.status, outcome.err.count("Error:")) == (2, 1)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("30s", 30),
        ("5 min", 300),
        ("1h30m", 5400),
        ("7d", 604800),
        ("2w", 1209600),
        ("1y", 31557600),
        ("1:30:00", 5400),
        ("2:05", 125),
    ],
)
def test_a_time_with_a_unit_is_seconds(text, seconds):
    assert parse_duration(text) == seconds
    assert isinstance(parse_duration(text), Seconds)


@pytest.mark.parametrize("text", ["", "-3", "nan", "inf", "5 parsecs", "1:99"])
def test_other_text_is_no_time(text):
    with pytest.raises(typer.BadParameter):
        typed_duration(text)


def test_a_name_cannot_drive_the_terminal(capsys):
    say("a\x1b[2Jb")
    assert capsys.readouterr().err == "a\\x1b[2Jb\n"


@pytest.mark.parametrize("quiet", [False, True])
def test_a_terminal_gets_a_progress_bar_unless_quiet(monkeypatch, quiet):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with open(terminal, "w") as stderr, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        with progress_bar("[red]night.edf", quiet=quiet) as progress:
            progress(1, 4)
        print("end", file=stderr, flush=True)
        shown = b""
        while b"end" not in shown:
            shown += os.read(screen, 65536)
    os.close(screen)
    assert (b"[red]night.edf" in shown, b"25%" in shown) == (not quiet, not quiet)
