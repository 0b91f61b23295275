"""What a command does between chunks: announce, checkpoint, and heed Ctrl-C."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mogpcpd.change import Change
from mogpcpd.cli.console.terminal import show_notes
from mogpcpd.data.errors import InputError
from mogpcpd.event import Event
from mogpcpd.jobs.analysis import Analysis
from mogpcpd.jobs.feeding import in_short_pieces
from mogpcpd.jobs.interrupts import CtrlC
from mogpcpd.jobs.resuming import Bookmark
from mogpcpd.run import drive

from .announcing import Announcer


@dataclass
class Watcher:
    analysis: Analysis
    bookmark: Bookmark | None = None
    announcer: Announcer | None = None
    quiet: bool = False
    interrupted: bool = False
    failure: InputError | None = None
    """Why the source broke off, if it did. What came before is still worth giving out."""
    _model_stated: bool = False

    def watch(
        self,
        chunks: Iterable[np.ndarray],
        *,
        blocking: bool = False,
        progress: Callable[[int], None] = lambda done: None,
    ) -> None:
        """Feed the analysis until the chunks end or fail, or until Ctrl-C."""
        chunks = self._until_failure(chunks)
        with CtrlC() as ctrl_c:
            self._announce_and_save(self.analysis.found)
            pieces = in_short_pieces(ctrl_c.until_pressed(chunks) if blocking else chunks)
            for piece, found in drive(self.analysis, pieces, wait=bool(self.announcer)):
                self._state_model()
                if self.bookmark:
                    self.bookmark.add(piece)
                self._announce_and_save(found)
                progress(self.analysis.n_samples)
                if ctrl_c.pressed:
                    break
            if self.bookmark:
                self.bookmark.save()
        self.interrupted = ctrl_c.pressed

    def announce_last(self) -> None:
        """Print what `finish` declared. The checkpoint stays unfinished: a recording can grow."""
        if self._announce(self.analysis.found) and self.bookmark:
            self.bookmark.save_announced()

    def _state_model(self) -> None:
        """It is known from the first piece, which is a few samples."""
        if not self._model_stated and (search := self.analysis.run.search):
            family, self._model_stated = search.family, True
            # The caveats that are warnings have been printed as such.
            said = family.description() if family.warns else self.analysis.run.model
            show_notes([said], quiet=self.quiet)

    def _until_failure(self, chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        try:
            yield from chunks
        except InputError as error:
            self.failure = error

    def _announce(self, found: Sequence[Change | Event]) -> bool:
        if not (self.announcer and self.announcer.announce(found)):
            return False
        if self.bookmark:
            self.bookmark.announced = self.announcer.last
        return True

    def _announce_and_save(self, found: Sequence[Change | Event]) -> None:
        # Printing comes first, so that a crash between the two can never lose a change.
        printed = self._announce(found)
        if self.bookmark and (printed or self.bookmark.is_due()):
            self.bookmark.save()
