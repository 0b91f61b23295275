"""The candidates' burden, as `mogpcpd summary` gives it."""

from collections.abc import Sequence
from pathlib import Path

from mogpcpd.burden.sources import read_source
from mogpcpd.burden.tally import overall, summarize
from mogpcpd.data.atomic import atomic_write
from mogpcpd.tables.summaries import format_summary

from .run import EVENTS, Outcome

BURDEN = "burden.tsv"


def write_burden(out: Path, outcomes: Sequence[Outcome]) -> str:
    """Write a row for each recording, and return them as a table to print."""
    sources = [read_source(x.source.name, out / x.source.name / EVENTS) for x in outcomes]
    rows, whole = summarize(sources, "recording"), overall(sources)
    with atomic_write(out / BURDEN, overwrite=True) as draft:
        draft.write_text(format_summary(rows, whole, "tsv"), "utf-8")
    return format_summary(rows, whole, "table")
