"""`mogpcpd tune`."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mogpcpd.data.durations import require_rate_for_units

from . import options
from .console.scores import format_json
from .console.terminal import progress_bar, show_notes
from .console.tunings import adaptation_figures, adaptation_text, tuning_rows, tuning_text

if TYPE_CHECKING:
    from mogpcpd.data import Recording
    from mogpcpd.data.labels import LabelFile

VERSION = 1


def tune(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="RECORDING", help="Recordings of one kind, their reviews, or a folder."
        ),
    ],
    matching: options.Matching,
    reading: options.Reading,
    span: options.Span,
    modelling: options.Modelling,
    detecting: options.Detecting,
    labels: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Once for each recording, in order. Left out, they are looked for beside it.",
        ),
    ] = None,
    change_free: Annotated[
        bool,
        typer.Option("--change-free", help="The recordings hold no change: fit the false alarms."),
    ] = False,
    seizures: Annotated[
        bool,
        typer.Option("--seizures", help="Only adapt the seizure annotator, which is much quicker."),
    ] = False,
    activities: Annotated[
        bool,
        typer.Option("--activities", help="Learn to name segments instead, from labelled bouts."),
    ] = False,
    discover: Annotated[
        bool,
        typer.Option("--discover", help="With --activities and no labels: find shared regimes."),
    ] = False,
    regimes: options.Regimes = None,
    hindsight: options.Hindsight = False,
    age: options.Age = "adult",
    sensitivity: options.Sensitivity = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Where to write. Left out, settings.toml or activities.npz."
        ),
    ] = None,
    overwrite: options.Overwrite = False,
    format: options.TableOrJson = "table",
    quiet: options.Quiet = False,
) -> None:
    """Fit the settings to labelled recordings, or to a stretch with no change.

    Settings that are given stay as they are. Each recording, or each part of the only one, is
    held out in turn and scored with the settings chosen without it. With seizures labelled in EEG,
    or kept on the review page, the annotator's weights are adapted too. --activities
    writes a model for `detect --segments --activities` instead.
    """
    from mogpcpd import tuning
    from mogpcpd.cohort.members import find_members
    from mogpcpd.data.atomic import check_writable
    from mogpcpd.data.errors import InputError
    from mogpcpd.data.reviews.document import is_review
    from mogpcpd.settings import Settings, write_config
    from mogpcpd.tuning.seizures.adaptation import TooFewLabels

    margin, expert, only, kernel = matching.margin, matching.expert, matching.only, modelling.kernel
    if change_free and (labels or expert or only or margin is not None):
        raise InputError("--change-free uses no --labels, --margin, --expert or --only.")
    if change_free and seizures:
        raise InputError("--seizures needs labelled seizures. Leave out --change-free.")
    if activities and (change_free or seizures or margin is not None or sensitivity is not None):
        raise InputError(
            "--activities uses no --change-free, --seizures, --margin or --sensitivity."
        )
    if not activities and (discover or regimes or hindsight):
        raise InputError("--discover, --regimes and --hindsight are for --activities. Add that.")
    if discover and (labels or expert or only):
        raise InputError("--discover uses no --labels, --expert or --only.")
    if regimes and not discover:
        raise InputError("The labels give the activities' number. --regimes is for --discover.")
    usual = Path("activities.npz" if activities else "settings.toml")
    out = out or usual
    if out.exists() and out.suffix.lower() != usual.suffix and overwrite:
        # The likeliest such file is a recording or its labels.
        raise InputError(f"{out} exists and is not a {usual.suffix} file. Choose another name.")
    check_writable(out, overwrite=overwrite)
    given: dict[str, Any] = (
        detecting.settings(modelling) | vars(span) | {"kernel": kernel, "device": detecting.device}
    )
    if any(path.is_dir() for path in sources):
        members, notes = find_members(sources, "changes", "json", lambda path: False)
        sources = [member.path for member in members]
        show_notes(notes, quiet=quiet)
    recordings = []
    if reviews := [path for path in sources if is_review(path)]:
        if labels or len(reviews) < len(sources):
            raise InputError("A review names its recording and is its labels. Give reviews alone.")
        labels = reviews
    for path in sources:
        with _opened(path, reading, age) as recording:
            require_rate_for_units(recording.rate, margin=margin, **given)
            show_notes(recording.notes, quiet=quiet or len(sources) > 1)
            recordings.append(recording)
    if activities:
        from .runs import teaching

        if not (discover or labels):
            recordings = _labelled(recordings, quiet)
        truths = [] if discover else _read_truths(recordings, labels or [], expert, only, quiet)
        results = teaching.detect_all(recordings, given | {"hindsight": hindsight}, quiet=quiet)
        if discover:
            lesson = teaching.discover(results, regimes, quiet=quiet)
        else:
            lesson = teaching.learn(results, [truth.labels for truth in truths], quiet=quiet)
        lesson.model.save(out, overwrite=overwrite)
        print(
            format_json({"version": VERSION} | lesson.figures) if format == "json" else lesson.text
        )
        show_notes([f"Wrote {out}. Use it with detect --segments --activities {out}."], quiet=quiet)
        return
    truths = [] if change_free else _read_truths(recordings, labels or [], expert, only, quiet)

    adaptation = None
    if seizures or _are_of_seizures(truths, recordings, given.get("preset")):
        marks = truths
        if only and seizures:
            marks = [
                replace(t, labels=tuple(replace(x, text="sz") for x in t.labels)) for t in truths
            ]
        try:
            with progress_bar("Adapting the annotator", quiet=quiet) as progress:
                adaptation = tuning.adapt(
                    recordings,
                    marks,
                    age=age,
                    sensitivity=sensitivity,
                    config=detecting.config,
                    progress=progress,
                    **vars(span),
                )
        except TooFewLabels as error:
            if seizures or not any(truth.labels for truth in truths):
                raise
            warnings.warn(str(error), stacklevel=1)

    figures: dict[str, Any] = {"version": VERSION}
    settings, texts = Settings(), []
    if not seizures:
        with progress_bar("Tuning", quiet=quiet) as progress:
            if change_free:
                outcome = tuning.calibrate(recordings, progress=progress, **given)
            else:
                outcome = tuning.tune(recordings, truths, margin=margin, progress=progress, **given)
        settings, timed = outcome.settings, recordings[0].rate is not None
        rows = tuning_rows(outcome, change_free=change_free, timed=timed)
        figures |= {"settings": settings.given(), "parts": outcome.parts, "tried": outcome.tried}
        figures |= rows
        texts.append(tuning_text(outcome, rows, several=len(recordings) > 1))
        if outcome.held_out.f1 < outcome.untuned.f1 < outcome.fitted.f1:
            warnings.warn(
                "On held-out data the untuned settings did better. Prefer them, or label more.",
                stacklevel=1,
            )
    else:
        settings = Settings(**detecting.settings(modelling))
    if adaptation:
        figures["seizures"] = adaptation_figures(adaptation)
        texts.append(adaptation_text(adaptation))
    write_config(out, settings, overwrite, adaptation._tables() if adaptation else "")

    print(format_json(figures) if format == "json" else "\n\n".join(texts))
    flags = f"--config {out}" + (f" --kernel {kernel}" if kernel else "")
    flags += f" --age {age}" * bool(adaptation and age != "adult")
    show_notes([f"Wrote {out}. Use it with {flags}."], quiet=quiet)


def _opened(path: Path, reading: options.Reading, age: str) -> "Recording":
    """A review's recording is read as it was reviewed."""
    from mogpcpd.data import open_recording
    from mogpcpd.data.reviews.document import is_review, read_review
    from mogpcpd.data.reviews.subject import reopen

    if not is_review(path):
        return open_recording(path, **vars(reading))
    review = read_review(path)
    if (own := review.analysis.get("age", age)) != age:
        warnings.warn(f"{path} was reviewed with --age {own}. Give that here too.", stacklevel=1)
    return reopen(path, review)


