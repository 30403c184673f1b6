"""An answer that is kept up to date in the background."""

from collections.abc import Callable
from typing import Any

from ..jobs.child import Outcome
from .worker import Job, Worker


class LatestJob:
    """Asking anew cancels the last job, so that only the latest answer is ever shown."""

    def __init__(
        self, worker: Worker, function: Callable[..., Any], answered: Callable[[Outcome], object]
    ) -> None:
        self.pending = False
        self._worker, self._function, self._answered = worker, function, answered
        self._asked: object = None
        self._job: Job | None = None

    def ask(self, *arguments: Any, as_of: object = None) -> None:
        """Nothing is done if the arguments and `as_of` are those of last time."""
        if (asked := (arguments, as_of)) == self._asked:
            return
        self.drop()

        def end(outcome: Outcome) -> None:
            if self._asked is asked:
                self.pending = False
                self._answered(outcome)

        self._asked, self.pending = asked, True
        self._job = self._worker.submit(self._function, *arguments, ended=end)

    def drop(self) -> None:
        if self.pending:
            self._worker.cancel(self._job)
        self._asked, self.pending = None, False
