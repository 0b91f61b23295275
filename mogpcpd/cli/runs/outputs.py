"""Where the findings of one recording go."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from mogpcpd.cli.console.terminal import progress_bar, show_notes
from mogpcpd.data import Label, Recording
from mogpcpd.data.atomic import check_writable
from mogpcpd.data.errors import InputError
from mogpcpd.jobs.findings import Findings, check_format, format_of_file
from mogpcpd.tables.formats import STREAM_FORMATS


@dataclass(frozen=True, kw_only=True)
class Outputs:
    format: str | None
    out: Path | None
    plot: Path | None
    report: Path | None
    labels: Path | None
    checkpoint: Path | None
    overwrite: bool
    quiet: bool
    to_folder: bool
    """Whether `out` names a folder."""

    @classmethod
    def from_flags(cls, *, out: str | None, **flags: Any) -> Self:
        if out == "":
            raise InputError("--out is empty. Name a file or a folder.")
        path = None if out is None or out == "-" else Path(os.path.expanduser(out))
        to_folder = path is not None and (str(out).endswith(("/", os.sep)) or path.is_dir())
        return cls(out=path, to_folder=to_folder, **flags)

    def format_for(self, kind: str) -> str:
        """The format of `--out`, or else of standard output."""
        if self.format is None and self.out:
            return format_of_file(self.out, kind)
        return self.format or "table"

    def live_format(self, kind: str) -> str | None:
        """The format of changes or events printed as they come, or None if the output must wait."""
        format = "jsonl" if self.out else self.format or "jsonl"
        return format if kind != "segments" and format in STREAM_FORMATS else None

    def check(self, kind: str, inputs: list[Path | None]) -> None:
        """Refuse now what could not be written once the work is done."""
        files = {
            "--out": self.out,
            "--plot": self.plot,
            "--report": self.report,
            "--checkpoint": self.checkpoint,
        }
        check_outputs(files, [*inputs, self.labels], overwrite=self.overwrite)
        format = self.format_for(kind)
        check_format(format, kind)
        if format in ("edf", "hdf5") and not self.out:
            raise InputError(f"--format {format} is not text. Give a file with --out.")
        if self.labels and not (self.plot or self.report):
            raise InputError(
                "--labels are shown in --plot and --report. Give one of those, or compare with "
                "the labels by `mogpcpd score`."
            )
        if self.plot:
            from mogpcpd.pictures.sheet import plot_format

            plot_format(self.plot)
        if self.report:
            from mogpcpd.pictures.report import check_report_name

            check_report_name(self.report)

    def read_labels(self, recording: Recording) -> list[Label]:
        """The labels to draw: those of `--labels`, or else the recording's own."""
        if self.labels is None:
            return list(recording.labels)
        from mogpcpd.data.labels import read_label_file

        file = read_label_file(self.labels, recording=recording)
        show_notes(file.notes, quiet=self.quiet)
        return list(file.labels)

    def deliver(self, findings: Findings, labels: list[Label], *, announced: bool) -> None:
        """Write the table, then the pictures. What was `announced` is not printed again."""
        kind, result = findings.job.kind, findings.result
        events = findings.annotation.events if findings.annotation else None
        scores = findings.annotation.scores if findings.annotation else None
        if kind == "segments":
            # A week's segments and its plot each take a while, so a bar shows that work goes on.
            with progress_bar("Segments", quiet=self.quiet):
                _ = findings.items
        if self.out:
            findings.write(self.out, self.format_for(kind), overwrite=self.overwrite)
            self._wrote(self.out)
        elif not announced:
            sys.stdout.write(findings.text(self.format_for(kind)))
            sys.stdout.flush()
        if self.plot:
            from mogpcpd.pictures import plot_result

            with progress_bar(self.plot.name, quiet=self.quiet):
                plot_result(
                    result,
                    self.plot,
                    events=events or (),
                    labels=labels,
                    activities=findings.job.activities,
                    table=findings.items if findings.job.kind == "segments" else None,
                    scores=scores,
                    overwrite=self.overwrite,
                )
            self._wrote(self.plot)
        if self.report:
            from mogpcpd.pictures import write_report

            write_report(
                result,
                self.report,
                events=events,
                labels=labels,
                watched=findings.watched,
                scores=scores,
                overwrite=self.overwrite,
            )
            self._wrote(self.report)

    def _wrote(self, path: Path) -> None:
        show_notes([f"Wrote {path}"], quiet=self.quiet)


def check_outputs(
    files: dict[str, Path | None], inputs: Sequence[Path | None], *, overwrite: bool
) -> None:
    """Refuse a flag's file that cannot be written, or that is an input or another flag's."""
    taken = {file_identity(path): "an input" for path in inputs if path}
    for flag, path in files.items():
        if path:
            if use := taken.get(file_identity(path)):
                raise InputError(f"{path} is {use}, and cannot be {flag} too. Choose another name.")
            taken[file_identity(path)] = flag
            check_writable(path, overwrite=overwrite or flag == "--checkpoint")


def file_identity(path: Path) -> object:
    """Equal for two names of one file, whether or not it exists yet."""
    name = os.path.expanduser(path)
    try:
        status = os.stat(name)
    except OSError:
        return os.path.realpath(name)
    return status.st_dev, status.st_ino