def _are_of_seizures(
    truths: "list[LabelFile]", recordings: "list[Recording]", preset: str | None
) -> bool:
    from mogpcpd.data.labels import seizures
    from mogpcpd.models.presets import choose_preset
    from mogpcpd.seizures.seizure_run import LOWEST_RATE

    eeg = all(
        (preset or choose_preset(recording)[0]) == "eeg" and (recording.rate or 0) >= LOWEST_RATE
        for recording in recordings
    )
    return eeg and any(truth.kind == "events" or seizures(truth.labels) for truth in truths)


def _labelled(recordings: "list[Recording]", quiet: bool) -> "list[Recording]":
    """A few recordings of a folder are enough to learn activities from."""
    from mogpcpd.data.errors import InputError, listing
    from mogpcpd.data.labels import find_labels

    kept = [own for own in recordings if own.labels or find_labels(str(own.path))]
    if not kept:
        raise InputError(
            "No recording has labels beside it, as in NAME_labels.csv. Give --labels, or "
            "--discover to find regimes with none."
        )
    if others := [Path(str(own.path)).name for own in recordings if own not in kept]:
        show_notes([f"Passed over, for want of labels: {listing(others, 10)}."], quiet=quiet)
    return kept


def _read_truths(
    recordings: "list[Recording]",
    files: list[Path],
    expert: str | None,
    only: list[str] | None,
    quiet: bool,
) -> "list[LabelFile]":
    from mogpcpd.data.errors import InputError
    from mogpcpd.data.labels import find_labels, read_label_file
    from mogpcpd.evaluation.files import keep_only, warn_of_labels_outside

    miscounted = InputError(
        f"There are {len(recordings)} recordings and {len(files)} --labels. Give one for each."
    )
    if len(files) not in (0, 1, len(recordings)):
        raise miscounted
    truths = []
    for number, recording in enumerate(recordings):
        path = Path(str(recording.path))
        file = files[number % len(files)] if files else find_labels(path)
        if file is None and not recording.labels:
            raise InputError(
                f"{path} has no labels, and none lie beside it. Give --labels, or --change-free "
                "if it holds no change."
            )
        truth = read_label_file(file or path, recording=recording, expert=expert)
        if 0 < len(files) < len(recordings) and not truth.serves_many:
            raise miscounted
        truth = keep_only(truth, only)
        show_notes(
            [f"{path}: {len(truth.labels):,} labels in {file or path}.", *truth.notes], quiet=quiet
        )
        warn_of_labels_outside(truth.labels, recording.n_samples / (recording.rate or 1), path)
        truths.append(truth)
    return truths
