"""Work on a thread beside the search, for as long as it gains."""

from __future__ import annotations

import contextvars
import threading
from collections.abc import Callable

from unsplit._model.problem.incumbent import Incumbent
from unsplit._runtime.clock import POLL_SECONDS, OutOfTime


class Background:
    """Calls `step` until it returns False, and again whenever the best routing has changed."""

    def __init__(self, run: Incumbent, step: Callable[[], bool]) -> None:
        self._run, self._step = run, step
        self._stop, self._busy = threading.Event(), True
        self._failure: Exception | None = None
        self._thread = threading.Thread(
            target=contextvars.copy_context().run, args=(self._work,), daemon=True
        )

    def __enter__(self) -> Background:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        if self._failure:
            raise self._failure

    def is_busy(self) -> bool:
        return self._busy

    def _work(self) -> None:
        try:
            while not (self._stop.is_set() or self._run.is_optimal):
                best, self._busy = self._run.best, True
                self._busy = self._step()
                while (
                    not self._busy and self._run.best is best and not self._stop.wait(POLL_SECONDS)
                ):
                    pass
        except OutOfTime:
            pass
        except Exception as failure:
            self._failure = failure
        finally:
            self._busy = False
