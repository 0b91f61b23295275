"""The one thread that analyses and learns, while the server goes on answering."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field

from mogpcpd.data.errors import InputError, explain


class Stopped(BaseException):
    """Raised in a task when the server ends. No reader may take it for a damaged file."""


@dataclass(eq=False)
class Task:
    cases: tuple[int, ...]
    """The numbers of those that it concerns."""
    title: str
    run: Callable[["Task"], str]
    """It returns what to tell the reader."""
    learns: bool = False
    share: float | None = None
    """None while it waits."""
    stopping: threading.Event = field(default_factory=threading.Event)

    def stage(self, title: str) -> Callable[[int, int], None]:
        """Begin a part of the work, and give the callable that follows its progress."""
        self.title, self.share = title, 0.0

        def progress(done: int, total: int) -> None:
            if self.stopping.is_set():
                raise Stopped
            self.share = done / max(total, 1)

        return progress


@dataclass(frozen=True)
class Outcome:
    number: int
    text: str
    failed: bool
    learnt: bool


class Worker:
    def __init__(self, tell: Callable[[Task, Outcome], None]) -> None:
        self.outcomes: dict[int, Outcome] = {}
        """The last of each case."""
        self._tell, self._tasks = tell, list[Task]()
        self._changed, self._stopping, self._done = threading.Condition(), False, 0
        self._thread = threading.Thread(target=self._work, name="review worker", daemon=True)
        self._thread.start()

    def task_of(self, case: int) -> Task | None:
        with self._changed:
            return next((task for task in self._tasks if case in task.cases), None)

    def add(self, task: Task) -> None:
        with self._changed:
            self._tasks.append(task)
            self._changed.notify()

    def hurry(self, *cases: int) -> None:
        """Let the tasks of these cases come next, in their order."""
        with self._changed:
            self._tasks.sort(key=lambda x: (x.share is None, not set(cases) & set(x.cases)))

    def stop(self, patience: float = 10) -> None:
        with self._changed:
            self._stopping = True
            for task in self._tasks:
                task.stopping.set()
            self._changed.notify()
        self._thread.join(patience)

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._tasks or self._stopping)
                if self._stopping:
                    return
                task = self._tasks[0]
                task.share = 0.0
            try:
                text, failed = task.run(task), False
            except Stopped:
                return
            except (InputError, OSError, MemoryError) as error:
                text, failed = explain(error), True
            except Exception as error:
                # One recording must not stop the others.
                traceback.print_exc()
                text, failed = f"mogpcpd failed ({type(error).__name__}: {error}).", True
            with self._changed:
                self._done += 1
                outcome = Outcome(self._done, text, failed, task.learns and not failed)
                self.outcomes |= dict.fromkeys(task.cases, outcome)
                self._tasks.remove(task)
            self._tell(task, outcome)
