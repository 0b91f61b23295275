"""The signal that a report holds around one entry."""

from typing import TYPE_CHECKING, Any

from mogpcpd.data.spans import Span
from mogpcpd.pictures.montage import Trace, longitudinal_bipolar

from .details import choose_places
from .display import Display, choose_display, eeg_amplitude, page_length
from .items import Item
from .montages import AVERAGE, Row, averaged
from .packing import pack

if TYPE_CHECKING:
    from mogpcpd.result import Result

# All close-ups share this many samples, but each has its onset and its end.
REPORT_VALUES = 12_000_000
# One close-up filters at most this many at once, which bounds memory at high rates.
READ_VALUES = 3_000_000
MOST_PAGES = 32


def plan(result: "Result", traces: list[Trace], count: int) -> tuple[Display, float]:
    """The display of a report of `count` close-ups, and the pages that each may hold."""
    rate, shown = result.recording.rate or 1.0, len(_packed(traces, ()))
    page_values = page_length(result) * rate * shown
    for thrifty in (False, True):
        display = choose_display(result, traces, thrifty=thrifty)
        pages = REPORT_VALUES * display.stride / page_values / max(count, 1)
        if pages >= 3:
            break
    return display, min(pages, READ_VALUES / page_values, MOST_PAGES)


def close_up(
    result: "Result", item: Item, traces: list[Trace], display: Display, pages: float, lead: float
) -> dict[str, Any]:
    """`lead` is the time of the first label that is shown with the item, or its onset."""
    places = _packed(traces, item.channels)
    rows = [Row(name="", plus=place) for place in places]
    is_eeg = [place == AVERAGE or traces[place].eeg for place in places]
    opening = _opening(item, display)
    stretches: list[dict[str, Any]] = []
    amplitude = 0.0
    for start, stop in _stretches(item, opening, lead, display.page, pages):
        first = max(round(start * display.rate), 0)
        last = min(round(stop * display.rate) + 1, result.recording.n_samples)
        if first < last:
            samples = display.read(result.recording, traces, first, last, rows)
            if not stretches:
                # The gain suits the onset, which is what is judged, and not the seizure's height.
                count = (opening + 2 * display.page - first / display.rate) * display.rate
                amplitude = eeg_amplitude(samples[: round(count / display.stride), is_eeg])
            stretches.append({"start": first / display.rate, **pack(samples, coarse=is_eeg)})
    return {"packed": places, "amplitude": amplitude, "stretches": stretches}


def _packed(traces: list[Trace], channels: tuple[str, ...]) -> list[int]:
    """The places of the traces to hold. However many there are, the montages stay whole."""
    linked = {place for link in longitudinal_bipolar(traces) for place in (link.plus, link.minus)}
    places = sorted(linked | set(choose_places(traces, channels)))
    return places + [AVERAGE] * bool(averaged(traces))


def _opening(item: Item, display: Display) -> float:
    """Where the first page starts, as `openEntry` in view.js has it."""
    grid = display.page / 10
    return (round(item.onset / grid) - (3 if item.end > item.onset else 5)) * grid


def _stretches(item: Item, opening: float, lead: float, page: float, pages: float) -> list[Span]:
    """The item with a page on each side, or as much of its start and its end as `pages` allows."""
    if item.end == item.onset:
        margin = min(max(int(pages) - 1, 0) / 2, 2) * page
        return [(opening - margin, opening + page + margin)]
    pages = max(int(pages), 2)
    wanted = max((opening - lead) // page + 1, 1)
    start = opening - page * min(wanted, 4, max(pages - 3, 0))
    stop = max(item.end + page / 2, opening + page)
    if stop + page - start <= pages * page:
        return [(start, stop + page)]
    if stop - start <= pages * page:
        return [(start, stop)]
    return [(start, start + (pages - 1) * page), (stop - page, stop)]
