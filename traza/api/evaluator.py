"""A process that evaluates the budgets of API requests, one at a time.

A thread cannot be stopped in the middle of a derivative, and would slow the typists' threads meanwhile.
"""

import multiprocessing
import os
import signal
import threading
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from uncertainty import BudgetError, evaluate
from uncertainty.files import read_budget
from uncertainty.messages import Message, gettext_noop, refusal
from uncertainty.results import ResultWarning
from uncertainty.units import check_unit

MOST_TRIALS = 30_000_000
SECONDS_TO_EVALUATE = 10.0
SECONDS_TO_WAIT = 5.0
SECONDS_TO_START = 30.0
# With the one being evaluated. The server has eight threads.
MOST_IN_LINE = 3


class Busy(Exception):
    pass


class Evaluator:
    def __init__(self) -> None:
        self._line, self._turn = threading.BoundedSemaphore(MOST_IN_LINE), threading.Lock()
        self._running: tuple[BaseProcess, Connection] | None = None

    def evaluate(self, file: bytes, *, monte_carlo: bool) -> dict[str, Any]:
        """Raises BudgetError, Busy or TimeoutError."""
        if not self._line.acquire(blocking=False):
            raise Busy
        try:
            if not self._turn.acquire(timeout=SECONDS_TO_WAIT):
                raise Busy
            try:
                answer = self._ask(file, monte_carlo)
            finally:
                self._turn.release()
        finally:
            self._line.release()
        if isinstance(answer, BudgetError):
            raise answer
        return dict(answer)

    def _ask(self, file: bytes, monte_carlo: bool) -> Any:
        try:
            pipe = self._running[1] if self._running and self._running[0].is_alive() else self._start()
            pipe.send((file, monte_carlo))
            if not pipe.poll(SECONDS_TO_EVALUATE):
                raise TimeoutError
            return pipe.recv()
        except BaseException:
            self.stop()  # or its late answer would go to the next request
            raise

    def _start(self) -> Connection:
        self.stop()
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), name="traza-evaluator", daemon=True)
        process.start()
        theirs.close()
        self._running = process, ours
        if not ours.poll(SECONDS_TO_START):
            raise Busy
        ours.recv()
        return ours

    def stop(self) -> None:
        if self._running:
            (process, pipe), self._running = self._running, None
            process.kill()
            process.join()
            pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    check_unit("mm")  # loads the table of units, which is no part of a budget's time
    if hasattr(os, "nice"):
        os.nice(5)
    pipe.send("ready")
    while True:
        try:
            file, monte_carlo = pipe.recv()
        except EOFError:  # the server has gone
            return
        try:
            pipe.send(_result(file, monte_carlo))
        except BudgetError as error:
            pipe.send(error)


def _result(file: bytes, monte_carlo: bool) -> dict[str, Any]:
    notes: list[Message] = []
    budget = read_budget(file, tell=notes.append)
    if monte_carlo and budget.monte_carlo.most_trials > MOST_TRIALS:
        raise refusal(
            gettext_noop("The API runs up to %(limit)s trials. Ask for fewer, or use the calculator."),
            limit=MOST_TRIALS,
        )
    result = evaluate(budget, monte_carlo=monte_carlo, workers=1)
    warnings = [*(ResultWarning.of("nist_file", note) for note in notes), *result.warnings]
    return result.model_copy(update={"warnings": warnings}).to_data()
