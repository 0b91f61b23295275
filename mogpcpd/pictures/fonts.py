"""The installed fonts that have a text's letters, and the room that those letters take."""

import logging
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry
from matplotlib.ft2font import FT2Font

from .wording import plain

OWN = "DejaVu Sans"
"""It comes with Matplotlib, and has no Chinese, Japanese or Korean, nor most scripts of India."""
# These claim every letter, and draw a box for it.
_STAND_INS = re.compile(r"last ?resort|unifont sample|adobe (blank|notdef)", re.IGNORECASE)
_SANS_SERIF = re.compile(r"sans|hei|gothic|pingfang", re.IGNORECASE)


def fonts_for(text: str) -> list[str]:
    """The families to try for each letter, in order."""
    if text.isascii():
        return [OWN]
    letters = frozenset(x for x in text if unicodedata.category(x) not in ("Cc", "Cf"))
    return [OWN, *_fallbacks(letters)]


def breadth(text: str) -> int:
    """In Latin letters, of which a Chinese one takes two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def fitted(text: str, room: int) -> str:
    """`text` on one line, shortened to the breadth of `room` Latin letters."""
    shorter = (plain(text, limit) for limit in range(room, 2, -1))
    return next((own for own in shorter if breadth(own) <= room), "…")


@contextmanager
def quiet_fonts() -> Iterator[None]:
    """A letter that no font has is drawn as a box, and a font with no bold is drawn regular."""

    def is_news(record: logging.LogRecord) -> bool:
        return "Failed to find font weight" not in str(record.msg)

    log = logging.getLogger(font_manager.__name__)
    log.addFilter(is_news)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Glyph \d+ .*missing|Matplotlib currently does not")
            yield
    finally:
        log.removeFilter(is_news)


@lru_cache(1024)
def _fallbacks(letters: frozenset[str]) -> tuple[str, ...]:
    own = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[OWN])))
    missing = {letter for letter in letters if not own.get_char_index(ord(letter))}
    if not missing:
        return ()
    region, has = _region(missing), {}
    for font in sorted(_installed(), key=lambda font: _preference(font.name, region)):
        has[font.name] = _letters_in(font, missing)
        # A name in one font looks better than a name in two.
        if has[font.name] == missing:
            return (font.name,)
    chosen = []
    while has and missing & has[best := max(has, key=lambda name: len(has[name] & missing))]:
        chosen.append(best)
        missing -= has[best]
    return tuple(chosen)


@cache
def _installed() -> list[FontEntry]:
    """The most regular face of each family.

    Matplotlib lists the fonts when it is first used, and never sees one that is installed later.
    """
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {x.fname for x in manager.ttflist}):
        # It refuses a damaged font, and one of bitmaps.
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    faces = [x for x in manager.ttflist if Path(x.fname).exists() and not _STAND_INS.search(x.name)]
    faces.sort(key=lambda x: (x.style != "normal", manager.score_weight("normal", x.weight)))
    return list({face.name: face for face in reversed(faces)}.values())


def _letters_in(font: FontEntry, letters: set[str]) -> set[str]:
    # Before version 3.11, Matplotlib knows only the first face of a collection.
    which: dict = {"face_index": index} if (index := getattr(font, "index", 0)) else {}
    try:
        face = FT2Font(font.fname, **which)
    except (OSError, RuntimeError):
        return set()
    return {letter for letter in letters if face.get_char_index(ord(letter))}


def _region(letters: set[str]) -> str:
    """As a font's name has it. China, Japan and Korea write the same letter differently."""
    scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in letters}
    if scripts & {"HIRAGANA", "KATAKANA"}:
        return "JP"
    return "KR" if "HANGUL" in scripts else "SC"


def _preference(name: str, region: str) -> tuple[bool, bool, bool, bool, str]:
    """Least for a font that looks like our own. Unifont has every script, in coarse pixels."""
    words = name.split()
    return (
        "Unifont" in words,
        not _SANS_SERIF.search(name),
        "Mono" in words,
        region not in words,
        name,
    )
